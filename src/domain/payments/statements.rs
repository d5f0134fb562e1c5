//! Importing what a bank says: its statements, and its own tables. `sql/import/statements.sql` books them.

use std::fs::File;

use chrono::NaiveDate;
use diesel::connection::SimpleConnection;
use diesel::prelude::*;
use indicatif::ProgressBar;
use rust_decimal::Decimal;
use serde_json::json;

use crate::db::local_time;
use crate::db::staging::{self, BATCH_ROWS, Import, Outcome};
use crate::domain::catalog::installation;
use crate::runtime::secret;
use crate::values::clock::Instant;
use crate::values::error::{Result, refuse};
use crate::values::statement::{Entry, Format, Item, Statement};
use crate::values::tabular::{self, Column, Kind, Origin, ReadOptions, Table};

const MAX_STATEMENTS: u64 = 10_000;
const SAMPLE_ENTRIES: usize = 5;

pub const TABLE: Import = Import {
    noun: "bank_row",
    columns: &[
        Column::optional("reference", Kind::Label)
            .also_called("transactionid bankreference entryreference bankreferenz transactionreference id referência"),
        Column::required("received_on", Kind::Moment).in_the_past().also_called(
            "bookingdate bookeddate buchungstag buchungsdatum buchung boekdatum boekingsdatum postingdate postdate \
            completeddate datecompleted datecompletedutc transactiondate dateopération datedopération datamovimento \
            datamov datalançamento fechaoperación date datum data fecha valuedate valutadatum wertstellung",
        ),
        Column::optional("amount", Kind::Signed)
            .of_money()
            .also_called("amount transactionamount betrag umsatz bedrag montant montante importe importo valor value"),
        Column::optional("credit", Kind::Signed).of_money().also_called(
            "credit creditamount moneyin paidin amountin deposit deposits haben gutschrift eingang crédito crédit",
        ),
        Column::optional("debit", Kind::Signed).of_money().also_called(
            "debit debitamount moneyout paidout amountout withdrawal withdrawals soll belastung ausgang débito débit",
        ),
        Column::optional("direction", Kind::Parsed(tabular::direction)).also_called(
            "debitcredit creditdebit creditdebitindicator cdtdbtind dc cd drcr crdr afbij sh sollhaben \
            sollhabenkennzeichen inout sign",
        ),
        Column::optional("client", Kind::Label),
        Column::optional("invoice", Kind::Label),
        Column::optional("text", Kind::Text).also_called(
            "verwendungszweck remittanceinformation purpose mededelingen omschrijving omschrijving1 description \
            transactiondescription descrição descritivo libellé concepto details narrative buchungstext \
            + paymentreference reference memo message",
        ),
        Column::optional("payer", Kind::Label).also_called(
            "payername counterparty counterpartyname partnername beguenstigterzahlungspflichtiger \
            begünstigterzahlungspflichtiger namezahlungsbeteiligter zahlungspflichtiger auftraggeberempfänger \
            auftraggeber naamtegenpartij naamomschrijving payee name",
        ),
        Column::optional("iban", Kind::Label).also_called(
            "counterpartyiban partneriban payeriban kontonummeriban ibanzahlungsbeteiligter tegenrekening \
            tegenrekeningibanbban",
        ),
        Column::optional("account", Kind::Label).also_called("auftragskonto ibanauftragskonto rekening ibanbban"),
        Column::optional("end_to_end_id", Kind::Label)
            .also_called("endtoendreference kundenreferenzendtoend endtoendreferenz transactiereferentie"),
        Column::optional("batch", Kind::Label).also_called("batchid batchreference sammlerreferenz"),
        Column::optional("kind", Kind::Text).also_called("buchungstext buchungsart umsatzart vorgang + redenretour"),
    ],
    fills: "bank_entries, bank_sightings, bank_receipts, payments, ledger_entries",
};

/// Imports a bank's own table. Tables whose columns are mapped alike give an entry the same text, so they count as
/// one format.
pub fn load_table(
    connection: &mut PgConnection,
    table: &mut Table,
    now: Instant,
    progress: &ProgressBar,
) -> Result<Outcome> {
    let layout = table.layout();
    let format = match layout.origin {
        Origin::OwnNames if table.has_column("reference") => "payments".into(),
        _ => format!("table {:.16}", hex::encode(secret::digest(&json!(layout.mapping.sources).to_string()))),
    };
    connection.transaction(|connection| {
        connection.batch_execute("SELECT import.begin_statements()")?;
        staging::insert(
            connection,
            "staged_statements",
            vec![json!({ "format": format, "layout": layout.key })],
        )?;
        TABLE.load(connection, table, now, progress)
    })
}

/// What a file of statements held.
#[derive(Default)]
pub struct Contents {
    pub format: String,
    pub entries: u64,
    pub not_booked: u64,
    /// The first entries: each one's day and amount, and its first part's name and text.
    pub sample: Vec<(NaiveDate, Decimal, Option<String>, Option<String>)>,
}

struct Stager<'a> {
    connection: &'a mut PgConnection,
    decimals: u32,
    today: NaiveDate,
    statements: Vec<serde_json::Value>,
    parts: Vec<serde_json::Value>,
    contents: Contents,
}

pub fn load(
    connection: &mut PgConnection,
    (format, file): (Format, &File),
    options: &ReadOptions,
    now: Instant,
) -> Result<(Contents, Outcome)> {
    let (books, today) = (installation::get(connection)?, local_time::date(connection, now)?);
    connection.batch_execute("SELECT import.begin_statements()")?;
    let decimals = books.minor_digits.unsigned_abs();
    let (statements, parts, contents) = Default::default();
    let mut stager = Stager { connection, decimals, today, statements, parts, contents };
    format.read(file, options, &books.currency, &mut |item| match item {
        Item::Entry(entry) => stager.entry(entry),
        Item::Statement(statement) => stager.statement(statement),
        Item::NotBooked => {
            stager.contents.not_booked += 1;
            Ok(())
        }
    })?;

    let Stager { connection, statements, parts, contents, .. } = stager;
    staging::insert(connection, "staged_parts", parts)?;
    staging::insert(connection, "staged_statements", statements)?;
    staging::take_turn(connection, now)?;
    Ok((contents, Import { noun: "statement", ..TABLE }.store(connection)?))
}

impl Stager<'_> {
    fn entry(&mut self, Entry { booked_on, reference, batch, text, parts }: Entry) -> Result<()> {
        self.contents.entries += 1;
        let number = self.contents.entries;
        if let Some(first) = parts.first().filter(|_| self.contents.sample.len() < SAMPLE_ENTRIES) {
            let amount = parts.iter().map(|part| part.amount).sum();
            self.contents.sample.push((booked_on, amount, first.name.clone(), first.text.clone()));
        }
        for (position, part) in (1..).zip(parts) {
            if part.amount.normalize().scale() > self.decimals {
                refuse!(
                    BadFile,
                    "entry {number} of the file: {} has more decimals than the currency",
                    part.amount
                );
            } else if booked_on > self.today && (part.amount > Decimal::ZERO || part.is_return) {
                refuse!(
                    BadFile,
                    "entry {number} of the file is booked on {booked_on}; import it on that day or later"
                );
            }
            let mut record = json!(part);
            for (column, value) in [
                ("statement", json!(self.statements.len())),
                ("entry", json!(number)),
                ("position", json!(position)),
                ("booked_on", json!(booked_on)),
                ("entry_reference", json!(reference)),
                ("batch", json!(batch)),
                ("entry_text", json!(text)),
            ] {
                record[column] = value;
            }
            self.parts.push(record);
            if self.parts.len() == BATCH_ROWS {
                staging::insert(self.connection, "staged_parts", std::mem::take(&mut self.parts))?;
            }
        }
        Ok(())
    }

    fn statement(&mut self, Statement { format, name, account, opening, closing }: Statement) -> Result<()> {
        if self.statements.len() as u64 == MAX_STATEMENTS {
            refuse!(BadFile, "the file is over the limit of {MAX_STATEMENTS} statements");
        }
        // One balance alone cannot be checked, or followed by another statement's.
        let (opening, closing) = opening.zip(closing).unzip();
        self.statements.push(json!({
            "statement": self.statements.len(), "format": format, "name": name, "account": account,
            "opened_on": opening.map(|balance| balance.day), "opening": opening.map(|balance| balance.amount),
            "closed_on": closing.map(|balance| balance.day), "closing": closing.map(|balance| balance.amount),
        }));
        self.contents.format = format;
        Ok(())
    }
}
