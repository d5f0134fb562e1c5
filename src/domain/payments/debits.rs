//! Files of SEPA direct debits. `sql/payments` makes them, and books what the bank says of them.

use askama::Template;
use chrono::NaiveDate;
use diesel::prelude::*;
use diesel::sql_types::{BigInt, Date, Nullable, Numeric, Text, Timestamptz};
use rust_decimal::Decimal;
use serde::Serialize;
use utoipa::ToSchema;

use crate::db::rows::{query, rows};
use crate::db::schema::{debit_files, direct_debits};
use crate::values::bank_account::sepa_text;
use crate::values::clock::Instant;
use crate::values::error::{Error, Result, refusal, refuse};
use crate::values::ids::ClientId;

rows! {
    #[derive(Serialize, ToSchema)]
    pub struct DebitFile {
        pub id: String,
        #[schema(value_type = String, format = DateTime)]
        pub created_at: Instant,
        pub collect_on: NaiveDate,
        /// Like the total, without those that are withdrawn.
        pub debits: i64,
        pub total: Decimal,
        pub under_way: i64,
        pub returned: i64,
        pub creditor_id: String,
        pub creditor_name: String,
        pub iban: String,
        pub bic: Option<String>,
    }

    pub struct Debit {
        pub id: String,
        pub invoice: String,
        pub amount: Decimal,
        pub text: String,
        pub mandate: String,
        pub signed_on: NaiveDate,
        pub holder: String,
        pub iban: String,
    }
}

/// The columns of [`DebitFile`], for rows of `debit_files` that are called `page`.
pub const FILE_COLUMNS: &str = "
    SELECT page.*, sums.*
    FROM page
    CROSS JOIN LATERAL (
        SELECT
            count(*) AS debits, coalesce(sum(amount), ledger.zero()) AS total,
            count(*) FILTER (WHERE state = 'under_way') AS under_way,
            count(*) FILTER (WHERE state = 'returned') AS returned
        FROM direct_debits
        WHERE file_id = page.id AND withdrawn_because IS NULL
    ) AS sums";

const DEBITS: &str = "
    SELECT id, invoice, amount, text, mandate, signed_on, holder, iban
    FROM direct_debits AS debit
    JOIN mandates ON reference = mandate
    WHERE file_id = $1";

define_sql_function! {
    #[sql_name = "payments.create_debit_file"]
    fn create_file(day: Nullable<Date>, at: Timestamptz) -> Text;
}

define_sql_function! {
    #[sql_name = "payments.withdraw_debits"]
    fn withdraw_debits(debit_or_file: Text, reason: Text) -> BigInt;
}

define_sql_function! {
    #[sql_name = "payments.return_debit_by_hand"]
    fn return_by_hand(id: Text, fee: Numeric, day: Date, reason: Nullable<Text>, at: Timestamptz) -> BigInt;
}

/// Makes a file that collects on this day, or else on the earliest that is possible.
pub fn create(connection: &mut PgConnection, day: Option<NaiveDate>, now: Instant) -> Result<DebitFile> {
    let id: String = diesel::select(create_file(day, now)).get_result(connection)?;
    file(connection, &id)
}

pub fn file(connection: &mut PgConnection, id: &str) -> Result<DebitFile> {
    let sql = format!("WITH page AS (SELECT * FROM debit_files WHERE id = upper($1)) {FILE_COLUMNS}");
    query(sql).with(id).optional(connection)?.ok_or_else(|| refusal!(UnknownDebit { id: id.into() }))
}

pub fn is_file(connection: &mut PgConnection, id: &str) -> Result<bool> {
    Ok(diesel::select(diesel::dsl::exists(debit_files::table.find(id))).get_result(connection)?)
}

pub fn of_payer(connection: &mut PgConnection, file_id: &str, client_id: ClientId) -> Result<Vec<Debit>> {
    query(format!("{DEBITS} AND debit.payer_id = $2 ORDER BY id"))
        .with(file_id)
        .with(client_id)
        .all(connection)
}

pub fn any_under_way(connection: &mut PgConnection, client_id: ClientId) -> Result<bool> {
    let own = direct_debits::table.filter(direct_debits::payer_id.eq(client_id));
    Ok(diesel::select(diesel::dsl::exists(own.filter(direct_debits::state.eq("under_way"))))
        .get_result(connection)?)
}

define_sql_function! {
    #[sql_name = "payments.debited_amount"]
    fn debited_amount(client: BigInt, at: Timestamptz) -> Numeric;
}

/// What of a client's debt is in a file, or waits for one.
pub fn collecting(connection: &mut PgConnection, client_id: ClientId, now: Instant) -> Result<Decimal> {
    Ok(diesel::select(debited_amount(client_id, now)).get_result(connection)?)
}

/// Gives how many were under way.
pub fn withdraw(connection: &mut PgConnection, debit_or_file: &str, reason: &str) -> Result<i64> {
    Ok(diesel::select(withdraw_debits(debit_or_file, reason)).get_result(connection)?)
}

/// Gives the payer.
pub fn record_return(
    connection: &mut PgConnection,
    id: &str,
    (day, fee): (NaiveDate, Decimal),
    code: Option<&str>,
    now: Instant,
) -> Result<ClientId> {
    Ok(diesel::select(return_by_hand(id, fee, day, code, now)).get_result(connection)?)
}

/// Books a receipt in suspense as the money of all of a file's debits.
pub fn collect_file(connection: &mut PgConnection, receipt: &str, file_id: &str, now: Instant) -> Result<()> {
    diesel::sql_query("SELECT payments.collect_debits(payments.split_by_debits($1, $2), $3)")
        .bind::<Text, _>(receipt)
        .bind::<Text, _>(file_id)
        .bind::<Timestamptz, _>(now)
        .execute(connection)?;
    Ok(())
}

#[derive(Template)]
#[template(path = "documents/pain.xml")]
struct Pain {
    file: DebitFile,
    debits: Vec<Debit>,
}

/// As pain.008.001.08, without the debits that are withdrawn.
pub fn xml(connection: &mut PgConnection, id: &str) -> Result<String> {
    let mut file = file(connection, id)?;
    let sql = format!("{DEBITS} AND withdrawn_because IS NULL ORDER BY id");
    let debits: Vec<Debit> = query(sql).with(&*file.id).all(connection)?;
    if debits.is_empty() {
        refuse!(DebitFileWithdrawn);
    }
    // One may have been withdrawn between the two queries.
    file.total = debits.iter().map(|debit| debit.amount).sum();
    Pain { file, debits }
        .render()
        .map_err(|cause| Error::Unavailable(format!("cannot write the XML: {cause}")))
}
