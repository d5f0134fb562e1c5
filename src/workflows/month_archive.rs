//! One ZIP with all that an accountant needs of a month. It is written as it is made, a document at a time.

use std::collections::HashSet;
use std::io::{BufWriter, Write};
use std::mem::ManuallyDrop;

use chrono::Datelike;
use diesel::PgConnection;
use zip::write::{SimpleFileOptions, StreamWriter};
use zip::{DateTime, ZipWriter};

use super::{Setup, documents};
use crate::db;
use crate::domain::invoices::files::FileFormat;
use crate::domain::month_end::{self, Issued};
use crate::domain::reports;
use crate::values::clock::Instant;
use crate::values::error::{During, Error, Result};
use crate::values::kinds::DatedBy;
use crate::values::period::{Month, Period};
use crate::values::refusal::Refusal;
use crate::values::tabular::write::{Format, Record, Shape, headings, write_table};

const WRITING: &str = "cannot write the archive";

const INDEX: [(&str, Shape); 14] = [
    ("number", Shape::Text),
    ("kind", Shape::Text),
    ("issued_on", Shape::Date),
    ("client", Shape::Text),
    ("buyer_name", Shape::Text),
    ("buyer_country", Shape::Text),
    ("buyer_vat_id", Shape::Text),
    ("currency", Shape::Text),
    ("subtotal", Shape::Decimal),
    ("tax", Shape::Decimal),
    ("total", Shape::Decimal),
    ("pdf", Shape::Text),
    ("xml", Shape::Text),
    ("note", Shape::Text),
];

struct Archive<'a> {
    /// Dropping it would finish the ZIP, and one that an error has cut short must not look whole.
    zip: ManuallyDrop<ZipWriter<StreamWriter<&'a mut (dyn Write + Send)>>>,
    options: SimpleFileOptions,
    /// The names in use. They are in lower case, since some file systems ignore case.
    names: HashSet<String>,
}

pub fn write(
    connection: &mut PgConnection,
    setup: &Setup,
    month: Month,
    now: Instant,
    out: &mut (dyn Write + Send),
) -> Result<()> {
    let last_day = month.last_day();
    let dated = DateTime::from_date_and_time(
        last_day.year() as u16,
        last_day.month() as u8,
        last_day.day() as u8,
        0,
        0,
        0,
    );
    let mut archive = Archive {
        zip: ManuallyDrop::new(ZipWriter::new_stream(out)),
        options: SimpleFileOptions::default().last_modified_time(dated.unwrap_or_default()),
        names: HashSet::new(),
    };
    // Even where the month is still open, its reports and its documents then agree.
    let issued = db::in_snapshot(connection, |connection| {
        archive.add_reports(connection, month, now)?;
        month_end::documents(connection, month)
    })?;

    let add = |document| archive.add_document(connection, setup, document);
    let index = issued.into_iter().map(add).collect::<Result<Vec<_>>>()?;
    archive.add("index.csv", |out| {
        write_table(Format::Csv, &headings(&INDEX), index.into_iter().map(Ok), out)
    })?;
    ManuallyDrop::into_inner(archive.zip).finish().during(WRITING)?.flush().during(WRITING)
}

impl Archive<'_> {
    fn add(&mut self, name: &str, fill: impl FnOnce(&mut (dyn Write + Send)) -> Result<()>) -> Result<()> {
        self.zip.start_file(name, self.options).during(WRITING)?;
        let mut out = BufWriter::new(&mut *self.zip);
        fill(&mut out)?;
        out.flush().during(WRITING)
    }

    fn add_reports(&mut self, connection: &mut PgConnection, month: Month, now: Instant) -> Result<()> {
        let (first_day, until) = (Some(month.first_day()), Some(month.next().first_day()));
        let last_day = month.last_day();
        let mut listings = vec![
            (
                "journal",
                reports::as_of(connection, "accounting_journal", Some(last_day))?
                    .between(first_day, until)?,
            ),
            ("vat", reports::vat_return(connection, Period::Month(month), DatedBy::Issue)?),
            ("vat_by_supply", reports::vat_return(connection, Period::Month(month), DatedBy::Supply)?),
            ("ec_sales_list", reports::find(connection, "ec_sales_list")?.between(first_day, until)?),
        ];
        for name in ["aged_receivables", "trial_balance", "deferred_revenue"] {
            listings.push((name, reports::as_of(connection, name, Some(last_day))?));
        }
        listings.into_iter().try_for_each(|(name, listing)| {
            self.add(&format!("{name}.csv"), |out| listing.write(connection, Format::Csv, now, out))
        })
    }

    /// Gives its row of the index.
    fn add_document(
        &mut self,
        connection: &mut PgConnection,
        setup: &Setup,
        document: Issued,
    ) -> Result<Record> {
        // RE/1 and RE-1 would otherwise be one file.
        let mut stem = document.number.clone();
        while !self.names.insert(FileFormat::Pdf.file_name(&stem).to_lowercase()) {
            stem.push('_');
        }
        let mut add = |format: FileFormat| {
            let content = documents::file(connection, setup, document.client_id, &document.number, format)?;
            let name = format.file_name(&stem);
            self.add(&name, |out| out.write_all(&content).during(WRITING)).map(|()| name)
        };
        let pdf = add(FileFormat::Pdf)?;
        let (xml, note) = match add(FileFormat::Ubl) {
            Err(Error::Refused(Refusal::NoXml { cause })) => (None, Some(cause)),
            name => (Some(name?), None),
        };
        let kind = if document.subtotal < 0.into() { "credit_note" } else { "invoice" };
        Ok(vec![
            Some(document.number),
            Some(kind.into()),
            Some(document.issued_on.to_string()),
            Some(document.client),
            Some(document.buyer_name),
            Some(document.buyer_country),
            document.buyer_vat_id,
            Some(document.currency),
            Some(document.subtotal.to_string()),
            Some(document.tax.to_string()),
            Some(document.total.to_string()),
            Some(pdf),
            xml,
            note,
        ])
    }
}
