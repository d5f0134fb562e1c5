//! Reading a body's fields, under the same limits as their columns in a file.

use rust_decimal::Decimal;
use serde::{Deserialize, Deserializer};
use serde_json::value::RawValue;
use utoipa::openapi::schema::{Schema, SchemaType};
use utoipa::openapi::{ObjectBuilder, RefOr, Type};
use utoipa::{PartialSchema, ToSchema};

use super::call::Result;
use crate::values::error::Error;
use crate::values::tabular::{Kind, Value};

/// A JSON number, or a string that holds one. It never passes through a float.
#[derive(Deserialize)]
pub struct Number(Box<RawValue>);

impl PartialSchema for Number {
    fn schema() -> RefOr<Schema> {
        let schema = ObjectBuilder::new().schema_type(SchemaType::Array(vec![Type::String, Type::Number]));
        schema.description(Some("A number, or a string that holds one. Either is read exactly.")).into()
    }
}

impl ToSchema for Number {}

impl Number {
    pub fn read(&self, field: &str, kind: Kind) -> Result<Decimal> {
        let number = kind.read_number(self.0.get().trim_matches('"'));
        Ok(number.map_err(|cause| Error::unreadable(field, cause))?)
    }
}

pub fn optional_number(field: &str, kind: Kind, number: Option<Number>) -> Result<Option<Decimal>> {
    number.map(|number| number.read(field, kind)).transpose()
}

pub fn checked(field: &str, kind: Kind, text: &str) -> Result<String> {
    let cause = match kind.read_argument(text) {
        Ok(Value::Text(text)) if text.contains('\0') => "it cannot hold a zero character".into(),
        Ok(Value::Text(text)) if !text.is_empty() => return Ok(text),
        Ok(_) => "it must have a value".into(),
        Err(cause) => cause,
    };
    Err(Error::unreadable(field, cause).into())
}

pub fn optional(field: &str, kind: Kind, text: Option<&str>) -> Result<Option<String>> {
    text.map(|text| checked(field, kind, text)).transpose()
}

/// Tells a null from a key that is left out.
pub fn present<'a, D: Deserializer<'a>, T: Deserialize<'a>>(
    value: D,
) -> std::result::Result<Option<Option<T>>, D::Error> {
    Option::deserialize(value).map(Some)
}
