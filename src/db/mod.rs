//! Connections to PostgreSQL, and the transactions and locks that the floors above share.

pub mod accountant;
mod address;
pub mod backup;
mod citus;
pub mod cluster;
mod errors;
mod install;
pub mod local_time;
pub mod mappings;
mod pool;
pub mod queue;
pub mod replica;
pub mod restore;
pub mod rows;
#[rustfmt::skip]
pub mod schema;
mod session;
pub mod siblings;
mod sql_files;
pub mod staging;
pub mod task;
pub mod uploads;

use diesel::connection::SimpleConnection;
use diesel::prelude::*;
use diesel::query_builder::{AsQuery, QueryId};
use diesel::query_dsl::methods::ExecuteDsl;
use diesel::sql_types::{BigInt, Bool, Numeric, SqlType, Text};
use rust_decimal::Decimal;

pub use address::Address;
pub use citus::distribute;
pub use errors::is_lock_timeout;
pub use install::{install, is_current, lost_durability};
pub use pool::Pool;
use schema::{
    client_users, clients, deliveries, policies, policy_versions, sign_ins, staff, users, webhooks,
};
pub use session::connect;

use crate::values::error::{Error, Result, refusal};
use crate::values::ids::ClientId;

diesel::allow_tables_to_appear_in_same_query!(client_users, clients, sign_ins, staff, users);
diesel::allow_tables_to_appear_in_same_query!(deliveries, webhooks);
diesel::allow_tables_to_appear_in_same_query!(policies, policy_versions);

define_sql_function! {
    /// A name in the form that matches whatever its letter case.
    fn folded(name: Text) -> Text;
}

/// The result of an SQL function that returns nothing.
#[derive(SqlType, QueryId)]
#[diesel(postgres_type(oid = 2278, array_oid = 0))]
pub struct Void;

/// Calls an SQL function that returns nothing.
pub fn call<F>(connection: &mut PgConnection, function: F) -> Result<()>
where
    F: Expression<SqlType = Void>,
    diesel::dsl::select<F>: AsQuery + ExecuteDsl<PgConnection>,
{
    ExecuteDsl::execute(diesel::select(function), connection)?;
    Ok(())
}

pub fn ping(connection: &mut PgConnection) -> Result<()> {
    Ok(connection.batch_execute("SELECT 1")?)
}

/// Runs `work` in a transaction, and keeps its changes only if `keep` is true.
pub fn transaction_kept_if<T>(
    connection: &mut PgConnection,
    keep: bool,
    work: impl FnOnce(&mut PgConnection) -> Result<T>,
) -> Result<T> {
    if keep {
        return connection.transaction(work);
    }
    rolled_back(connection, |connection| {
        let value = work(connection)?;
        // A trial must meet the checks that would otherwise wait for the commit.
        connection.batch_execute("SET CONSTRAINTS ALL IMMEDIATE")?;
        Ok(value)
    })
}

/// Runs `work` in a transaction that is always undone, and gives its result.
pub fn rolled_back<T>(
    connection: &mut PgConnection,
    work: impl FnOnce(&mut PgConnection) -> Result<T>,
) -> Result<T> {
    let mut outcome = None;
    let undone = connection.transaction(|connection| {
        outcome = Some(work(connection));
        Err::<(), _>(diesel::result::Error::RollbackTransaction)
    });
    match (outcome, undone) {
        (Some(outcome), Err(diesel::result::Error::RollbackTransaction)) => outcome,
        (_, Err(cause)) => Err(cause.into()),
        (_, Ok(())) => Err(Error::Unavailable("a trial run was not rolled back".into())),
    }
}

/// Runs `work` on one unchanging view of the database.
pub fn in_snapshot<T>(
    connection: &mut PgConnection,
    work: impl FnOnce(&mut PgConnection) -> Result<T>,
) -> Result<T> {
    connection.build_transaction().repeatable_read().read_only().run(work)
}

/// Runs `work` in a transaction, and again where PostgreSQL chose it to end a deadlock.
pub fn transaction_with_retries<T>(
    connection: &mut PgConnection,
    mut work: impl FnMut(&mut PgConnection) -> Result<T>,
) -> Result<T> {
    for _ in 0..3 {
        match connection.transaction(&mut work) {
            Err(error) if errors::is_deadlock(&error) => {}
            outcome => return outcome,
        }
    }
    connection.transaction(work)
}

/// Gives each client a transaction, so that one's failure does not stop the rest. The first failure is returned.
pub fn for_each_client(
    connection: &mut PgConnection,
    client_ids: impl IntoIterator<Item = ClientId>,
    mut work: impl FnMut(&mut PgConnection, ClientId) -> Result<()>,
) -> Result<()> {
    let mut first_failure = Ok(());
    for client_id in client_ids {
        let outcome = connection.transaction(|connection| work(connection, client_id));
        let naming_client =
            |error: Error| error.map_refusal(|cause| refusal!(Failed, "client {client_id}: {cause}"));
        first_failure = first_failure.and(outcome.map_err(naming_client));
    }
    first_failure
}

define_sql_function! {
    #[sql_name = "ledger.in_currency"]
    fn with_minor_digits(amount: Numeric) -> Numeric;
}

/// Gives the amount with the currency's decimals, and refuses one that would need rounding.
pub fn in_currency(connection: &mut PgConnection, amount: Decimal) -> Result<Decimal> {
    Ok(diesel::select(with_minor_digits(amount)).get_result(connection)?)
}

/// Makes the rest of the transaction use indexes, as its plans would not suit the tables once it has filled them.
/// `sql/kept_plans.sql` does the same for functions.
pub fn expect_growth(connection: &mut PgConnection) -> Result<()> {
    Ok(connection.batch_execute("SET LOCAL enable_seqscan = off")?)
}

/// Makes other transactions that lock the same name wait until this one ends.
pub fn advisory_lock(connection: &mut PgConnection, name: &str) -> Result<()> {
    diesel::sql_query("SELECT pg_advisory_xact_lock(hashtext('tarifa'), hashtext($1))")
        .bind::<Text, _>(name)
        .execute(connection)?;
    Ok(())
}

/// The answer of a query that selects one text column named `text`.
#[derive(QueryableByName)]
pub struct TextRow {
    #[diesel(sql_type = Text)]
    pub text: String,
}

/// The answer of a query that selects a client's id, as `id`.
#[derive(QueryableByName)]
pub struct IdRow {
    #[diesel(sql_type = BigInt)]
    pub id: ClientId,
}

/// Evaluates an SQL condition that has no parameters.
fn holds(connection: &mut PgConnection, condition: &str) -> Result<bool> {
    Ok(diesel::select(diesel::dsl::sql::<Bool>(condition)).get_result(connection)?)
}

pub fn quoted_name(name: &str) -> String {
    format!("\"{}\"", name.replace('"', "\"\""))
}
