//! What an action's fields hold. Each type is read alike from JSON, from a form and from the command line.

use std::borrow::Cow;
use std::fmt;
use std::ops::Deref;
use std::str::FromStr;

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use rust_decimal::Decimal;
use serde::de::Error as _;
use serde::{Deserialize, Deserializer, Serialize};
use serde_json::value::RawValue;
use utoipa::openapi::schema::{Schema, SchemaType};
use utoipa::openapi::{ObjectBuilder, RefOr, Type};
use utoipa::{PartialSchema, ToSchema};
use validator::{ValidateLength, ValidationError};

use super::event;
use super::ids::ClientId;
use super::moment::Moment;
use super::number::{self, DecimalMark};
use super::tabular::Kind;

macro_rules! texts {
    ($($(#[$doc:meta])* $name:ident;)+) => {$(
        $(#[$doc])*
        #[derive(Clone, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
        #[serde(try_from = "String")]
        pub struct $name(String);

        impl FromStr for $name {
            type Err = &'static str;

            fn from_str(text: &str) -> Result<Self, Self::Err> {
                match text.trim() {
                    "" => Err("it must have a value"),
                    // PostgreSQL cannot store one.
                    text if text.contains('\0') => Err("it cannot hold a zero character"),
                    text => Ok(Self(text.into())),
                }
            }
        }

        impl TryFrom<String> for $name {
            type Error = &'static str;

            fn try_from(text: String) -> Result<Self, Self::Error> {
                text.parse()
            }
        }

        impl From<$name> for String {
            fn from(text: $name) -> Self {
                text.0
            }
        }

        impl Deref for $name {
            type Target = str;

            fn deref(&self) -> &str {
                &self.0
            }
        }

        impl fmt::Display for $name {
            fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
                self.0.fmt(out)
            }
        }

        impl ValidateLength<u64> for $name {
            fn length(&self) -> Option<u64> {
                self.0.length()
            }
        }
    )+};
}

texts! {
    /// Text that is not empty. Spaces around it are dropped.
    Text;
    /// A client's email, or their id.
    ClientRef;
    /// The name by which the platform knows a service.
    ServiceRef;
    /// The number of an invoice or a credit note.
    InvoiceNumber;
}

impl From<ClientId> for ClientRef {
    fn from(client_id: ClientId) -> Self {
        Self(client_id.public())
    }
}

/// An exact number. It never passes through a float, and each field states its own limits.
#[derive(Clone, Copy, Debug, Serialize)]
pub struct Number(pub Decimal);

impl FromStr for Number {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        if text.contains(',') {
            return Err("write it with no commas, and a point before any decimals".into());
        }
        number::parse(text.trim(), Some(DecimalMark::Point)).map(|number| Self(number.normalize()))
    }
}

impl<'de> Deserialize<'de> for Number {
    fn deserialize<D: Deserializer<'de>>(source: D) -> Result<Self, D::Error> {
        Box::<RawValue>::deserialize(source)?.get().trim_matches('"').parse().map_err(D::Error::custom)
    }
}

impl PartialSchema for Number {
    fn schema() -> RefOr<Schema> {
        let schema = ObjectBuilder::new().schema_type(SchemaType::Array(vec![Type::String, Type::Number]));
        schema.description(Some("A number, or a string that holds one. Either is read exactly.")).into()
    }
}

impl ToSchema for Number {}

/// A program must give a time's offset, since it may not share the installation's time zone.
impl<'de> Deserialize<'de> for Moment {
    fn deserialize<D: Deserializer<'de>>(source: D) -> Result<Self, D::Error> {
        let text = String::deserialize(source)?;
        match text.parse() {
            Ok(Self::Date(date)) if date.to_string() == text => Ok(Self::Date(date)),
            _ => event::instant(&text).map(Self::Instant).map_err(D::Error::custom),
        }
    }
}

impl PartialSchema for Moment {
    fn schema() -> RefOr<Schema> {
        let description = "An RFC 3339 time, or a date for its local midnight.";
        ObjectBuilder::new().schema_type(Type::String).description(Some(description)).into()
    }
}

impl ToSchema for Moment {}

/// Tells a null, which clears a value, from a key that is left out, which keeps it.
pub fn nullable<'a, D: Deserializer<'a>, T: Deserialize<'a>>(
    source: D,
) -> Result<Option<Option<T>>, D::Error> {
    Option::deserialize(source).map(Some)
}

/// Holds a field to the limits of its column in a file, for `#[validate(custom)]`.
pub fn fits(kind: Kind, value: &dyn fmt::Display) -> Result<(), ValidationError> {
    match kind.read_argument(&value.to_string()) {
        Ok(_) => Ok(()),
        Err(cause) => Err(ValidationError::new("invalid_value").with_message(Cow::Owned(cause))),
    }
}

pub const AMOUNT: Kind = Kind::Decimal { may_be_zero: false, max: 1_000_000_000_000_000 };
pub const AMOUNT_OR_ZERO: Kind = Kind::Decimal { may_be_zero: true, max: 999_999_999_999 };

pub fn positive(amount: &Number) -> Result<(), ValidationError> {
    fits(AMOUNT, &amount.0).map_err(coded("amount"))
}

pub fn not_negative(amount: &Number) -> Result<(), ValidationError> {
    fits(AMOUNT_OR_ZERO, &amount.0).map_err(coded("amount"))
}

pub fn deliverable(email: &Text) -> Result<(), ValidationError> {
    fits(Kind::Email, email).map_err(coded("email"))
}

/// The runner turns these codes into refusals of their own, which a page can word in any language.
pub fn coded(code: &'static str) -> impl Fn(ValidationError) -> ValidationError {
    move |error| ValidationError { code: code.into(), ..error }
}

/// Text as one segment of an address. Another system's invoice number may hold a slash.
pub fn path_segment(text: &str) -> impl fmt::Display {
    const ESCAPED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'-');
    utf8_percent_encode(text, ESCAPED)
}
