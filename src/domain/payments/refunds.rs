//! Paying a client's credit back.

use diesel::prelude::*;
use diesel::sql_types::{BigInt, Bool, Nullable, Numeric, Text, Timestamptz};
use rust_decimal::Decimal;

use crate::db::{TextRow, Void, call};
use crate::outside::gateway::{Refund, RefundState};
use crate::runtime::secret;
use crate::values::clock::Instant;
use crate::values::error::{Result, refusal, refuse};
use crate::values::ids::ClientId;
use crate::values::kinds::PaymentMethod;

#[derive(Debug, QueryableByName)]
pub struct Payment {
    #[diesel(sql_type = BigInt)]
    pub client_id: ClientId,
    /// None stands for the client's credit as such, which goes back by transfer.
    #[diesel(sql_type = Nullable<BigInt>)]
    id: Option<i64>,
    #[diesel(sql_type = Text)]
    pub method: PaymentMethod,
    #[diesel(sql_type = Bool)]
    pub had_failed_refund: bool,
}

#[derive(QueryableByName)]
pub struct PendingRefund {
    #[diesel(sql_type = Text)]
    pub charge_id: String,
    #[diesel(sql_type = Nullable<Text>)]
    pub gateway: Option<String>,
    #[diesel(sql_type = Nullable<Bool>)]
    pub is_live: Option<bool>,
    #[diesel(sql_type = Numeric)]
    pub amount: Decimal,
}

define_sql_function! {
    #[sql_name = "payments.refund"]
    fn start_refund(
        client: BigInt,
        payment: Nullable<BigInt>,
        amount: Nullable<Numeric>,
        reason: Text,
        key: Text,
        at: Timestamptz,
    ) -> Numeric;
}

define_sql_function! {
    #[sql_name = "payments.follow_refund"]
    fn follow_refund(client: BigInt, charge_id: Text, key: Text, amount: Numeric, state: Text, at: Timestamptz) -> Void;
}

define_sql_function! {
    #[sql_name = "payments.lapse_remainder"]
    fn post_remainder(client: BigInt, at: Timestamptz) -> Void;
}

/// Lets credit lapse that is too small to go back to the card that paid it.
pub fn lapse_remainder(connection: &mut PgConnection, client_id: ClientId, now: Instant) -> Result<()> {
    call(connection, post_remainder(client_id, now))
}

/// A client's email, or the reference of their opening balance, names credit that no payment brought.
pub fn find_payment(connection: &mut PgConnection, reference: &str) -> Result<Payment> {
    let query =
        diesel::sql_query("SELECT * FROM payments.states WHERE reference = $1 AND unmatched_because IS NULL");
    let mut found: Vec<Payment> = query.bind::<Text, _>(reference).load(connection)?;
    if found.len() > 1 {
        refuse!(AmbiguousPayment { reference: reference.into() });
    }
    let credit = "
        SELECT id AS client_id, NULL::bigint AS id, 'bank' AS method, false AS had_failed_refund
        FROM clients
        WHERE id = clients.named($1)
            OR id IN (SELECT client_id FROM opening_balances WHERE 'OPENING-' || client_id = $1)";
    if found.is_empty() {
        found = diesel::sql_query(credit).bind::<Text, _>(reference).load(connection)?;
    }
    found.pop().ok_or_else(|| refusal!(UnknownPayment { reference: reference.into() }))
}

/// Those with something left to refund, newest first.
pub fn refundable(connection: &mut PgConnection, client_id: ClientId) -> Result<Vec<Payment>> {
    let query = "SELECT * FROM payments.states WHERE client_id = $1 AND refundable > 0 ORDER BY id DESC";
    Ok(diesel::sql_query(query).bind::<BigInt, _>(client_id).load(connection)?)
}

/// Refunds `amount`, or as much as can be, and gives the amount. A card refund goes on as a job.
pub fn refund(
    connection: &mut PgConnection,
    payment: &Payment,
    amount: Option<Decimal>,
    reason: &str,
    now: Instant,
) -> Result<Decimal> {
    let refunding = start_refund(payment.client_id, payment.id, amount, reason, secret::random_token()?, now);
    Ok(diesel::select(refunding).get_result(connection)?)
}

pub fn pending(
    connection: &mut PgConnection,
    client_id: ClientId,
    key: Option<&str>,
) -> Result<Option<PendingRefund>> {
    let query = "
        SELECT payment.reference AS charge_id, payment.gateway, payment.is_live, refund.amount
        FROM refunds AS refund
        JOIN payments AS payment ON (payment.client_id, payment.id) = (refund.client_id, refund.payment_id)
        WHERE refund.client_id = $1 AND refund.key = coalesce($2, refund.key) AND refund.state = 'pending'";
    Ok(diesel::sql_query(query)
        .bind::<BigInt, _>(client_id)
        .bind::<Nullable<Text>, _>(key)
        .get_result(connection)
        .optional()?)
}

/// Those of a gateway's refunds that sent money which the books do not show.
pub fn unbooked(
    connection: &mut PgConnection,
    client_id: ClientId,
    mut made: Vec<Refund>,
) -> Result<Vec<Refund>> {
    let query = diesel::sql_query("SELECT key AS text FROM refunds WHERE client_id = $1");
    let keys: Vec<TextRow> = query.bind::<BigInt, _>(client_id).load(connection)?;
    made.retain(|refund| {
        !matches!(refund.state, RefundState::Failed(_)) && keys.iter().all(|key| key.text != refund.key)
    });
    Ok(made)
}

pub fn book(
    connection: &mut PgConnection,
    client_id: ClientId,
    charge_id: &str,
    refund: &Refund,
    now: Instant,
) -> Result<()> {
    let state = match refund.state {
        RefundState::Pending => "pending",
        RefundState::Succeeded => "succeeded",
        RefundState::Failed(_) => "failed",
    };
    call(connection, follow_refund(client_id, charge_id, &refund.key, refund.amount, state, now))
}
