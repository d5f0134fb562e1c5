//! An event's `data`, with every number read exactly, whether it came as a JSON number or as a string.

use std::collections::BTreeMap;

use rust_decimal::Decimal;
use serde_json::value::RawValue;

use super::{check_limits, fault};
use crate::error::Result;
use crate::number;

const MAX_NUMBER: i64 = 1_000_000_000_000_000_000;
/// A bucket named 007 is not the bucket named 7.
const NAMES: [&str; 2] = ["resource", "file_name"];

#[derive(Clone, Debug)]
enum Field {
    Number(Decimal),
    /// Anything else. An array or object is kept as its JSON.
    Text(String),
}

#[derive(Clone, Debug, Default)]
pub struct Data(BTreeMap<String, Field>);

/// PostgreSQL cannot store a zero character.
fn storable(text: String) -> String {
    if text.contains('\0') { text.replace('\0', "\u{fffd}") } else { text }
}

impl Field {
    fn read(name: &str, json: &str) -> Self {
        let text = if json.starts_with(['{', '[']) {
            // Spacing and the order of keys are no part of the content.
            serde_json::from_str(json)
                .map_or_else(|_| json.into(), |value: serde_json::Value| value.to_string())
        } else {
            serde_json::from_str(json).unwrap_or_else(|_| json.to_owned())
        };
        match number::exact(text.trim()) {
            Some(number) if number.abs() <= MAX_NUMBER.into() && !NAMES.contains(&name) => {
                Self::Number(number)
            }
            _ => Self::Text(storable(text)),
        }
    }
}

impl Data {
    /// What is not an object is kept under the name `data`.
    pub fn from_json(json: &str) -> Result<Self> {
        if !json.trim_start().starts_with('{') {
            return Ok(Self([("data".into(), Field::read("data", json))].into()));
        }
        let fields: BTreeMap<String, Option<&RawValue>> =
            serde_json::from_str(json).map_err(|cause| fault("data", cause))?;
        let read = |(name, json): (String, Option<&RawValue>)| {
            let field = Field::read(&name, json?.get());
            Some((storable(name), field))
        };
        Ok(Self(fields.into_iter().filter_map(read).collect()))
    }

    pub fn from_bytes(bytes: &[u8]) -> Result<Self> {
        match String::from_utf8_lossy(bytes).trim() {
            "" | "null" => Ok(Self::default()),
            text => check_limits(text).and_then(|()| Self::from_json(text)),
        }
    }

    /// Keys are in order and numbers have one spelling.
    pub fn to_json(&self) -> String {
        let quoted = |text: &str| serde_json::Value::from(text).to_string();
        let fields = self.0.iter().map(|(name, field)| match field {
            Field::Number(number) => format!("{}:{number}", quoted(name)),
            Field::Text(text) => format!("{}:{}", quoted(name), quoted(text)),
        });
        format!("{{{}}}", fields.collect::<Vec<_>>().join(","))
    }

    pub fn numbers(&self) -> impl Iterator<Item = (&str, Decimal)> {
        self.0.iter().filter_map(|(name, field)| match field {
            Field::Number(number) => Some((name.as_str(), *number)),
            Field::Text(_) => None,
        })
    }
}
