//! Closing an account: its services are cancelled at once, and it closes when it is billed and settled.

use diesel::prelude::*;
use rust_decimal::Decimal;

use super::Setup;
use crate::db::task::Notice;
use crate::db::{self, queue};
use crate::domain::clients::standing;
use crate::domain::invoices::close;
use crate::domain::ledger;
use crate::domain::orders;
use crate::domain::payments::{arrears, attempts, cards, debits, mandates, refunds};
use crate::values::clock::Instant;
use crate::values::error::Result;
use crate::values::ids::ClientId;
use crate::values::kinds::{PaymentMethod, Standing};

const REASON: &str = "account closed";

/// Gives what the account still waits for, if anything.
pub fn begin(
    connection: &mut PgConnection,
    setup: &Setup,
    client_id: ClientId,
    now: Instant,
) -> Result<Option<&'static str>> {
    connection.transaction(|connection| {
        ledger::lock(connection, client_id)?;
        let is_new = standing::begin_closing(connection, client_id, now)?;
        orders::cancel_everything(connection, client_id, now)?;
        let awaited = try_to_finish(connection, setup, client_id, now)?;
        // An account that closes at once gets only the mail which says so.
        if is_new && awaited.is_some() {
            queue::mail(connection, client_id, Notice::AccountClosing)?;
        }
        Ok(awaited)
    })
}

pub fn finish_all(connection: &mut PgConnection, setup: &Setup, now: Instant) -> Result<()> {
    let closing = standing::closing(connection)?;
    db::for_each_client(connection, closing, |connection, client_id| {
        try_to_finish(connection, setup, client_id, now).map(drop)
    })
}

fn try_to_finish(
    connection: &mut PgConnection,
    setup: &Setup,
    client_id: ClientId,
    now: Instant,
) -> Result<Option<&'static str>> {
    ledger::lock(connection, client_id)?;
    if standing::of(connection, client_id)? == Standing::Closed {
        return Ok(None);
    } else if close::has_more_to_bill(connection, client_id)? {
        return Ok(Some("its last invoice"));
    } else if let Some(awaited) = settle(connection, setup, client_id, now)? {
        return Ok(Some(awaited));
    }
    standing::finish_closing(connection, client_id, now)?;
    mandates::end(connection, client_id, REASON)?;
    for card in cards::of_client(connection, client_id)? {
        cards::remove(connection, client_id, card.id)?;
    }
    Ok(None)
}

/// Credit goes back the way that it came, or waits for staff, and grants lapse. A debt too small to
/// charge is written off.
fn settle(
    connection: &mut PgConnection,
    setup: &Setup,
    client_id: ClientId,
    now: Instant,
) -> Result<Option<&'static str>> {
    if attempts::unresolved(connection, client_id)?.is_some()
        || refunds::pending(connection, client_id, None)?.is_some()
    {
        return Ok(Some("the gateway"));
    } else if debits::any_under_way(connection, client_id)? {
        return Ok(Some("a direct debit"));
    }
    ledger::lapse_grants(connection, client_id, now)?;
    refunds::lapse_remainder(connection, client_id, now)?;
    let balance = ledger::balance(connection, client_id)?;
    if balance > Decimal::ZERO {
        return match refunds::refundable(connection, client_id)?.first() {
            Some(payment) if payment.method == PaymentMethod::Card && !payment.had_failed_refund => {
                refunds::refund(connection, payment, None, REASON, now).map(|_| Some("the gateway"))
            }
            _ => Ok(Some("staff to refund its credit")),
        };
    } else if balance < Decimal::ZERO && -balance >= setup.minimum_charge(connection)? {
        return Ok(Some("payment"));
    }
    for (number, _) in arrears::open_invoices(connection, client_id)? {
        ledger::write_off(connection, client_id, &number, REASON, None, now)?;
    }
    Ok(None)
}
