//! Closing: issues the invoices that are due, one bucket of clients to a transaction.

use chrono::NaiveDate;
use diesel::prelude::*;
use diesel::sql_types::{Date, Integer, Nullable, Numeric, Text, Timestamptz};
use indicatif::ProgressBar;
use rust_decimal::Decimal;

use crate::catalog::installation;
use crate::clock::Instant;
use crate::db::schema::buckets;
use crate::db::{self, local_time};
use crate::error::{Result, refuse};

#[derive(Clone, Copy)]
pub struct Close {
    pub until: NaiveDate,
    pub is_dry_run: bool,
}

/// A document that was issued, or a client whose invoice waits.
#[derive(Debug, QueryableByName)]
pub struct Outcome {
    #[diesel(sql_type = Text)]
    pub client: String,
    #[diesel(sql_type = Nullable<Text>)]
    pub number: Option<String>,
    #[diesel(sql_type = Date)]
    pub period_end: NaiveDate,
    #[diesel(sql_type = Nullable<Numeric>)]
    pub subtotal: Option<Decimal>,
    #[diesel(sql_type = Nullable<Numeric>)]
    pub tax: Option<Decimal>,
    #[diesel(sql_type = Nullable<Numeric>)]
    pub total: Option<Decimal>,
    #[diesel(sql_type = Nullable<Text>)]
    pub waits_because: Option<String>,
}

impl Close {
    /// Each bucket commits by itself, so a close that is cut short is finished by the next.
    pub fn run(
        self,
        connection: &mut PgConnection,
        now: Instant,
        progress: &ProgressBar,
    ) -> Result<Vec<Outcome>> {
        installation::get(connection)?;
        let today = local_time::date(connection, now)?;
        if self.until > today {
            refuse!(
                "{} is in the future: today is {today}, and periods are billed once they have ended",
                self.until
            );
        }
        let buckets: Vec<i32> = buckets::table.select(buckets::id).order(buckets::id).load(connection)?;
        progress.set_length(buckets.len() as u64);

        let mut outcomes = Vec::new();
        for bucket in buckets {
            outcomes.extend(db::transaction_kept_if(connection, !self.is_dry_run, |connection| {
                Ok(diesel::sql_query("SELECT * FROM billing.close_bucket($1, $2, $3)")
                    .bind::<Integer, _>(bucket)
                    .bind::<Date, _>(self.until)
                    .bind::<Timestamptz, _>(now)
                    .load::<Outcome>(connection)?)
            })?);
            progress.inc(1);
        }
        if self.is_dry_run {
            outcomes.iter_mut().for_each(|outcome| outcome.number = None);
        }
        Ok(outcomes)
    }
}
