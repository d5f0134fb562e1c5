//! The catalog's YAML. Every scalar is read as text, so no number passes through a float.

use std::collections::BTreeMap;
use std::io::Read;
use std::path::Path;

use rust_decimal::Decimal;
use serde::Deserialize;
use serde_saphyr::{Spanned, UserMessageFormatter};

use crate::error::{During, Error, Result};
use crate::moment::Moment;
use crate::number::{self, DecimalMark};
use crate::text_file;

const MAX_FILE_BYTES: u64 = 4 << 20;

#[derive(Debug, Deserialize)]
#[serde(transparent)]
pub struct Scalar(Spanned<String>);

pub type Terms = BTreeMap<String, Scalar>;
pub type Items = BTreeMap<String, Option<Terms>>;

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct CatalogFile {
    effective_from: Scalar,
    pub(super) currency: Option<Scalar>,
    pub(super) time_zone: Option<Scalar>,
    pub(super) prorate: Option<Scalar>,
    pub(super) seller: Option<Terms>,
    pub(super) vat: Option<Terms>,
    pub(super) vps: Option<Terms>,
    pub(super) app: Option<Terms>,
    cities: Option<Items>,
    disk_types: Option<Items>,
    tariffs: Option<Items>,
    gpus: Option<Items>,
    operating_systems: Option<Items>,
    backends: Option<Items>,
}

impl CatalogFile {
    pub fn read(path: &Path) -> Result<Self> {
        let mut text = String::new();
        text_file::decode(&text_file::open(path, MAX_FILE_BYTES)?, None)?
            .read_to_string(&mut text)
            .during("cannot read the catalog")?;
        Self::parse(&text)
    }

    pub fn parse(text: &str) -> Result<Self> {
        serde_saphyr::from_str(text).map_err(|cause| {
            Error::Refused(format!(
                "the catalog cannot be read: {}",
                cause.render_with_formatter(&UserMessageFormatter).trim_start_matches("error: ")
            ))
        })
    }

    pub(super) fn effective_from(&self) -> Result<Moment> {
        self.effective_from
            .text()
            .parse()
            .map_err(|cause: String| self.effective_from.fault("effective_from", &cause))
    }

    /// Each of these is also the name of its table.
    pub(super) fn named_sections(&self) -> [(&'static str, &Option<Items>); 6] {
        [
            ("cities", &self.cities),
            ("disk_types", &self.disk_types),
            ("tariffs", &self.tariffs),
            ("gpus", &self.gpus),
            ("operating_systems", &self.operating_systems),
            ("backends", &self.backends),
        ]
    }
}

impl Scalar {
    pub fn text(&self) -> &str {
        self.0.value.trim()
    }

    pub fn fault(&self, setting: &str, cause: &str) -> Error {
        let (line, column) = (self.0.referenced.line(), self.0.referenced.column());
        Error::Refused(format!("line {line}, column {column}, {setting} {:?}: {cause}", self.text()))
    }

    /// A number from 0 to `max`, with at most `decimals` decimals.
    pub fn number(&self, setting: &str, max: i64, decimals: u32) -> Result<Decimal> {
        let cause = match number::parse(self.text(), Some(DecimalMark::Point)) {
            _ if self.text().contains(',') => "write it with a decimal point and no commas".into(),
            // YAML has no spreadsheet to blame for an exponent, so that is exact here.
            Err(cause) => match Decimal::from_scientific(self.text()) {
                Ok(number) => return self.checked(setting, number, max, decimals),
                Err(_) => cause,
            },
            Ok(number) => return self.checked(setting, number, max, decimals),
        };
        Err(self.fault(setting, &cause))
    }

    fn checked(&self, setting: &str, number: Decimal, max: i64, decimals: u32) -> Result<Decimal> {
        if number < Decimal::ZERO || number > max.into() {
            Err(self.fault(setting, &format!("it must be from 0 to {max}")))
        } else if number.normalize().scale() > decimals {
            Err(self.fault(setting, &format!("it may have at most {decimals} decimals")))
        } else {
            Ok(if number.scale() > decimals { number.normalize() } else { number })
        }
    }

    pub fn truth(&self, setting: &str) -> Result<bool> {
        match self.text().to_lowercase().as_str() {
            "true" | "yes" | "on" => Ok(true),
            "false" | "no" | "off" => Ok(false),
            _ => Err(self.fault(setting, "it must be true or false")),
        }
    }
}
