//! All that has happened to a client, or to one of their services or invoices.

use chrono::NaiveDateTime;
use diesel::PgConnection;
use rust_decimal::Decimal;

use super::list::{List, Source, Wanted};
use crate::db::rows::rows;
use crate::values::error::Result;

rows! {
    pub struct Happening {
        pub at: NaiveDateTime,
        pub has_time: bool,
        /// `sql/pages/timeline.sql` has the kinds.
        pub kind: String,
        pub subject: Option<String>,
        pub amount: Option<Decimal>,
        pub detail: Option<String>,
        pub earlier: Option<String>,
        pub actor: Option<String>,
        /// The service or invoice that it concerns.
        pub about: Option<String>,
    }
}

/// `Wanted::status` is the number of an invoice, whose settlements are then shown too.
const TIMELINE: Source<'_> = Source {
    matching: "
        SELECT * FROM pages.timeline($1) WHERE ($7 IS NULL OR service_id = $7) AND ($2 IS NULL OR invoice = $2)

        UNION ALL

        SELECT date, false, 'settled_by_' || kind, reference, amount, NULL, NULL, NULL, NULL, $2
        FROM ledger.settlements($1, $2)",
    // Within a day whose times are not known, a document comes before what settles it.
    order: "at DESC, kind IN ('invoice', 'credit_note', 'service_started'), kind = 'action', subject DESC",
    shown: "
        SELECT
            at, has_time, kind, subject, amount, actor,
            coalesce((SELECT ref::text FROM service_refs WHERE service_id = page.service_id), invoice) AS about,
            pages.in_local_time(detail) AS detail, pages.in_local_time(earlier) AS earlier
        FROM page",
    ..Source::PLAIN
};

pub fn load(connection: &mut PgConnection, wanted: &Wanted) -> Result<List<Happening>> {
    TIMELINE.load(connection, wanted)
}
