//! Closing: issues the invoices that are due, one bucket of clients to a transaction.

use std::{panic, thread};

use chrono::NaiveDate;
use diesel::connection::SimpleConnection;
use diesel::prelude::*;
use diesel::sql_types::{BigInt, Date, Integer, Nullable, Numeric, Text, Timestamptz};
use indicatif::ProgressBar;
use rust_decimal::Decimal;
use serde::Serialize;
use utoipa::ToSchema;

use super::Document;
use super::numbers;
use super::relay::Relay;
use crate::db::schema::{buckets, clients, waiting_invoices};
use crate::db::{self, Address, local_time};
use crate::domain::catalog::{installation, windows};
use crate::domain::credit;
use crate::domain::usage::held;
use crate::values::clock::Instant;
use crate::values::error::{Error, Result, refusal, refuse};
use crate::values::ids::ClientId;

/// With fewer, a close is quick enough on one connection.
const MANY_CLIENTS: i64 = 1000;

#[derive(Clone, Copy)]
pub struct Close {
    pub until: NaiveDate,
    pub is_dry_run: bool,
    pub only_client: Option<ClientId>,
    /// Leaves such totals for staff to release.
    pub unusual: Option<Unusual>,
}

/// A subtotal over `above`, and over `factor` times each of the client's last three.
#[derive(Clone, Copy)]
pub struct Unusual {
    pub above: Decimal,
    pub factor: Decimal,
}

/// A document that was issued, or a client whose invoice waits.
#[derive(Debug, QueryableByName, Serialize, ToSchema)]
#[schema(as = CloseOutcome)]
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
    pub fn until(until: NaiveDate) -> Self {
        Self { until, is_dry_run: false, only_client: None, unusual: None }
    }

    /// Each bucket commits by itself, so a close that is cut short is finished by the next.
    pub fn run(
        self,
        connection: &mut PgConnection,
        now: Instant,
        progress: &ProgressBar,
    ) -> Result<Vec<Outcome>> {
        let buckets = self.prepare(connection, now, progress)?;
        self.close_buckets(connection, buckets.iter(), None, now, progress, |_, _| Ok(()))
    }

    /// A dry run that also gives the largest of the documents that it would issue, up to `most`.
    pub fn preview(
        self,
        connection: &mut PgConnection,
        most: usize,
        now: Instant,
    ) -> Result<(Vec<Outcome>, Vec<Document>)> {
        let (close, progress) = (Self { is_dry_run: true, ..self }, ProgressBar::hidden());
        let buckets = close.prepare(connection, now, &progress)?;
        let mut largest = Vec::<Document>::new();
        let outcomes =
            close.close_buckets(connection, buckets.iter(), None, now, &progress, |connection, issued| {
                for (number, total) in
                    issued.iter().filter_map(|outcome| outcome.number.as_ref().zip(outcome.total))
                {
                    let place = largest.partition_point(|kept| kept.invoice.total.abs() >= total.abs());
                    if place < most {
                        let owner = super::owner(connection, number)?;
                        largest.insert(place, super::document(connection, owner, number)?);
                        largest.truncate(most);
                    }
                }
                Ok(())
            })?;
        Ok((outcomes, largest))
    }

    /// With many clients, a second connection rates one bucket while the first issues another's invoices.
    /// The numbers are the same as on one connection.
    pub fn run_sharing_work(
        self,
        connection: &mut PgConnection,
        address: &Address,
        now: Instant,
        progress: &ProgressBar,
    ) -> Result<Vec<Outcome>> {
        let Some(mut second) = second_connection(connection, address)? else {
            return self.run(connection, now, progress);
        };
        let buckets = self.prepare(connection, now, progress)?;
        let every_other = |skipped| buckets.iter().skip(skipped).step_by(2);
        let (own_relay, other_relay) = Relay::pair();
        let (own, other) = thread::scope(|scope| {
            let other = scope.spawn(|| {
                self.close_buckets(&mut second, every_other(1), Some(other_relay), now, progress, |_, _| {
                    Ok(())
                })
            });
            let own =
                self.close_buckets(connection, every_other(0), Some(own_relay), now, progress, |_, _| Ok(()));
            (own, other.join().unwrap_or_else(|cause| panic::resume_unwind(cause)))
        });
        let mut outcomes: Vec<_> = match (own, other) {
            (Ok(own), Ok(other)) => own.into_iter().chain(other).collect(),
            // One that fails stops the other, whose error then says nothing of the cause.
            (Err(Error::CutShort), Err(error)) => return Err(error),
            (Err(error), _) | (_, Err(error)) => return Err(error),
        };
        outcomes.sort_by(|one, another| one.number.cmp(&another.number));
        Ok(outcomes)
    }

    /// Does what must precede rating, and gives the buckets in order.
    fn prepare(
        self,
        connection: &mut PgConnection,
        now: Instant,
        progress: &ProgressBar,
    ) -> Result<Vec<i32>> {
        installation::get(connection)?;
        let today = local_time::date(connection, now)?;
        if self.until > today {
            refuse!(CloseInTheFuture { until: self.until, today });
        }
        if !self.is_dry_run && self.only_client.is_none() && self.unusual.is_none() {
            // A close by staff is their word that the numbers can go on.
            numbers::confirm_restore(connection)?;
        }
        windows::extend(connection, now)?;
        held::retry(connection, now)?;
        credit::keep_grants(connection, now)?;
        let mut buckets: Vec<i32> = buckets::table.select(buckets::id).order(buckets::id).load(connection)?;
        if has_many_clients(connection)? {
            // Intake locks them first to last, and would otherwise trail a long close until its end.
            buckets.reverse();
        }
        progress.set_length(buckets.len() as u64);
        Ok(buckets)
    }

    fn close_buckets<'a>(
        self,
        connection: &mut PgConnection,
        buckets: impl Iterator<Item = &'a i32>,
        relay: Option<Relay>,
        now: Instant,
        progress: &ProgressBar,
        mut before_commit: impl FnMut(&mut PgConnection, &[Outcome]) -> Result<()>,
    ) -> Result<Vec<Outcome>> {
        let (mut outcomes, mut plan_again_at) = (Vec::new(), 100);
        for bucket in buckets {
            outcomes.extend(db::transaction_kept_if(connection, !self.is_dry_run, |connection| {
                let earlier = relay.as_ref().map(|relay| relay.take_over(connection, *bucket)).transpose()?;
                let issued =
                    diesel::sql_query("SELECT * FROM billing.close_bucket($1, $2, $3, $4, $5, $6, $7)")
                        .bind::<Integer, _>(bucket)
                        .bind::<Date, _>(self.until)
                        .bind::<Timestamptz, _>(now)
                        .bind::<Nullable<BigInt>, _>(self.only_client)
                        .bind::<Nullable<Numeric>, _>(self.unusual.map(|unusual| unusual.above))
                        .bind::<Nullable<Numeric>, _>(self.unusual.map(|unusual| unusual.factor))
                        .bind::<Nullable<BigInt>, _>(earlier.flatten())
                        .load::<Outcome>(connection)?;
                before_commit(connection, &issued).map(|()| issued)
            })?);
            progress.inc(1);
            // A plan made while a table was nearly empty goes on reading all of it.
            if outcomes.len() >= plan_again_at {
                connection.batch_execute("DISCARD PLANS")?;
                plan_again_at = 8 * outcomes.len();
            }
        }
        if self.is_dry_run {
            outcomes.iter_mut().for_each(|outcome| outcome.number = None);
        }
        Ok(outcomes)
    }
}

fn has_many_clients(connection: &mut PgConnection) -> Result<bool> {
    Ok(clients::table.count().get_result::<i64>(connection)? >= MANY_CLIENTS)
}

fn second_connection(connection: &mut PgConnection, address: &Address) -> Result<Option<PgConnection>> {
    if !has_many_clients(connection)? {
        return Ok(None);
    }
    Ok(db::connect(address).inspect_err(|cause| tracing::warn!("closing on one connection: {cause}")).ok())
}

/// The close that bills a client whom an earlier one passed over.
pub fn release(connection: &mut PgConnection, client_id: ClientId) -> Result<Close> {
    let until = waiting_invoices::table
        .find(client_id)
        .select(waiting_invoices::until)
        .first(connection)
        .optional()?;
    let until = until.ok_or_else(|| refusal!(NoWaitingInvoice))?;
    Ok(Close { only_client: Some(client_id), ..Close::until(until) })
}

define_sql_function! {
    #[sql_name = "billing.has_more_to_bill"]
    fn is_unfinished(client: BigInt) -> Bool;
}

pub fn has_more_to_bill(connection: &mut PgConnection, client_id: ClientId) -> Result<bool> {
    Ok(diesel::select(is_unfinished(client_id)).get_result(connection)?)
}
