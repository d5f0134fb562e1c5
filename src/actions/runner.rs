//! The one way in which an action is run: permission, validation, the transaction and the audit line.

use std::net::IpAddr;

use diesel::{Connection, PgConnection};
use validator::{ValidationError, ValidationErrors, ValidationErrorsKind};

use super::{Action, Actor, Commits, Context, Permission};
use crate::db;
use crate::domain::access::audit;
use crate::values::clock::Instant;
use crate::values::error::{Error, FieldFault, Result, refuse};
use crate::values::refusal::Refusal;
use crate::workflows::Setup;

#[derive(Clone, Copy, strum::IntoStaticStr)]
pub enum Channel {
    #[strum(serialize = "page")]
    Page,
    #[strum(serialize = "API")]
    Api,
    #[strum(serialize = "command line")]
    CommandLine,
}

/// How an action was asked for, in its sender's own words and without their secrets.
#[derive(Clone)]
pub struct Request {
    pub channel: Channel,
    /// A form's title and address, a method and address, or a command's name.
    pub summary: String,
    pub details: String,
    /// A form that carries one acts only once, however often it is sent.
    pub form_key: Option<String>,
    pub sender: Option<IpAddr>,
}

pub struct Runner<'a> {
    pub db: &'a mut PgConnection,
    /// It is an error where a setting is wrong, so that a command fails only if it needs the setup.
    pub setup: Result<&'a Setup, Refusal>,
    pub now: Instant,
    pub actor: &'a Actor,
    pub request: &'a Request,
}

impl Request {
    pub fn new(channel: Channel, summary: impl Into<String>, details: impl Into<String>) -> Self {
        Self { channel, summary: summary.into(), details: details.into(), form_key: None, sender: None }
    }
}

impl Runner<'_> {
    pub fn perform<A: Action>(self, action: A) -> Result<A::Output> {
        self.run(action, false, |_, output| Ok(output))
    }

    /// The same run, rolled back, and with no line in the audit log.
    pub fn preview<A: Action>(self, action: A) -> Result<A::Output> {
        self.run(action, true, |_, output| Ok(output))
    }

    /// Like `preview`, and `look` reads the books as the action has left them, before that is rolled back.
    pub fn preview_with<A: Action, T>(
        self,
        action: A,
        look: impl FnOnce(&mut PgConnection, A::Output) -> Result<T>,
    ) -> Result<T> {
        self.run(action, true, look)
    }

    fn run<A: Action, T>(
        self,
        action: A,
        is_preview: bool,
        look: impl FnOnce(&mut PgConnection, A::Output) -> Result<T>,
    ) -> Result<T> {
        let Self { db, setup, now, actor, request } = self;
        if !actor.may(A::NEEDS) {
            refuse!(NotAllowed);
        }
        action.validate().map_err(|errors| Error::Invalid(field_faults(&errors)))?;

        let is_routine = A::IS_ROUTINE && matches!(actor, Actor::Key { .. });
        let is_audited = !is_preview && !is_routine;
        let record = |db: &mut PgConnection, line: audit::Line| {
            if is_audited { audit::record(db, line) } else { Ok(()) }
        };
        // A password or a sign-in concerns the person, so its line is not filed under the client that they are in.
        let is_personal =
            matches!(A::NEEDS, Permission::Anyone | Permission::SignedIn | Permission::SelfOrAdmin);
        let line = audit::Line {
            at: now,
            actor: actor.name(),
            channel: request.channel.into(),
            action: request.summary.clone(),
            name: Some(A::name()),
            details: request.details.clone(),
            owner_id: actor.own_client().filter(|_| !is_personal),
            form_key: request.form_key.clone(),
            ..audit::Line::default()
        };
        let mut context = Context { db, setup, now, actor, sender: request.sender, is_preview, line };
        action.count_try(&mut context)?;
        if A::COMMITS == Commits::InSteps {
            action.client().map(|client| context.client(client)).transpose()?;
            record(context.db, context.line.clone())?;
            return action.run(&mut context).and_then(|output| look(context.db, output));
        }

        let Context { db, setup, sender, line, .. } = context;
        let work = |db: &mut PgConnection| {
            let mut context = Context { db, setup, now, actor, sender, is_preview, line };
            let output = action.run(&mut context)?;
            record(context.db, context.line)?;
            look(context.db, output)
        };
        if is_preview { db::transaction_kept_if(db, false, work) } else { db.transaction(work) }
    }
}

/// A nested struct's fields keep their own names, as on a form.
fn field_faults(errors: &ValidationErrors) -> Vec<FieldFault> {
    let mut faults = Vec::new();
    for (field, kind) in errors.errors() {
        match kind {
            ValidationErrorsKind::Field(causes) => faults.extend(
                causes
                    .iter()
                    .map(|cause| FieldFault { field: field.to_string(), refusal: refusal_of(cause) }),
            ),
            ValidationErrorsKind::Struct(inner) => faults.extend(field_faults(inner)),
            ValidationErrorsKind::List(items) => {
                faults.extend(items.values().flat_map(|item| field_faults(item)))
            }
        }
    }
    faults.sort_by(|one, another| one.field.cmp(&another.field));
    faults
}

fn refusal_of(error: &ValidationError) -> Refusal {
    let limit = |name: &str| error.params.get(name).and_then(serde_json::Value::as_i64).unwrap_or_default();
    match (&*error.code, &error.message) {
        ("length", _) if error.params.contains_key("equal") => {
            Refusal::InvalidValue { cause: format!("it must have {} characters", limit("equal")) }
        }
        ("length", _) => Refusal::TooLong { limit: limit("max") },
        ("range", _) => Refusal::OutOfRange { min: limit("min"), max: limit("max") },
        ("email", Some(cause)) => Refusal::NotAnEmail { cause: cause.to_string() },
        ("iban", Some(cause)) => Refusal::NotAnIban { cause: cause.to_string() },
        ("amount", Some(cause)) => Refusal::ImpossibleAmount { cause: cause.to_string() },
        (code, message) => Refusal::InvalidValue { cause: message.as_deref().unwrap_or(code).into() },
    }
}
