//! What every form goes through: its token is checked, and where it is refused it is shown again with the cause.

use std::fmt::Debug;

use rocket::http::Status;

use super::guards::{May, Rule};
use super::posted::Posted;
use super::reply::Reply;
use super::ui::Fault;
use super::visit::Visit;
use crate::db::local_time;
use crate::domain::access::audit;
use crate::runtime::secret;
use crate::values::error::{Error, Result, refuse};
use crate::values::ids::ClientId;
use crate::values::refusal::{Category, Refusal};

type Save<S, F> = fn(&mut Visit<'_>, S, F) -> Result<Reply>;

impl<R: Rule> May<'_, R> {
    /// Gives a form to `save`. If that refuses it, `page` shows the form again with the cause.
    pub async fn submit<F: Send + 'static>(
        self,
        form: Posted<F>,
        save: fn(&mut Visit<'_>, F) -> Result<Reply>,
        page: fn(&mut Visit<'_>) -> Result<Reply>,
    ) -> Reply {
        self.run(move |visit| visit.submit(form, save, page)).await
    }

    /// Like `submit`, for a form about what the address names.
    pub async fn submit_on<S: Clone + Send + 'static, F: Send + 'static>(
        self,
        subject: S,
        form: Posted<F>,
        save: Save<S, F>,
        page: fn(&mut Visit<'_>, S) -> Result<Reply>,
    ) -> Reply {
        let shown = subject.clone();
        self.run(move |visit| {
            visit.submit(form, |visit, form| save(visit, subject, form), |visit| page(visit, shown))
        })
        .await
    }

    /// Like `submit_on`, for a form about the client that the user is in.
    pub async fn submit_for_own<F: Send + 'static>(
        self,
        form: Posted<F>,
        save: Save<ClientId, F>,
        page: fn(&mut Visit<'_>, ClientId) -> Result<Reply>,
    ) -> Reply {
        self.run(move |visit| {
            let id = visit.own_id()?;
            visit.submit(form, |visit, form| save(visit, id, form), |visit| page(visit, id))
        })
        .await
    }
}

impl Visit<'_> {
    fn submit<F>(
        &mut self,
        form: Posted<F>,
        save: impl FnOnce(&mut Self, F) -> Result<Reply>,
        page: impl FnOnce(&mut Self) -> Result<Reply>,
    ) -> Result<Reply> {
        let Posted { values, parsed, _permit } = form;
        // A script may sign in without a token. Another site cannot pose as a script: browsers name the origin.
        let is_script_signing_in = self.ui.arrival.path == "/login" && !self.ui.arrival.is_from_browser;
        // Digests are compared, so that the time taken says nothing about the token.
        if !is_script_signing_in
            && secret::digest(values.get("form_token")) != secret::digest(&self.ui.form_token)
        {
            refuse!(NotAllowed);
        }
        self.ui.form.take(values);
        // A confirmation's button `change` leads back to the form, filled in as it was sent.
        if !self.typed("change").is_empty() {
            return page(self);
        }
        let error = match self.require_unsent().and(parsed).and_then(|form| save(self, form)) {
            Err(error) if error.category().is_some_and(|category| category != Category::Forbidden) => error,
            reply => return reply,
        };
        let is_throttled = error.category() == Some(Category::Throttled);
        self.note_faults(error)?;
        Ok(page(self)?.with_status(if is_throttled {
            Status::TooManyRequests
        } else {
            Status::UnprocessableEntity
        }))
    }

    /// Refuses a form that may act only once and already has. Writing the audit line would refuse it too, but
    /// by then the action might have failed with a more confusing cause.
    fn require_unsent(&mut self) -> Result<()> {
        if self.ui.form.once_key().map(|key| audit::has_form_key(self.db, key)).transpose()? == Some(true) {
            refuse!(FormSentTwice);
        }
        Ok(())
    }

    /// Whether the visitor has agreed to exactly this outcome. If not, the page that is shown next asks them to.
    pub fn is_confirmed(&mut self, outcome: impl Debug) -> bool {
        let agreed = self.typed("confirmed").to_owned();
        self.ask_to_confirm(outcome);
        let is_same = agreed == self.typed("confirmed");
        self.ui.form.has_new_outcome = !agreed.is_empty() && !is_same;
        self.ui.form.is_posted && is_same
    }

    /// Puts the outcome's fingerprint in the form's field `confirmed`.
    pub fn ask_to_confirm(&mut self, outcome: impl Debug) {
        let fingerprint = hex::encode(&secret::digest(&format!("{outcome:?}"))[..8]);
        self.ui.form.values.replace("confirmed", &fingerprint);
    }

    /// Puts a refusal on the page. Any other error is given back.
    pub fn note_faults(&mut self, error: Error) -> Result<()> {
        let refusals = match error {
            Error::Invalid(faults) => {
                faults.into_iter().map(|fault| (Some(fault.field), fault.refusal)).collect()
            }
            Error::Refused(refusal) => vec![(None, refusal)],
            other => return Err(other),
        };
        for (field, refusal) in refusals {
            let fault = Fault { field, text: self.worded(&refusal)?, remedy: self.ui.remedy(&refusal) };
            self.ui.form.faults.push(fault);
        }
        Ok(())
    }

    fn worded(&mut self, refusal: &Refusal) -> Result<String> {
        let at = match refusal {
            Refusal::AlreadyCancelled { at }
            | Refusal::SessionsOverlap { other: at }
            | Refusal::LaterTaxStatus { later: at }
            | Refusal::NothingScheduled { at } => at,
            _ => return Ok(self.ui.refusal(refusal)),
        };
        // The refusal's sentence has the instant in UTC, while every other time on the page is local.
        let local = self.ui.time(local_time::wall_time(self.db, *at)?);
        Ok(self.ui.refusal(refusal).replace(&at.to_string(), &local))
    }
}
