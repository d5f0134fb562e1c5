//! How Tarifa's values are read from forms, queries and addresses.

use std::fmt::Display;
use std::str::FromStr;

use chrono::NaiveDate;
use rocket::FromForm;
use rocket::form::{self, FromFormField, ValueField};
use rocket::http::impl_from_uri_param_identity;
use rocket::http::uri::fmt::{Formatter, Path, UriDisplay};
use rocket::request::FromParam;

use super::posted::cleaned;
use super::visit::Visit;
use crate::domain::pages::list::Wanted;
use crate::values::colour::Colour;
use crate::values::error::{Error, Result};
use crate::values::ids::{CardId, ClientId, DeliveryId, KeyId, ServiceId, WebhookId};
use crate::values::input::{InvoiceNumber, Text};
use crate::values::kinds::{
    ChecklistStep, ClientRole, Cycle, DatedBy, Direction, EInvoice, ImportKind, PaymentTerms, Role, Scope,
    Switch, VatCheck,
};
use crate::values::language::Language;
use crate::values::moment::Moment;
use crate::values::period::{Month, Period};
use crate::values::refusal::Refusal;

fn refused<'v>(refusal: Refusal) -> form::Errors<'v> {
    form::Error::custom(Error::Refused(refusal)).into()
}

fn parsed<'v, T: FromStr>(
    field: &ValueField<'v>,
    refusal: impl FnOnce(T::Err) -> Refusal,
) -> form::Result<'v, T> {
    match cleaned(field.value).trim() {
        "" => Err(refused(Refusal::Required)),
        text => text.parse().map_err(|cause| refused(refusal(cause))),
    }
}

fn in_its_own_words(cause: impl Display) -> Refusal {
    Refusal::InvalidValue { cause: cause.to_string() }
}

macro_rules! form_fields {
    ($($($kind:ty),+ => $refusal:expr;)+) => {$($(
        impl<'v> FromFormField<'v> for $kind {
            fn from_value(field: ValueField<'v>) -> form::Result<'v, Self> {
                parsed(&field, $refusal)
            }
        }
    )+)+};
}

form_fields! {
    Text, Colour, Month, Period => in_its_own_words;
    Moment => |_| Refusal::NotADate;
    CardId, ChecklistStep, ClientId, ClientRole, Cycle, DatedBy, Direction, EInvoice, ImportKind, Language, PaymentTerms,
        Role, Scope, Switch, VatCheck => |_| Refusal::NotInList;
}

macro_rules! address_parts {
    ($($kind:ty),+) => {$(
        impl FromParam<'_> for $kind {
            type Error = <$kind as FromStr>::Err;

            fn from_param(text: &str) -> Result<Self, Self::Error> {
                cleaned(text).parse()
            }
        }

        impl UriDisplay<Path> for $kind {
            fn fmt(&self, out: &mut Formatter<'_, Path>) -> std::fmt::Result {
                out.write_value(self.to_string())
            }
        }

        impl_from_uri_param_identity!([Path] $kind);
    )+};
}

address_parts!(ClientId, DeliveryId, InvoiceNumber, KeyId, ServiceId, Text, WebhookId);

/// A field that may be left empty. Unlike Rocket's `Option`, it does not take a wrong value for none.
#[derive(Clone, Debug)]
pub struct Optional<T>(pub Option<T>);

impl<'v, T: FromFormField<'v>> FromFormField<'v> for Optional<T> {
    fn from_value(field: ValueField<'v>) -> form::Result<'v, Self> {
        if field.value.trim().is_empty() { Ok(Self(None)) } else { T::from_value(field).map(Some).map(Self) }
    }

    fn default() -> Option<Self> {
        Some(Self(None))
    }
}

impl Optional<Text> {
    pub fn text(&self) -> Option<&str> {
        self.0.as_deref()
    }

    pub fn into_string(self) -> Option<String> {
        self.0.map(Into::into)
    }

    /// For a field that only some choices on its form need.
    pub fn required(self, field: &str) -> Result<Text> {
        self.0.ok_or_else(|| Error::invalid(field, Refusal::Required))
    }
}

/// A password, exactly as it was typed.
pub struct Secret(pub String);

impl<'v> FromFormField<'v> for Secret {
    fn from_value(field: ValueField<'v>) -> form::Result<'v, Self> {
        if field.value.is_empty() { Err(refused(Refusal::Required)) } else { Ok(Self(field.value.into())) }
    }
}

#[derive(Clone, Copy)]
pub struct Day(pub NaiveDate);

impl<'v> FromFormField<'v> for Day {
    fn from_value(field: ValueField<'v>) -> form::Result<'v, Self> {
        match Moment::from_value(field)? {
            Moment::Date(day) => Ok(Self(day)),
            _ => Err(refused(Refusal::NotADate)),
        }
    }
}

/// A whole number from `MIN` to `MAX`.
#[derive(Clone, Copy, Debug)]
pub struct Count<const MIN: i64, const MAX: i64>(pub i64);

impl<'v, const MIN: i64, const MAX: i64> FromFormField<'v> for Count<MIN, MAX> {
    fn from_value(field: ValueField<'v>) -> form::Result<'v, Self> {
        match parsed(&field, |_| Refusal::NotAWholeNumber)? {
            count if (MIN..=MAX).contains(&count) => Ok(Self(count)),
            _ => Err(refused(Refusal::OutOfRange { min: MIN, max: MAX })),
        }
    }
}

/// The form of an action that asks only why.
#[derive(FromForm)]
pub struct Reason {
    pub reason: Text,
}

/// The query of any list.
#[derive(FromForm)]
struct Listed {
    q: Optional<Text>,
    project: Optional<Text>,
    status: Optional<Text>,
    from: Optional<Day>,
    until: Optional<Day>,
    sort: Optional<Text>,
    page: Optional<Count<1, 100_000>>,
    add_up: bool,
}

impl Visit<'_> {
    /// What the query asks of a list. A client gets only their own rows.
    pub fn wanted(&self) -> Result<Wanted> {
        let listed: Listed = self.ui.arrival.query.read()?;
        Ok(Wanted {
            client_id: self.ui.actor.own_client(),
            service_id: None,
            status: listed.status.into_string(),
            from: listed.from.0.map(|day| day.0),
            until: listed.until.0.map(|day| day.0),
            search: listed.q.into_string(),
            project: listed.project.into_string(),
            sort: listed.sort.into_string(),
            page: listed.page.0.map_or(0, |page| page.0 as u32 - 1),
            adds_up_all: listed.add_up,
            lists_clients_too: false,
            now: self.now,
        })
    }
}
