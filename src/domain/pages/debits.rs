//! Files of direct debits, and what waits for the next one.

use chrono::NaiveDate;
use diesel::PgConnection;
use rust_decimal::Decimal;

use super::list::{List, Source, Wanted};
use crate::db::rows::{query, rows};
use crate::domain::payments::debits::{DebitFile, FILE_COLUMNS};
use crate::values::clock::Instant;
use crate::values::error::Result;
use crate::values::ids::ClientId;

rows! {
    pub struct DebitRow {
        pub id: String,
        pub client_id: ClientId,
        pub client: String,
        pub invoice: String,
        pub amount: Decimal,
        pub state: String,
        pub reason: Option<String>,
    }

    /// Open invoices under a mandate that are in no file.
    pub struct Debitable {
        pub invoices: i64,
        pub total: Decimal,
        pub last_due_on: Option<NaiveDate>,
    }
}

const FILES: Source<'_> = Source {
    matching: "SELECT * FROM debit_files",
    order: "created_at DESC, id",
    shown: FILE_COLUMNS,
    ..Source::PLAIN
};

/// `Wanted::status` is the file's id.
const DEBITS: Source<'_> = Source {
    matching: "
        SELECT
            id, payer_id AS client_id, invoice, amount, state, coalesce(return_reason, withdrawn_because) AS reason
        FROM direct_debits
        WHERE file_id = $2 AND ($5 IS NULL OR strpos(lower(id || ' ' || invoice), lower($5)) > 0
            OR payer_id IN (SELECT id FROM clients WHERE strpos(search_text, searchable($5)) > 0))",
    order: "id",
    shown: "SELECT page.*, (SELECT name::text FROM clients WHERE id = page.client_id) AS client FROM page",
    ..Source::PLAIN
};

pub fn files(connection: &mut PgConnection, wanted: &Wanted) -> Result<List<DebitFile>> {
    FILES.load(connection, wanted)
}

pub fn in_file(connection: &mut PgConnection, file_id: &str, wanted: Wanted) -> Result<List<DebitRow>> {
    DEBITS.load(connection, &wanted.with_status(file_id))
}

pub fn debitable(connection: &mut PgConnection, now: Instant) -> Result<Debitable> {
    let sql = "
        SELECT count(*) AS invoices, coalesce(sum(amount_due), 0) AS total, max(due_on) AS last_due_on
        FROM payments.debitable_invoices($1)";
    query(sql).with(now).one(connection)
}
