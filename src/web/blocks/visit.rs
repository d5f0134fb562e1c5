//! One request, as its handler sees it.

use std::collections::HashMap;
use std::fmt::Display;
use std::io::Seek;
use std::net::IpAddr;
use std::str::FromStr;

use chrono::NaiveDate;
use diesel::PgConnection;
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};

use super::endpoint::Reply;
use super::form::SHOWN;
use crate::actions::{Action, Actor, Permission, Request, Runner};
use crate::db::local_time;
use crate::domain::access::sign_ins::User;
use crate::domain::catalog::installation;
use crate::domain::clients::{self, Client};
use crate::domain::listing::{Listing, Rows};
use crate::outside::gateway;
use crate::runtime::secret;
use crate::values::clock::Instant;
use crate::values::error::{During, Error, Result, refusal};
use crate::values::ids::{ClientId, UserId};
use crate::values::input::ClientRef;
use crate::values::moment::Moment;
use crate::values::refusal::Refusal;
use crate::workflows::Setup;

pub struct Incoming {
    pub is_post: bool,
    pub is_from_browser: bool,
    pub path: String,
    pub segments: Vec<String>,
    pub query: Vec<(String, String)>,
    /// The query, and then the form.
    pub input: HashMap<String, String>,
    pub file: Vec<u8>,
    pub address: Option<IpAddr>,
    pub sign_in_token: String,
    pub browser_token: String,
}

pub struct Visit<'a> {
    pub db: &'a mut PgConnection,
    pub setup: &'a Setup,
    pub now: Instant,
    pub user: Option<User>,
    pub area: Area,
    pub actor: Actor,
    /// What the audit log will say was asked for.
    pub request: Request,
    pub incoming: &'a Incoming,
}

/// The part of the site that a route belongs to.
#[derive(Clone, Copy, PartialEq)]
pub enum Area {
    Public,
    Account,
    Admin,
}

impl Area {
    pub fn path(self) -> &'static str {
        if self == Self::Admin { "/admin" } else { "/account" }
    }

    /// Someone who is both a client and staff acts as whichever the area is for.
    pub fn actor(self, user: Option<&User>) -> Actor {
        let Some(User { id, email, client_name, role }) = user.cloned() else { return Actor::Visitor };
        match (self, role) {
            (Self::Account | Self::Public, _) if client_name.is_some() => {
                Actor::Client { id: id.client(), email }
            }
            (Self::Admin | Self::Public, Some(role)) => Actor::Staff { id, email, role },
            _ => Actor::Visitor,
        }
    }
}

pub fn not_found() -> Error {
    refusal!(NotFound)
}

impl<'a> Visit<'a> {
    /// As typed, for passwords.
    pub fn raw(&self, name: &str) -> &'a str {
        self.incoming.input.get(name).map_or("", String::as_str)
    }

    pub fn text(&self, name: &str) -> &'a str {
        self.raw(name).trim()
    }

    pub fn optional(&self, name: &str) -> Option<String> {
        Some(self.text(name).to_owned()).filter(|text| !text.is_empty())
    }

    /// Whether a field differs from what the form showed. It must have been `remembering`.
    pub fn is_changed(&self, name: &str) -> bool {
        self.text(name) != self.text(&format!("{SHOWN}{name}"))
    }

    pub fn is_ticked(&self, name: &str) -> bool {
        !self.text(name).is_empty()
    }

    pub fn instant(&mut self, name: &str) -> Result<Option<Instant>> {
        let Some(text) = self.optional(name) else { return Ok(None) };
        let moment = text.parse().map_err(|cause: String| Error::unreadable(name, cause))?;
        local_time::resolve_all(self.db, &[moment])?
            .remove(0)
            .map(Some)
            .map_err(|cause| Error::unreadable(name, cause))
    }

    pub fn date(&self, name: &str) -> Result<NaiveDate> {
        match self.text(name).parse() {
            Ok(Moment::Date(date)) => Ok(date),
            _ => Err(Error::invalid(name, Refusal::NotADate)),
        }
    }

    pub fn segment(&self, index: usize) -> &'a str {
        self.incoming.segments.get(index).map_or("", String::as_str)
    }

    pub fn id<T: FromStr>(&self, index: usize) -> Result<T> {
        self.segment(index).parse().map_err(|_| not_found())
    }

    pub fn is_staff(&self) -> bool {
        self.area == Area::Admin
    }

    fn runner(&mut self) -> Runner<'_> {
        Runner {
            db: self.db,
            setup: Ok(self.setup),
            now: self.now,
            actor: &self.actor,
            request: &self.request,
        }
    }

    pub fn perform<A: Action>(&mut self, action: A) -> Result<A::Output> {
        self.runner().perform(action)
    }

    pub fn preview<A: Action>(&mut self, action: A) -> Result<A::Output> {
        self.runner().preview(action)
    }

    /// Another system's number may hold a slash.
    pub fn invoice_address(&self, number: &str) -> String {
        const ESCAPED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'-');
        format!("{}/invoices/{}", self.area.path(), utf8_percent_encode(number, ESCAPED))
    }

    pub fn may(&self, permission: Permission) -> bool {
        self.actor.may(permission)
    }

    /// The client that the page is about: a client themselves, or for staff the one in the address.
    pub fn client_id(&self) -> Result<ClientId> {
        self.actor.own_client().map_or_else(|| self.id(2), Ok)
    }

    pub fn client_ref(&self) -> Result<ClientRef> {
        self.client_id().map(Into::into)
    }

    pub fn parsed<T: FromStr<Err: Display>>(&self, name: &str) -> Result<T> {
        self.optional_parsed(name)?.ok_or_else(|| Error::invalid(name, Refusal::Required))
    }

    pub fn optional_parsed<T: FromStr<Err: Display>>(&self, name: &str) -> Result<Option<T>> {
        let parsed = self.optional(name).map(|text| text.parse::<T>()).transpose();
        parsed.map_err(|cause| Error::unreadable(name, cause.to_string()))
    }

    pub fn user_id(&self) -> Result<UserId> {
        self.user.as_ref().map(|user| user.id).ok_or(refusal!(NotAllowed))
    }

    pub fn client(&mut self) -> Result<Client> {
        clients::get(self.db, self.client_id()?)
    }

    pub fn currency(&mut self) -> Result<String> {
        Ok(installation::find(self.db)?.map(|books| books.currency).unwrap_or_default())
    }

    pub fn has_test_gateway(&self) -> bool {
        self.setup.gateway.as_ref().is_some_and(|gateway| gateway.source().gateway == gateway::test::NAME)
    }

    pub fn listing(&mut self, view: &'static str) -> Result<Listing> {
        Listing::of(self.db, &format!("pages.{view}"))
    }

    /// A short view, whole.
    pub fn rows(&mut self, view: &'static str, narrow: impl FnOnce(Listing) -> Listing) -> Result<Rows> {
        narrow(self.listing(view)?).page(self.db, 0, 1000, self.now)
    }

    /// The one row that an address names.
    pub fn row(&mut self, view: &'static str, narrow: impl FnOnce(Listing) -> Listing) -> Result<Rows> {
        Some(self.rows(view, narrow)?).filter(|found| !found.records.is_empty()).ok_or_else(not_found)
    }

    /// Options for a list, with none chosen.
    pub fn countries(&mut self) -> Result<Vec<(String, String)>> {
        Ok([
            vec![(String::new(), "Choose…".into())],
            self.rows("countries", |all| all)?.pairs("code", "name"),
        ]
        .concat())
    }

    /// Proves that a form came from one of our pages: another site cannot derive it.
    pub fn form_token(&self) -> String {
        let known_to_browser =
            if self.user.is_some() { &self.incoming.sign_in_token } else { &self.incoming.browser_token };
        hex::encode(secret::digest(&format!("form {known_to_browser}")))
    }

    pub fn has_form_token(&self) -> bool {
        // A script may sign in without one. Another site cannot pose as a script: browsers name the origin.
        let is_script_signing_in = self.incoming.path == "/login" && !self.incoming.is_from_browser;
        // Digests are compared, so that the time taken says nothing about the token.
        is_script_signing_in || secret::digest(self.text("form_token")) == secret::digest(&self.form_token())
    }

    /// Goes to a page, which says that the form worked.
    pub fn done(&self, path: impl std::fmt::Display) -> Result<Reply> {
        Ok(Reply::Redirect(format!("{path}?done")))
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
}
