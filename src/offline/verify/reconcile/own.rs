//! Reads the customer's own files.

use std::collections::{BTreeMap, HashSet};
use std::ops::Range;
use std::path::Path;

use serde_json::value::{RawValue, to_raw_value};

use crate::offline::verify::evidence::{Evidence, Fact, Service};
use crate::offline::verify::exact::{self, Stated};
use crate::offline::verify::usage::NEVER;
use crate::values::clock::Instant;
use crate::values::error::{Result, refusal, refuse};
use crate::values::event::{self, Event};
use crate::values::moment::Moment;
use crate::values::tabular::{Column, Kind, MAX_FILE_BYTES, ReadOptions, Table, Value};
use crate::values::text_file;

const SIZE: Kind = Kind::Decimal { may_be_zero: false, max: 1_000_000 };
const SESSION_COLUMNS: &[Column] = &[
    Column::required("service", Kind::Label),
    Column::required("opened_at", Kind::Moment),
    Column::optional("closed_at", Kind::Moment),
    Column::optional("vcpus", SIZE),
    Column::optional("ram_gb", SIZE),
];
const TRANSFER_COLUMNS: &[Column] = &[
    Column::required("service", Kind::Label),
    Column::required("at", Kind::Moment),
    Column::required("direction", Kind::Choice(&["read", "write", "out", "in"])),
    Column::required("bytes", Kind::Whole { min: 0, max: 1_000_000_000_000_000_000 }),
    Column::optional("id", Kind::Label),
    Column::optional("file_name", Kind::Text),
];

/// By the service's ref in lower case. Other clients' or other documents' services are never looked up.
pub type ByService<T> = BTreeMap<String, Vec<T>>;

pub struct OwnSession {
    pub during: Range<Instant>,
    pub vcpus: Option<Stated>,
    pub ram_gb: Option<Stated>,
}

pub struct OwnFact {
    at: Instant,
    id: String,
    action: &'static str,
    pub meter: String,
    resource: String,
    value: Box<RawValue>,
}

impl OwnFact {
    pub fn as_fact(&self) -> Fact<'_> {
        let Self { at, id, action, meter, resource, value } = self;
        Fact {
            at: *at,
            source: "".into(),
            id: id.into(),
            action,
            meter: meter.into(),
            resource: resource.into(),
            value,
        }
    }
}

pub fn of<'a, T>(records: &'a ByService<T>, service: &Service) -> &'a [T] {
    records.get(&service.name.to_lowercase()).map_or(&[], Vec::as_slice)
}

fn text(value: &Option<Value>) -> String {
    match value {
        Some(Value::Text(text)) => text.clone(),
        Some(Value::Number(number)) => number.to_string(),
        _ => String::new(),
    }
}

/// A time with no offset is the provider's local time.
fn instant(evidence: &Evidence<'_>, value: &Option<Value>) -> Instant {
    match value {
        Some(Value::Moment(Moment::Instant(at))) => *at,
        Some(Value::Moment(Moment::Local(wall_time))) => evidence.calendar.instant(*wall_time),
        Some(Value::Moment(Moment::Date(day))) => evidence.calendar.midnight(*day),
        _ => NEVER,
    }
}

fn raw(value: &impl serde::Serialize) -> Result<Box<RawValue>> {
    to_raw_value(value).map_err(|cause| refusal!(BadFile { cause: cause.to_string() }))
}

/// Refuses a file that names a service without the code that an order adds to the client's chosen name. All of that
/// service's records would otherwise seem to be missing.
fn refuse_short_names<T>(evidence: &Evidence<'_>, records: &ByService<T>) -> Result<()> {
    for service in evidence.services.iter().filter(|service| of(records, service).is_empty()) {
        if let Some((chosen, code)) = service.name.to_lowercase().rsplit_once('-')
            && code.len() == 8
            && code.bytes().all(|digit| digit.is_ascii_hexdigit())
            && records.contains_key(chosen)
            && !evidence.services.iter().any(|other| other.name.to_lowercase() == chosen)
        {
            refuse!(
                BadFile,
                "your file names the service {chosen}, but the invoice calls it {}",
                service.name
            );
        }
    }
    Ok(())
}

fn read<T>(
    evidence: &Evidence<'_>,
    path: &Path,
    columns: &'static [Column],
    options: &ReadOptions,
    convert: impl Fn(&[Option<Value>]) -> Result<T>,
) -> Result<ByService<T>> {
    let mut records = ByService::<T>::new();
    let faults = Table::open(path, columns, options)?.read(None, |row| {
        let record = convert(&row.values)
            .map_err(|error| event::located(error, format!("line {}", row.line), None))?;
        records.entry(text(&row.values[0]).to_lowercase()).or_default().push(record);
        Ok(())
    })?;
    faults.into_result()?;
    refuse_short_names(evidence, &records).map(|()| records)
}

pub fn sessions(
    evidence: &Evidence<'_>,
    path: &Path,
    options: &ReadOptions,
) -> Result<ByService<OwnSession>> {
    read(evidence, path, SESSION_COLUMNS, options, |cells| {
        let during = instant(evidence, &cells[1])..instant(evidence, &cells[2]);
        let size = |cell: &Option<Value>| exact::parse(&text(cell)).map(Stated);
        if during.end < during.start {
            refuse!(BadFile, "closed_at is before opened_at");
        }
        Ok(OwnSession { during, vcpus: size(&cells[3]), ram_gb: size(&cells[4]) })
    })
}

pub fn transfers(evidence: &Evidence<'_>, path: &Path, options: &ReadOptions) -> Result<ByService<OwnFact>> {
    read(evidence, path, TRANSFER_COLUMNS, options, |cells| {
        let is_read = ["read", "out"].contains(&&*text(&cells[2]));
        let (at, action) = (instant(evidence, &cells[1]), if is_read { "read" } else { "write" });
        let (meter, resource) = Default::default();
        Ok(OwnFact { at, id: text(&cells[4]), action, meter, resource, value: raw(&text(&cells[3]))? })
    })
}

/// None for an event of no meter that the document bills.
fn meter_fact(evidence: &Evidence<'_>, event: &Event) -> Result<Option<OwnFact>> {
    let found =
        evidence.meters.iter().find(|(name, _)| name.to_lowercase() == event.type_name.to_lowercase());
    let Some((name, meter)) = found else { return Ok(None) };
    let Some(at) = event.time else { refuse!(BadFile, "time: it is missing") };
    let numbers: BTreeMap<_, _> = event.data.numbers().collect();
    let (action, value) =
        match (meter.kind.as_str(), numbers.get("value"), numbers.get("change"), event.data.text("state")) {
            ("record", ..) => ("record", raw(&numbers)?),
            ("counter", Some(value), ..) => ("count", raw(value)?),
            ("sample", Some(value), ..) => ("sample", raw(value)?),
            ("gauge", Some(value), ..) => ("set", raw(value)?),
            ("gauge", _, Some(change), _) => ("change", raw(change)?),
            ("switch", _, _, Some("on")) => ("on", raw(&())?),
            ("switch", _, _, Some("off")) => ("off", raw(&())?),
            (kind, ..) => refuse!(BadFile, "data: it does not fit a {kind}"),
        };
    let resource = event.data.text("resource").filter(|_| meter.per.is_some()).unwrap_or_default().into();
    Ok(Some(OwnFact { at, id: event.id.clone(), action, meter: name.clone(), resource, value }))
}

pub fn events(evidence: &Evidence<'_>, path: &Path) -> Result<ByService<OwnFact>> {
    let (mut facts, mut seen) = (ByService::<OwnFact>::new(), HashSet::new());
    let (decoded, _) = text_file::decode(&text_file::open(path, MAX_FILE_BYTES)?, None, Default::default())?;
    event::read_lines(&decoded, |event, place, _| {
        let fact =
            meter_fact(evidence, &event).map_err(|error| event::located(error, place, Some(&event.id)))?;
        let subject = event.subject.unwrap_or_default().trim().to_lowercase();
        if seen.insert((subject.clone(), event.source, event.id)) {
            facts.entry(subject).or_default().extend(fact);
        }
        Ok(())
    })?;
    Ok(facts)
}
