//! Bank statements in camt.053, camt.054 and MT940, read one entry at a time.

mod camt;
mod mt940;
mod narrative;
mod xml;

use std::fs::File;
use std::io::BufReader;
use std::sync::LazyLock;

use chrono::NaiveDate;
use encoding_rs::{Encoding, UTF_8};
use regex::Regex;
use rust_decimal::Decimal;

use super::error::{Result, refuse};
use super::tabular::ReadOptions;
use super::text_file;

const MAX_FILE_BYTES: u64 = 512 << 20;
/// Longer texts are cut. A payer has 140 characters.
const MAX_TEXT_CHARS: usize = 1000;
const MAX_AMOUNT: i64 = 1_000_000_000_000_000;

pub struct Statement {
    /// Such as `camt.053.001.08`.
    pub format: String,
    pub name: Option<String>,
    pub account: Option<String>,
    pub opening: Option<Balance>,
    pub closing: Option<Balance>,
}

#[derive(Clone, Copy)]
pub struct Balance {
    pub day: NaiveDate,
    pub amount: Decimal,
}

/// One movement on the account.
pub struct Entry {
    pub booked_on: NaiveDate,
    pub reference: Option<String>,
    /// The id of the file or batch that it is the sum of.
    pub batch: Option<String>,
    pub text: Option<String>,
    /// One for each payment that it sums up, or else one for the whole.
    pub parts: Vec<Part>,
}

#[derive(Clone, Default, serde::Serialize)]
pub struct Part {
    /// Negative where money left.
    pub amount: Decimal,
    pub reference: Option<String>,
    pub end_to_end_id: Option<String>,
    /// The name and the IBAN are those of the other party.
    pub name: Option<String>,
    pub iban: Option<String>,
    /// The payment's structured reference, which holds nothing but an invoice's number.
    pub invoice: Option<String>,
    pub text: Option<String>,
    /// It undoes an earlier payment.
    pub is_return: bool,
    pub return_reason: Option<String>,
    /// It stands for several payments that cannot be told apart.
    pub is_unclear: bool,
}

/// A statement comes after its entries.
pub enum Item {
    Entry(Entry),
    /// An entry that is pending, or only for information.
    NotBooked,
    Statement(Statement),
}

type Take<'a> = dyn FnMut(Item) -> Result<()> + 'a;

#[derive(Clone, Copy)]
pub enum Format {
    /// With the encoding that the XML declares, unless that is Unicode.
    Camt(Option<&'static Encoding>),
    Mt940,
}

fn pattern(text: &str) -> Regex {
    Regex::new(text).expect("the pattern is valid")
}

static DECLARED_ENCODING: LazyLock<Regex> = LazyLock::new(|| pattern(r#"^<\?xml[^>]*encoding=["']([\w-]+)"#));

static MT940_START: LazyLock<Regex> =
    LazyLock::new(|| pattern(r"(?s)(^|[\r\n]|\{4:)\s*:25P?:.*[\r\n]\s*:(60[FM]|34F|61):"));

impl Format {
    /// Tells the format by the file's content. None for anything else, which may be a table.
    pub fn of(file: &File) -> Result<Option<Self>> {
        // What marks both formats is ASCII, so this reads it in any encoding.
        let head = text_file::head(file)?.into_iter().filter(|byte| (1..128).contains(byte));
        let head = String::from_iter(head.map(char::from));
        if !head.trim_start().starts_with('<') {
            return Ok(MT940_START.is_match(&head).then_some(Self::Mt940));
        }
        let declared =
            DECLARED_ENCODING.captures(&head).and_then(|found| Encoding::for_label(found[1].as_bytes()));
        // Unicode is known by its bytes, whatever the declaration says.
        Ok(Some(Self::Camt(declared.filter(|encoding| encoding.output_encoding() != UTF_8))))
    }

    /// Hands each item to `take`. Every amount must be in `currency`.
    pub fn read(self, file: &File, options: &ReadOptions, currency: &str, take: &mut Take<'_>) -> Result<()> {
        if file.metadata().is_ok_and(|about| about.len() > MAX_FILE_BYTES) {
            refuse!(BadFile, "the statement is over the limit of {} MiB", MAX_FILE_BYTES >> 20);
        }
        let decoded = |stated| {
            text_file::decode(file, stated, options.remedies()).map(|(text, _)| BufReader::new(text))
        };
        match self {
            Self::Camt(declared) => camt::read(decoded(options.encoding.or(declared))?, currency, take),
            Self::Mt940 => mt940::read(decoded(options.encoding)?, currency, take),
        }
    }
}

fn require_currency(given: &str, kept: &str) -> Result<(), String> {
    if given.eq_ignore_ascii_case(kept) {
        return Ok(());
    }
    Err(format!("it is in {given:.10}, but the books are kept in {kept}, and Tarifa does not convert"))
}

/// Digits with at most one decimal mark, and no sign.
fn amount(text: &str) -> Result<Decimal, String> {
    let plain = text.trim().replace(',', ".");
    let is_plain = plain.bytes().all(|byte| byte.is_ascii_digit() || byte == b'.');
    let read = super::number::exact(&plain).filter(|amount| is_plain && *amount <= MAX_AMOUNT.into());
    read.ok_or_else(|| format!("{text:.40} is not an amount"))
}

/// With single spaces, and cut to the limit. None where nothing is left.
fn tidy(text: &str) -> Option<String> {
    let words = text.split(|letter: char| letter.is_whitespace() || letter.is_control());
    let text = Vec::from_iter(words.filter(|word| !word.is_empty())).join(" ");
    (!text.is_empty()).then(|| text.chars().take(MAX_TEXT_CHARS).collect())
}

fn joined<'a>(texts: impl IntoIterator<Item = &'a str>) -> Option<String> {
    tidy(&Vec::from_iter(texts).join(" "))
}

#[cfg(test)]
mod tests;
