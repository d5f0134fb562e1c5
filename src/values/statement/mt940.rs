//! SWIFT MT940 statements: their fields, balances and entries.

use std::io::{BufRead, Read};
use std::sync::LazyLock;

use chrono::{Datelike, NaiveDate};
use regex::Regex;

use super::{
    Balance, Entry, Item, Part, Statement, Take, amount, narrative, pattern, require_currency, tidy,
};
use crate::values::error::{During, Error, Result, refusal, refuse};

const LINE_LENGTH: usize = 65;
const MAX_FIELD_BYTES: usize = 64 << 10;

static TAG: LazyLock<Regex> = LazyLock::new(|| pattern(r"^(?:.*\{4:)?\s*:([0-9]{2}[A-Z]?|NS):"));
static BALANCE: LazyLock<Regex> =
    LazyLock::new(|| pattern(r"^([CD])\s*([0-9]{6})\s*([A-Z]{3})?\s*([0-9][0-9,.]*)\s*(?:\n|-|$)"));
static ENTRY: LazyLock<Regex> = LazyLock::new(|| {
    pattern(
        r"(?x)
        ^(?<valued>[0-9]{6}) (?<booked>[0-9]{4})? \ *
        (?<mark>R?[CD]) [A-Z]? \ *
        (?<amount>[0-9][0-9,.]*)
        (?<code>[A-Z][A-Z0-9\ ]{0,3})
        (?<customer_reference>.*?) (?://(?<bank_reference>.*))?
        (?:\n(?<more>(?s).*))?$",
    )
});

struct Field {
    tag: String,
    /// Its lines, without the tag.
    text: String,
    line: u64,
}

#[derive(Default)]
struct OpenStatement {
    name: Option<String>,
    account: Option<String>,
    /// Set from the opening balance to the closing one.
    opening: Option<Balance>,
    /// The latest entry and its narrative so far, which is kept until no more of that can follow.
    entry: Option<(Field, String)>,
}

struct Mt940<'a, 'b> {
    currency: &'a str,
    take: &'a mut Take<'b>,
    open: OpenStatement,
}

pub fn read(mut text: impl BufRead, currency: &str, take: &mut Take<'_>) -> Result<()> {
    let mut reader = Mt940 { currency, take, open: OpenStatement::default() };
    let mut field: Option<Field> = None;
    for line in 1.. {
        let mut bytes = Vec::new();
        let length = (&mut text).take(MAX_FIELD_BYTES as u64).read_until(b'\n', &mut bytes);
        if length.during("cannot read the file")? == 0 {
            break;
        } else if bytes.len() + field.as_ref().map_or(0, |field| field.text.len()) >= MAX_FIELD_BYTES {
            refuse!(BadFile, "line {line}: a field is over the limit of 64 KiB");
        }
        let content = String::from_utf8_lossy(&bytes).replace(char::is_control, "");
        // Spaces at a line's end are padding, unless the text was wrapped just there.
        let content = if content.chars().count() == LINE_LENGTH { &content } else { content.trim_end() };
        let is_in_narrative =
            reader.open.opening.is_some() && field.as_ref().is_some_and(|field| field.tag == "86");
        // A narrative is wrapped anywhere, so a time such as 10:20:30 can start a line with what looks like a tag.
        let is_tag =
            |tag: &str| !is_in_narrative || ["60F", "60M", "61", "62F", "62M", "86", "NS"].contains(&tag);
        match (TAG.captures(content).filter(|found| is_tag(&found[1])), &mut field) {
            (Some(found), _) => {
                let next = Field { tag: found[1].into(), text: content[found[0].len()..].into(), line };
                field.replace(next).map_or(Ok(()), |finished| reader.field(finished))?;
            }
            (None, Some(field)) if !content.trim().is_empty() => field.text.extend(["\n", content]),
            (None, _) => {}
        }
    }
    field.map_or(Ok(()), |finished| reader.field(finished))?;
    if reader.open.opening.is_some() || reader.open.account.is_some() {
        refuse!(BadFile, "the last statement has no closing balance (:62F:); was the file cut off?");
    }
    Ok(())
}

impl Field {
    fn fault(&self, cause: impl std::fmt::Display) -> Error {
        refusal!(BadFile, "line {}, field :{}: {cause}", self.line, self.tag)
    }
}

impl Mt940<'_, '_> {
    fn field(&mut self, field: Field) -> Result<()> {
        match (field.tag.as_str(), self.open.opening) {
            ("34F", _) => {
                return Err(field.fault("this is an interim report (MT942); import the statement (MT940)"));
            }
            ("20" | "25" | "25P" | "60F" | "60M", Some(_)) => {
                return Err(field.fault("the statement before this one has no closing balance"));
            }
            ("61" | "62F" | "62M", None) => return Err(field.fault("no opening balance comes before it")),
            ("20", None) => self.open.name = tidy(&field.text),
            ("28" | "28C", None) => self.open.name = tidy(&field.text).or(self.open.name.take()),
            ("25" | "25P", None) => self.open.account = field.text.lines().next().and_then(tidy),
            ("60F" | "60M", None) => self.open.opening = Some(self.balance(&field)?),
            ("61", _) => {
                self.finish_entry()?;
                self.open.entry = Some((field, String::new()));
            }
            ("86" | "NS", _) => {
                if let Some((_, narrative)) = &mut self.open.entry
                    && narrative.len() < MAX_FIELD_BYTES
                {
                    narrative.extend([&field.text, "\n"]);
                }
            }
            ("62F" | "62M", opening) => {
                self.finish_entry()?;
                let OpenStatement { name, account, .. } = std::mem::take(&mut self.open);
                let closing = Some(self.balance(&field)?);
                let statement = Statement { format: "MT940".into(), name, account, opening, closing };
                (self.take)(Item::Statement(statement))?;
            }
            _ => {}
        }
        Ok(())
    }

    fn balance(&self, field: &Field) -> Result<Balance> {
        let read = || {
            let found = BALANCE.captures(field.text.trim()).ok_or("it is not a balance".to_owned())?;
            found.get(3).map_or(Ok(()), |code| require_currency(code.as_str(), self.currency))?;
            let size = amount(&found[4])?;
            Ok(Balance { day: day(&found[2])?, amount: if &found[1] == "C" { size } else { -size } })
        };
        read().map_err(|cause: String| field.fault(cause))
    }

    fn finish_entry(&mut self) -> Result<()> {
        let Some((field, narrative)) = self.open.entry.take() else { return Ok(()) };
        (self.take)(Item::Entry(entry(&field.text, &narrative).map_err(|cause| field.fault(cause))?))
    }
}

/// Reads YYMMDD. Banks count interest as if each month had 30 days, so 30 February means that month's last day.
fn day(digits: &str) -> Result<NaiveDate, String> {
    let [year, month, day] =
        [0, 2, 4].map(|start| digits[start..start + 2].parse::<u32>().unwrap_or_default());
    let year = (if year < 80 { 2000 } else { 1900 } + year).cast_signed();
    let earliest = if month == 2 && day <= 30 { day.min(28) } else { day };
    let found = (earliest..=day).rev().find_map(|day| NaiveDate::from_ymd_opt(year, month, day));
    found.ok_or_else(|| format!("{digits} is not a date"))
}

/// The day of booking has no year, and can be in the one before or after the day of value.
fn booking_day(valued_on: NaiveDate, month_and_day: &str) -> Result<NaiveDate, String> {
    let in_year = |years: i32| day(&format!("{:02}{month_and_day}", (valued_on.year() + years) % 100)).ok();
    let nearest = (-1..=1).filter_map(in_year).min_by_key(|day| (*day - valued_on).abs());
    nearest.ok_or_else(|| format!("{month_and_day} is not a month and day"))
}

fn entry(line: &str, narrative: &str) -> Result<Entry, String> {
    let found = ENTRY.captures(line.trim()).ok_or("it is not an entry")?;
    let given = |name| found.name(name).and_then(|text| tidy(text.as_str()));
    let valued_on = day(&found["valued"])?;
    let booked_on = match given("booked").filter(|digits| digits != "0000") {
        Some(month_and_day) => booking_day(valued_on, &month_and_day)?,
        None => valued_on,
    };
    let (size, mark) = (amount(&found["amount"])?, &found["mark"]);
    let narrative = narrative::read(narrative);
    // These only say that the narrative has a reference.
    let customer_reference = given("customer_reference")
        .filter(|text| !["NONREF", "EREF", "PREF", "MARF", "KREF+"].contains(&text.as_str()));
    let part = Part {
        amount: if ["C", "RD"].contains(&mark) { size } else { -size },
        is_return: narrative.part.is_return || mark.starts_with('R') || found["code"].ends_with("RTI"),
        end_to_end_id: narrative.part.end_to_end_id.or(customer_reference),
        text: narrative.part.text.or(given("more")),
        ..narrative.part
    };
    Ok(Entry {
        booked_on,
        reference: given("bank_reference"),
        batch: narrative.batch,
        text: None,
        parts: vec![part],
    })
}
