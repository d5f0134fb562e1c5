//! Bank receipts: recording one, and what staff do with those in suspense.

use diesel::prelude::*;
use diesel::sql_types::{Array, BigInt, Numeric, Text, Timestamptz};
use rust_decimal::Decimal;

use crate::db::schema::bank_receipts;
use crate::db::staging::Import;
use crate::db::{TextRow, Void, call};
use crate::domain::catalog::seller_detail;
use crate::domain::clients;
use crate::values::bank_account;
use crate::values::clock::Instant;
use crate::values::error::Result;
use crate::values::ids::ClientId;
use crate::values::kinds::ReceiptClass;

/// One payment that staff record. A file's rows pass the same checks, in `sql/import/payments.sql`.
const RECORDED: Import = Import { noun: "payment", ..super::statements::TABLE };

define_sql_function! {
    #[sql_name = "payments.match"]
    fn match_receipt(reference: Text, client: BigInt, preferred: Array<Text>, at: Timestamptz) -> Void;
}

define_sql_function! {
    #[sql_name = "payments.unmatch"]
    fn unmatch_receipt(reference: Text, reason: Text, at: Timestamptz) -> Void;
}

define_sql_function! {
    #[sql_name = "payments.classify"]
    fn classify_receipt(reference: Text, class: Text) -> Void;
}

define_sql_function! {
    #[sql_name = "payments.void"]
    fn void_receipt(reference: Text, reason: Text, at: Timestamptz) -> Void;
}

define_sql_function! {
    #[sql_name = "payments.split_off"]
    fn split_receipt(reference: Text, amounts: Array<Numeric>) -> Array<Text>;
}

/// Books one row of a statement, in the columns of a payments file, as this client's payment. Gives its reference,
/// which for a placeholder is not the one that was typed.
pub fn record(
    connection: &mut PgConnection,
    client_id: ClientId,
    row: serde_json::Value,
    now: Instant,
) -> Result<String> {
    RECORDED.load_row(connection, row, now)?;
    let staged = diesel::sql_query("SELECT reference AS text FROM staged_payments");
    let reference = staged.get_result::<TextRow>(connection)?.text;
    // An import would leave it in suspense if its reference named another client's invoice, but staff know better.
    let payer: Option<ClientId> =
        bank_receipts::table.find(&reference).select(bank_receipts::payer_id).first(connection)?;
    if payer != Some(client_id) {
        assign(connection, &reference, client_id, None, now)?;
    }
    Ok(reference)
}

pub fn assign(
    connection: &mut PgConnection,
    reference: &str,
    client_id: ClientId,
    invoice: Option<&str>,
    now: Instant,
) -> Result<()> {
    call(connection, match_receipt(reference, client_id, Vec::from_iter(invoice), now))
}

/// Gives the parts' references, in order. What is left over comes last.
pub fn split(connection: &mut PgConnection, reference: &str, amounts: Vec<Decimal>) -> Result<Vec<String>> {
    Ok(diesel::select(split_receipt(reference, amounts)).get_result(connection)?)
}

pub fn unmatch(connection: &mut PgConnection, reference: &str, reason: &str, now: Instant) -> Result<()> {
    call(connection, unmatch_receipt(reference, reason, now))
}

pub fn void(connection: &mut PgConnection, reference: &str, reason: &str, now: Instant) -> Result<()> {
    call(connection, void_receipt(reference, reason, now))
}

pub fn classify(connection: &mut PgConnection, reference: &str, class: ReceiptClass) -> Result<()> {
    call(connection, classify_receipt(reference, class))
}

pub fn count_in_suspense(connection: &mut PgConnection) -> Result<i64> {
    Ok(bank_receipts::table.filter(bank_receipts::state.eq("suspense")).count().get_result(connection)?)
}

pub struct BankDetails {
    pub holder: String,
    /// In groups of four.
    pub iban: String,
    pub bic: Option<String>,
    pub reference: String,
}

/// None where the seller has stated no account. With no invoice given, the reference is the client's oldest open one,
/// which a statement is matched by, or else their email.
pub fn how_to_transfer(
    connection: &mut PgConnection,
    client_id: ClientId,
    invoice: Option<&str>,
    now: Instant,
) -> Result<Option<BankDetails>> {
    let Some(iban) = seller_detail(connection, "iban", now)? else { return Ok(None) };
    let oldest =
        super::arrears::open_invoices(connection, client_id)?.into_iter().next().map(|(number, _)| number);
    let reference = match invoice.map(Into::into).or(oldest) {
        Some(number) => number,
        None => clients::get(connection, client_id)?.email,
    };
    Ok(Some(BankDetails {
        holder: seller_detail(connection, "name", now)?.unwrap_or_default(),
        iban: bank_account::in_groups(&iban),
        bic: seller_detail(connection, "bic", now)?,
        reference,
    }))
}
