//! Usage events as CloudEvents 1.0: reading them, and the limits on them.

mod data;
mod lines;

use std::fmt;

use base64::Engine;
use chrono::{DateTime, Datelike, SubsecRound};
use serde::Deserialize;
use serde::de::{self, Deserializer, SeqAccess, Visitor};
use serde_json::value::RawValue;
use sha2::{Digest, Sha256};

pub use data::Data;
pub use lines::read_lines;

use crate::values::clock::Instant;
use crate::values::error::{Error, Result, refusal};
use crate::values::refusal::Category;

pub const MAX_BATCH_EVENTS: usize = 10_000;
pub const MAX_BATCH_BYTES: usize = 16 << 20;
pub const MAX_EVENT_BYTES: usize = 64 << 10;
const MAX_NESTING: usize = 32;
const MAX_ATTRIBUTE_BYTES: usize = 1000;
/// Sources that start with this are Tarifa's own, such as a Start button.
pub const OWN_SOURCES: &str = "tarifa/";

#[derive(Clone, Debug)]
pub struct Event {
    pub source: String,
    pub id: String,
    pub type_name: String,
    pub subject: Option<String>,
    pub time: Option<Instant>,
    pub data: Data,
}

/// An event's attributes as text, from its JSON or from HTTP headers.
pub struct Attributes {
    pub specversion: Option<String>,
    pub source: Option<String>,
    pub id: Option<String>,
    pub type_name: Option<String>,
    pub subject: Option<String>,
    pub time: Option<String>,
}

/// Other keys are extensions, which are accepted and not kept.
#[derive(Deserialize)]
struct Envelope<'a> {
    #[serde(borrow)]
    specversion: Option<&'a RawValue>,
    source: Option<&'a RawValue>,
    id: Option<&'a RawValue>,
    #[serde(rename = "type")]
    type_name: Option<&'a RawValue>,
    subject: Option<&'a RawValue>,
    time: Option<&'a RawValue>,
    data: Option<&'a RawValue>,
    data_base64: Option<&'a RawValue>,
}

fn fault(field: &str, cause: impl fmt::Display) -> Error {
    refusal!(MalformedEvent, "{field}: {cause}")
}

/// Says which event a fault is in: `place` is such as "event 3" or "line 3".
pub fn located(error: Error, place: impl fmt::Display, id: Option<&str>) -> Error {
    let id = id.map(|id| format!(" (id {:?})", id.chars().take(100).collect::<String>())).unwrap_or_default();
    error.map_refusal(|cause| match cause.category() {
        Category::TooLarge => refusal!(TooLarge, "{place}{id}: {cause}"),
        _ => refusal!(MalformedEvent, "{place}{id}: {cause}"),
    })
}

pub fn check_limits(json: &str) -> Result<()> {
    if json.len() > MAX_EVENT_BYTES {
        return Err(refusal!(TooLarge, "it is over the limit of {} KiB", MAX_EVENT_BYTES >> 10));
    }
    let (mut depth, mut is_in_text, mut is_escaped) = (0_usize, false, false);
    for byte in json.bytes() {
        match byte {
            _ if is_escaped => is_escaped = false,
            b'\\' => is_escaped = true,
            b'"' => is_in_text = !is_in_text,
            b'{' | b'[' if !is_in_text => depth += 1,
            b'}' | b']' if !is_in_text => depth = depth.saturating_sub(1),
            _ => {}
        }
        if depth > MAX_NESTING {
            return Err(refusal!(MalformedEvent, "its nesting is deeper than the limit of {MAX_NESTING}"));
        }
    }
    Ok(())
}

fn text(field: &str, raw: Option<&RawValue>) -> Result<Option<String>> {
    raw.map(|raw| serde_json::from_str(raw.get()).map_err(|_| fault(field, "it must be a string")))
        .transpose()
}

impl Envelope<'_> {
    fn event(&self) -> Result<Event> {
        let attributes = Attributes {
            specversion: text("specversion", self.specversion)?,
            source: text("source", self.source)?,
            id: text("id", self.id)?,
            type_name: text("type", self.type_name)?,
            subject: text("subject", self.subject)?,
            time: text("time", self.time)?,
        };
        let data = match (self.data, text("data_base64", self.data_base64)?) {
            (Some(_), Some(_)) => {
                return Err(fault("data_base64", "an event may have this or data, not both"));
            }
            (Some(json), None) => Data::from_json(json.get())?,
            (None, None) => Data::default(),
            (None, Some(encoded)) => {
                let bytes = base64::prelude::BASE64_STANDARD.decode(encoded);
                Data::from_bytes(&bytes.map_err(|cause| fault("data_base64", cause))?)?
            }
        };
        attributes.with_data(data)
    }
}

impl Attributes {
    /// Bytes that are not text are refused: replacing them would make different ids the same.
    pub fn named(attribute: impl Fn(&str) -> Option<Vec<u8>>) -> Result<Self> {
        let text = |name| {
            attribute(name).map(String::from_utf8).transpose().map_err(|_| fault(name, "it is not UTF-8"))
        };
        Ok(Self {
            specversion: text("specversion")?,
            source: text("source")?,
            id: text("id")?,
            type_name: text("type")?,
            subject: text("subject")?,
            time: text("time")?,
        })
    }

    pub fn with_data(self, data: Data) -> Result<Event> {
        let checked = |field, text: String| match text {
            text if text.len() > MAX_ATTRIBUTE_BYTES => {
                Err(fault(field, format!("it is over the limit of {MAX_ATTRIBUTE_BYTES} bytes")))
            }
            text if text.contains(char::is_control) => Err(fault(field, "it cannot hold control characters")),
            text => Ok(text),
        };
        let required = |field, text: Option<String>| {
            checked(field, text.filter(|text| !text.is_empty()).ok_or_else(|| fault(field, "it is missing"))?)
        };
        if required("specversion", self.specversion)? != "1.0" {
            return Err(fault("specversion", "it must be \"1.0\""));
        }
        let source = required("source", self.source)?;
        if source.starts_with(OWN_SOURCES) {
            return Err(fault("source", format!("those that start with {OWN_SOURCES} are Tarifa's own")));
        }
        Ok(Event {
            source,
            id: required("id", self.id)?,
            type_name: required("type", self.type_name)?,
            subject: self.subject.map(|subject| checked("subject", subject)).transpose()?,
            time: self.time.map(|time| instant(&time).map_err(|cause| fault("time", cause))).transpose()?,
            data,
        })
    }
}

/// An RFC 3339 time, to PostgreSQL's microseconds.
pub fn instant(text: &str) -> Result<Instant, &'static str> {
    match DateTime::parse_from_rfc3339(text).map(|time| time.to_utc().trunc_subsecs(6)) {
        Ok(time) if (1970..2200).contains(&time.year()) => Ok(time),
        Ok(_) => Err("the year must be from 1970 to 2199"),
        Err(_) => Err("it must have a date, a time and an offset, such as 2026-03-01T09:30:00Z"),
    }
}

impl Event {
    pub fn parse(json: &str, place: impl fmt::Display) -> Result<Self> {
        let envelope = check_limits(json).and_then(|()| {
            if !json.trim_start().starts_with('{') {
                return Err(refusal!(MalformedEvent, "it must be a JSON object"));
            }
            serde_json::from_str::<Envelope<'_>>(json).map_err(|cause| fault("it is not valid JSON", cause))
        });
        let envelope = envelope.map_err(|error| located(error, &place, None))?;
        envelope
            .event()
            .map_err(|error| located(error, &place, text("id", envelope.id).ok().flatten().as_deref()))
    }

    pub fn parse_one_or_batch(json: &str) -> Result<Vec<Self>> {
        if json.trim_start().starts_with('[') {
            Self::parse_batch(json)
        } else {
            Ok(vec![Self::parse(json, "the event")?])
        }
    }

    pub fn parse_batch(json: &str) -> Result<Vec<Self>> {
        let mut reader = serde_json::Deserializer::from_str(json);
        let elements = reader.deserialize_seq(Elements).and_then(|elements| reader.end().map(|()| elements));
        let elements = elements.map_err(|cause| fault("the batch is not a JSON array", cause))?;
        let elements = elements
            .ok_or_else(|| refusal!(TooLarge, "the batch is over the limit of {MAX_BATCH_EVENTS} events"))?;
        let numbered = (1..).zip(elements);
        numbered.map(|(position, json)| Self::parse(json.get(), format_args!("event {position}"))).collect()
    }

    /// The same for every spelling of the same content. Digests are stored, so how they are computed must never
    /// change.
    pub fn digest(&self, data_json: &str) -> i64 {
        let subject = self.subject.as_deref().unwrap_or_default().trim().to_lowercase();
        let time = self.time.map_or(i64::MIN, |time| time.timestamp_micros());
        let mut hash = Sha256::new_with_prefix(time.to_be_bytes());
        for part in [&self.type_name.to_lowercase(), &subject, data_json] {
            hash.update(part);
            hash.update([0]);
        }
        hash.finalize()[..8].iter().fold(0, |digest, byte| digest << 8 | i64::from(*byte))
    }
}

/// Reads an array's elements, or None where there are too many to keep.
struct Elements;

impl<'a> Visitor<'a> for Elements {
    type Value = Option<Vec<&'a RawValue>>;

    fn expecting(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str("an array of events")
    }

    fn visit_seq<A: SeqAccess<'a>>(self, mut array: A) -> Result<Self::Value, A::Error> {
        let mut elements = Vec::new();
        while let Some(element) = array.next_element()? {
            if elements.len() == MAX_BATCH_EVENTS {
                while array.next_element::<de::IgnoredAny>()?.is_some() {}
                return Ok(None);
            }
            elements.push(element);
        }
        Ok(Some(elements))
    }
}
