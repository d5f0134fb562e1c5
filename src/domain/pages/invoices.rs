//! Lists of invoices, what has settled one, and its disputes.

use chrono::{NaiveDate, NaiveDateTime};
use diesel::PgConnection;
use rust_decimal::Decimal;

use super::list::{List, Source, Wanted};
use crate::db::TextRow;
use crate::db::rows::{query, rows};
use crate::domain::services::ServiceKey;
use crate::values::error::Result;
use crate::values::ids::ClientId;
use crate::values::kinds::{InvoiceStatus, SettlementKind};
use crate::values::language::Words;

rows! {
    pub struct InvoiceRow {
        pub number: String,
        pub client_id: ClientId,
        pub client: String,
        pub issued_on: NaiveDate,
        pub due_on: NaiveDate,
        pub total: Decimal,
        pub amount_due: Decimal,
        pub status: InvoiceStatus,
    }

    pub struct FirstInvoice {
        pub number: String,
        pub total: Decimal,
        pub amount_due: Decimal,
        pub due_on: NaiveDate,
    }

    pub struct Settlement {
        pub kind: SettlementKind,
        pub reference: String,
        pub date: NaiveDate,
        pub amount: Decimal,
        pub is_by_card: bool,
        /// It is known for as long as the card is stored.
        pub last_four: Option<String>,
    }

    pub struct Dispute {
        pub position: i32,
        pub opened_at: NaiveDateTime,
        pub amount: Decimal,
        pub message: String,
        pub comparison: Option<String>,
        pub answer: Option<String>,
        pub credit_note: Option<String>,
        pub is_open: bool,
    }
}

/// A status is first narrowed by something with an index, since working it out for every invoice is slow.
const CONDITIONS: &str = "
    WHERE ($1 IS NULL OR client_id = $1) AND ($3 IS NULL OR issued_on >= $3) AND ($4 IS NULL OR issued_on <= $4)
        AND CASE coalesce($2, 'all')
            WHEN 'all' THEN true
            WHEN 'open' THEN true
            WHEN 'overdue' THEN due_on < (SELECT rating.today($6))
            WHEN 'credit_note' THEN subtotal < 0
            WHEN 'written_off' THEN (client_id, number) IN (
                SELECT client_id, invoice FROM ledger_entries WHERE kind = 'write_off'
            ) AND (SELECT status FROM ledger.invoice_state(invoice, NULL)) = $2
            ELSE (SELECT status FROM ledger.invoice_state(invoice, NULL)) = $2
        END";

const INVOICES: Source<'_> = Source {
    order: "issued_on DESC, id DESC",
    sortable: &["number", "client", "issued_on", "total"],
    shown: "
        SELECT page.*, state.*
        FROM page
        CROSS JOIN LATERAL (
            SELECT invoices FROM invoices WHERE (client_id, number) = (page.client_id, page.number) LIMIT 1
        ) AS whole (invoice)
        CROSS JOIN LATERAL ledger.invoice_state(whole.invoice, rating.today($6)) AS state",
    added: Some((
        "total",
        "(SELECT amount_due FROM open_invoices WHERE (client_id, invoice) = (entry.client_id, entry.number))",
    )),
    ..Source::PLAIN
};

pub fn list(connection: &mut PgConnection, wanted: &Wanted) -> Result<List<InvoiceRow>> {
    let invoices = if wanted.search.is_some() { "pages.invoices_found($1, $5, NOT $8)" } else { "invoices" };
    // This condition stays outside the CASE, so that PostgreSQL can make a join of it.
    let only_open = match wanted.status.as_deref() {
        Some("open" | "overdue") => {
            "AND (client_id, number) IN (SELECT client_id, invoice FROM open_invoices)"
        }
        _ => "",
    };
    let matching = format!(
        "SELECT client_id, number, id, issued_on, due_on, total, buyer_name AS client
        FROM {invoices} AS invoice {CONDITIONS} {only_open}"
    );
    Source { matching: &matching, ..INVOICES }.load(connection, wanted)
}

/// The invoice that ordering a plan has issued.
pub fn first_of(connection: &mut PgConnection, service: ServiceKey) -> Result<Option<FirstInvoice>> {
    let sql = "
        SELECT number, total, due_on, (SELECT amount_due FROM ledger.invoice_state(invoices, NULL))
        FROM invoices
        WHERE client_id = $1 AND number IN (SELECT invoice FROM invoice_lines WHERE (client_id, service_id) = ($1, $2))
        ORDER BY id
        LIMIT 1";
    query(sql).with(service.client_id).with(service.service_id).optional(connection)
}

pub fn settlements(
    connection: &mut PgConnection,
    client_id: ClientId,
    number: &str,
) -> Result<Vec<Settlement>> {
    let sql = "
        SELECT
            settlement.*,
            EXISTS (SELECT FROM payments WHERE (client_id, reference, method) = ($1, settlement.reference, 'card'))
                AS is_by_card,
            (
                SELECT min(last_four)
                FROM charge_attempts AS attempt
                JOIN credit_cards AS card ON (card.client_id, gateway_token) = ($1, card_token)
                WHERE (attempt.client_id, charge_id) = ($1, settlement.reference)
            ) AS last_four
        FROM ledger.settlements($1, $2) AS settlement
        ORDER BY date, reference, kind";
    query(sql).with(client_id).with(number).all(connection)
}

impl Settlement {
    /// Whether the client's own money did it, so that it can have a receipt.
    pub fn is_payment(&self) -> bool {
        matches!(self.kind, SettlementKind::Payment | SettlementKind::Credit)
    }

    pub fn in_words(&self, words: &Words) -> String {
        let phrase = match (self.kind, &self.last_four) {
            (SettlementKind::Payment, Some(card)) => words.say("paid-by-card-ending").with("card", card),
            (SettlementKind::Payment, None) if self.is_by_card => words.say("paid-by-card"),
            (SettlementKind::Payment, None) => words.say("paid-by-transfer"),
            (SettlementKind::Credit, _) => words.say("paid-from-credit"),
            (SettlementKind::Grant, _) => words.say("paid-from-grant"),
            (SettlementKind::CreditNote, _) => words.say("settled-by-note"),
            (SettlementKind::WriteOff, _) => words.say("settled-by-write-off"),
        };
        phrase.with("amount", self.amount).with("day", self.date).to_string()
    }
}

pub fn disputes(connection: &mut PgConnection, client_id: ClientId, number: &str) -> Result<Vec<Dispute>> {
    let sql = "
        SELECT
            position, pages.local(opened_at) AS opened_at, amount, message, comparison, answer, credit_note,
            settled_at IS NULL AS is_open
        FROM disputes
        WHERE (client_id, invoice) = ($1, $2)
        ORDER BY position";
    query(sql).with(client_id).with(number).all(connection)
}

/// The documents that credit or correct this one.
pub fn later_documents(
    connection: &mut PgConnection,
    client_id: ClientId,
    number: &str,
) -> Result<Vec<String>> {
    let sql = "
        SELECT DISTINCT invoice AS text FROM invoice_lines
        WHERE (client_id, corrects) = ($1, $2) AND invoice <> $2
        ORDER BY invoice";
    let found: Vec<TextRow> = query(sql).with(client_id).with(number).all(connection)?;
    Ok(found.into_iter().map(|row| row.text).collect())
}
