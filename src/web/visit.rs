//! One request, as its handler sees it.

use std::any::Any;
use std::fmt::Display;
use std::io::{Seek, Write};

use askama::Template;
use chrono::NaiveDateTime;
use diesel::PgConnection;
use rocket::http::Status;
use rust_decimal::Decimal;

use super::account::switching;
use super::fields::Optional;
use super::guards::Arrival;
use super::reply::Reply;
use super::ui::{SHOWN, Ui};
use crate::actions::{Action, Channel, Permission, Request, Runner};
use crate::db::staging;
use crate::domain::access::sign_ins;
use crate::values::clock::Instant;
use crate::values::error::{During, Error, Result, refusal};
use crate::values::ids::{ClientId, UserId};
use crate::values::input::{Number, Text};
use crate::values::moment::Moment;
use crate::values::number::{self, DecimalMark};
use crate::values::refusal::Refusal;
use crate::values::tabular::without_currency;
use crate::workflows::Setup;

pub struct Visit<'a> {
    pub db: &'a mut PgConnection,
    pub setup: &'a Setup,
    pub now: Instant,
    pub ui: Ui,
}

impl<'a> Visit<'a> {
    /// The sign-in is read again, since it may have ended while the request waited.
    pub fn begin(db: &'a mut PgConnection, setup: &'a Setup, now: Instant, arrival: Arrival) -> Result<Self> {
        let token = Some(&arrival.sign_in_token).filter(|token| !token.is_empty());
        let user = token.map(|token| sign_ins::user(db, token, now)).transpose()?.flatten();
        let ui = Ui::load(db, setup, user, arrival, now)?;
        Ok(Self { db, setup, now, ui })
    }

    pub fn answer(mut self, needs: Permission, handler: impl FnOnce(&mut Self) -> Result<Reply>) -> Reply {
        let reply = match self.ui.arrival.other_account(self.ui.user.as_ref()) {
            Some(wanted) => switching::ask_to_switch(&self, wanted),
            None if self.may(needs) => handler(&mut self),
            None => Err(refusal!(NotAllowed)),
        };
        reply.unwrap_or_else(|error| Reply::failure(error, &self.ui))
    }

    pub fn may(&self, permission: Permission) -> bool {
        self.ui.actor.may(permission)
    }

    pub fn user_id(&self) -> Result<UserId> {
        self.ui.user.as_ref().map(|user| user.id).ok_or(refusal!(NotAllowed))
    }

    /// The client that the user is in.
    pub fn own_id(&self) -> Result<ClientId> {
        self.ui.actor.own_client().ok_or(refusal!(NotAllowed))
    }

    fn with_runner<A: Action, T>(&mut self, run: impl FnOnce(Runner<'_>) -> T) -> T {
        let (form, arrival) = (&self.ui.form, &self.ui.arrival);
        let request = Request {
            form_key: form.once_key().map(Into::into),
            sender: arrival.sender,
            ..Request::new(Channel::Page, format!("{} ({})", A::name(), arrival.path), self.form_in_words())
        };
        run(Runner {
            db: self.db,
            setup: Ok(self.setup),
            now: self.now,
            actor: &self.ui.actor,
            request: &request,
        })
    }

    pub fn perform<A: Action>(&mut self, action: A) -> Result<A::Output> {
        self.with_runner::<A, _>(|runner| runner.perform(action))
    }

    pub fn preview<A: Action>(&mut self, action: A) -> Result<A::Output> {
        self.with_runner::<A, _>(|runner| runner.preview(action))
    }

    pub fn preview_with<A: Action, T>(
        &mut self,
        action: A,
        look: impl FnOnce(&mut PgConnection, A::Output) -> Result<T>,
    ) -> Result<T> {
        self.with_runner::<A, _>(|runner| runner.preview_with(action, look))
    }

    /// A field's trimmed text, for one that is not in the form's struct, as when its name depends on the catalog.
    pub fn typed(&self, name: &str) -> &str {
        self.ui.form.values.get(name).trim()
    }

    /// Gives a field the value that it first shows.
    pub fn prefill(&mut self, name: &str, value: impl Display) {
        self.ui.form.prefill(name, value.to_string());
    }

    pub fn prefill_some(&mut self, name: &str, value: Option<impl Display>) {
        value.into_iter().for_each(|value| self.prefill(name, value));
    }

    pub fn prefill_number(&mut self, name: &str, number: Option<Decimal>) {
        self.prefill_some(name, number.map(|number| self.ui.typed(number)));
    }

    pub fn prefill_time(&mut self, name: &str, time: NaiveDateTime) {
        self.prefill(name, time.format("%FT%T"));
    }

    /// Whether a remembered field was sent with another value than it was shown with.
    pub fn is_changed(&self, name: &str) -> bool {
        self.ui.form.values.has(name) && self.typed(name) != self.typed(&format!("{SHOWN}{name}"))
    }

    /// A browser leaves out seconds that are zero, so the texts alone cannot be compared.
    pub fn is_time_changed(&self, name: &str) -> bool {
        let time = |name: &str| self.typed(name).parse::<Moment>().ok();
        self.is_changed(name) && time(name) != time(&format!("{SHOWN}{name}"))
    }

    /// Reads a number with either decimal mark. An ambiguous one, such as 1,234, is accepted only if its mark
    /// is the decimal mark of the reader's language.
    pub fn number(&self, field: &str, text: &str) -> Result<Number> {
        let mark = self.ui.decimal_mark();
        let has_own_mark = text.contains(if mark == DecimalMark::Point { '.' } else { ',' });
        let read = number::parse(text, None)
            .or_else(|cause| if has_own_mark { number::parse(text, Some(mark)) } else { Err(cause) });
        read.map(|number| Number(number.normalize())).map_err(|_| Error::invalid(field, Refusal::NotANumber))
    }

    /// An amount is often pasted with its currency, which must be the installation's.
    pub fn amount(&mut self, field: &str, text: &str) -> Result<Number> {
        match without_currency(text, staging::currency(self.db)?.as_ref()) {
            Ok(number) => self.number(field, &number),
            Err(cause) if self.ui.is_staff() => Err(Error::unreadable(field, cause)),
            Err(_) => Err(Error::invalid(field, Refusal::NotANumber)),
        }
    }

    pub fn optional_amount(&mut self, field: &str, text: &Optional<Text>) -> Result<Option<Number>> {
        text.0.as_ref().map(|text| self.amount(field, text)).transpose()
    }

    pub fn show(&self, page: impl Template) -> Result<Reply> {
        render(&page, &self.ui).map(|html| Reply::Page(Status::Ok, html))
    }

    /// Offers what `write` produces as a download, through a temporary file.
    pub fn download(
        &mut self,
        name: String,
        write: impl FnOnce(&mut Self, &mut std::fs::File) -> Result<()>,
    ) -> Result<Reply> {
        let mut file = tempfile::tempfile().during("cannot prepare the download")?;
        write(self, &mut file)?;
        file.rewind().during("cannot prepare the download")?;
        Ok(Reply::File(name, file))
    }

    pub fn download_bytes(&mut self, name: String, content: &[u8]) -> Result<Reply> {
        self.download(name, |_, file| file.write_all(content).during("cannot prepare the download"))
    }
}

/// The layout hands `ui` to every page, so no page's struct has to carry it.
pub fn render(page: &impl Template, ui: &Ui) -> Result<String> {
    let html = page.render_with_values(&("ui", ui as &dyn Any));
    html.map_err(|cause| Error::Unavailable(format!("the page could not be shown: {cause}")))
}
