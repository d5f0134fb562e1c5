//! What stands between a month and its lock. The rules are in `sql/pages/month_end.sql`.

use chrono::NaiveDate;
use diesel::PgConnection;
use rust_decimal::Decimal;

use crate::db::local_time;
use crate::db::rows::{query, rows};
use crate::values::clock::Instant;
use crate::values::error::{Result, refuse};
use crate::values::ids::ClientId;
use crate::values::period::Month;

rows! {
    pub struct Unfinished {
        pub matter: String,
        pub count: i64,
        /// Below `/admin`.
        pub link: String,
    }

    /// An account's balance beside the sum of its documents. A debit is positive.
    pub struct Tie {
        pub account: String,
        pub purpose: String,
        pub ledger: Decimal,
        /// These three are None where the ledger is the only record.
        pub documents: Option<String>,
        pub link: Option<String>,
        pub documented: Option<Decimal>,
    }

    pub struct Issued {
        pub client_id: ClientId,
        pub client: String,
        pub number: String,
        pub issued_on: NaiveDate,
        pub buyer_name: String,
        pub buyer_country: String,
        pub buyer_vat_id: Option<String>,
        pub currency: String,
        pub subtotal: Decimal,
        pub tax: Decimal,
        pub total: Decimal,
    }
}

impl Tie {
    pub fn difference(&self) -> Option<Decimal> {
        self.documented.map(|documented| self.ledger - documented)
    }
}

pub fn require_begun(connection: &mut PgConnection, month: Month, now: Instant) -> Result<()> {
    if month.first_day() > local_time::date(connection, now)? {
        refuse!(MonthHasNotBegun);
    }
    Ok(())
}

pub fn unfinished(connection: &mut PgConnection, month: Month) -> Result<Vec<Unfinished>> {
    let sql = query("SELECT * FROM pages.unfinished($1, $2)");
    sql.with(month.first_day()).with(month.next().first_day()).all(connection)
}

pub fn ties(connection: &mut PgConnection, month: Month) -> Result<Vec<Tie>> {
    query("SELECT * FROM pages.ties($1)").with(month.last_day()).all(connection)
}

/// The month's invoices and credit notes, in order of issue. Those of another system are not among them.
pub fn documents(connection: &mut PgConnection, month: Month) -> Result<Vec<Issued>> {
    let sql = "
        SELECT
            client_id, buyer_email::text AS client, number, issued_on, buyer_name::text, buyer_country, buyer_vat_id,
            currency, subtotal, tax, total
        FROM invoices
        WHERE issued_on BETWEEN $1 AND $2 AND NOT is_carried_over
        ORDER BY issued_on, id";
    query(sql).with(month.first_day()).with(month.last_day()).all(connection)
}
