//! Charging cards. An attempt is committed before the gateway is called, and an
//! unknown outcome is resolved before anything else is tried.

use chrono::TimeDelta;
use diesel::prelude::*;
use rust_decimal::Decimal;

use super::{Setup, gateway_news, hosted_pages};
use crate::catalog::installation;
use crate::clients::{profile, standing};
use crate::clock::Instant;
use crate::credit::{self, watches};
use crate::db::queue;
use crate::error::{Error, Result};
use crate::gateway::{ChargeRequest, ChargeState};
use crate::ledger;
use crate::payments::attempts::{self, Attempt, Way};
use crate::payments::{arrears, cards};
use crate::task::Notice;

/// A gateway may forget a key after 24 hours, and then charge it again.
const KEY_LIFETIME: TimeDelta = TimeDelta::hours(23);

#[derive(Clone, Copy, PartialEq)]
pub enum Prompt {
    Schedule,
    Staff,
}

/// Charges what is due, or else an automatic top-up, and gives the outcome if there was anything to charge.
pub fn collect(
    connection: &mut PgConnection,
    setup: &Setup,
    client_id: i64,
    prompt: Prompt,
    now: Instant,
) -> Result<Option<ChargeState>> {
    let gateway = setup.gateway(connection)?;
    let Some(customer) = cards::customer(connection, gateway.name(), client_id)? else {
        return Ok(None);
    };
    let currency = installation::get(connection)?.currency;
    let send = |attempt: &Attempt| {
        let request = ChargeRequest {
            customer: &customer,
            amount: attempt.amount,
            currency: &currency,
            key: &attempt.key,
        };
        gateway.charge(&request, attempt.card_token.as_deref().unwrap_or_default())
    };

    let mut charge = None;
    if let Some(attempt) = attempts::unresolved(connection, client_id)? {
        charge = gateway.find_charge(&customer, &attempt.key)?;
        if charge.is_none() && now - attempt.started_at >= KEY_LIFETIME {
            attempts::abandon(connection, &attempt)?;
        } else if charge.is_none() {
            let due = gateway.chargeable(ledger::collectable(connection, client_id)?, &currency)?;
            let is_stopped = profile::of(connection, client_id)?.charging_stopped_because.is_some();
            if (!attempt.is_top_up && due < attempt.amount) || (is_stopped && prompt == Prompt::Schedule) {
                let cause = if is_stopped { "charging is stopped" } else { "less is now due" };
                return Err(Error::Unavailable(format!(
                    "an earlier attempt may yet arrive; it is not resent, as {cause}"
                )));
            }
            charge = Some(send(&attempt)?);
        }
    }
    if charge.is_none() {
        charge =
            begin(connection, setup, client_id, &currency, prompt, now)?.as_ref().map(send).transpose()?;
    }
    charge
        .map(|charge| gateway_news::book(connection, client_id, &charge, now).map(|()| charge.state))
        .transpose()
}

fn begin(
    connection: &mut PgConnection,
    setup: &Setup,
    client_id: i64,
    currency: &str,
    prompt: Prompt,
    now: Instant,
) -> Result<Option<Attempt>> {
    connection.transaction(|connection| {
        ledger::lock(connection, client_id)?;
        let due = ledger::collectable(connection, client_id)?;
        let card = cards::of_client(connection, client_id)?.into_iter().next();
        let (Some(card), None) = (card, attempts::unresolved(connection, client_id)?) else {
            return Ok(None);
        };
        let is_due = due >= setup.minimum_charge(connection)?
            && (prompt == Prompt::Staff
                || arrears::may_charge(connection, client_id, &setup.schedule.retry_days, now)?);
        let (amount, way) = if is_due {
            (due, Way::Due(&card.gateway_token))
        } else if let Some(amount) = top_up_due(connection, client_id, &card.gateway_token, now)? {
            (amount, Way::TopUp(&card.gateway_token))
        } else {
            return Ok(None);
        };
        let amount = setup.gateway(connection)?.chargeable(amount, currency)?;
        attempts::begin(connection, client_id, amount, way, now).map(Some)
    })
}

fn top_up_due(
    connection: &mut PgConnection,
    client_id: i64,
    card_token: &str,
    now: Instant,
) -> Result<Option<Decimal>> {
    let (wishes, _) = watches::of(connection, client_id)?;
    let Some(threshold) = wishes.top_up_below else { return Ok(None) };
    // A top-up would pay what they contest.
    let is_wanted = ledger::contested(connection, client_id)?.is_zero()
        && profile::of(connection, client_id)?.charging_stopped_because.is_none()
        && !standing::is_closing_or_closed(connection, client_id)?
        && attempts::may_top_up(connection, client_id, card_token, now)?
        && credit::find(connection, client_id, now)?.is_some_and(|position| position.available < threshold);
    Ok(wishes.top_up_amount.filter(|_| is_wanted))
}

/// Mails a link to the gateway's page, where the card's bank can ask its holder.
pub fn ask_to_confirm(
    connection: &mut PgConnection,
    setup: &Setup,
    client_id: i64,
    now: Instant,
) -> Result<()> {
    let amount = ledger::collectable(connection, client_id)?;
    if amount < setup.minimum_charge(connection)? {
        return Ok(());
    }
    let link = hosted_pages::open(connection, setup, client_id, Some(amount), now)?;
    queue::mail(connection, client_id, Notice::ConfirmPayment { amount, link })
}
