//! Charging cards and refunding them. An attempt is committed before the gateway is called, and an
//! unknown outcome is resolved before anything else is tried.

use chrono::TimeDelta;
use diesel::prelude::*;
use rust_decimal::Decimal;

use super::{Setup, hosted_pages};
use crate::catalog::installation;
use crate::clients::{profile, standing};
use crate::clock::Instant;
use crate::credit::{self, watches};
use crate::db::queue;
use crate::error::{Error, Result, refuse};
use crate::gateway::{Charge, ChargeRequest, ChargeState, News, RefundState, Subject};
use crate::ledger;
use crate::payments::attempts::{self, Attempt, Way};
use crate::payments::{arrears, cards, refunds};
use crate::task::{Notice, Task};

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
    charge.map(|charge| book(connection, client_id, &charge, now).map(|()| charge.state)).transpose()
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

/// Books a charge, and queues what follows from it.
pub fn book(connection: &mut PgConnection, client_id: i64, charge: &Charge, now: Instant) -> Result<()> {
    connection.transaction(|connection| {
        let Some(Attempt { amount, card_token, is_top_up, .. }) =
            attempts::book(connection, client_id, charge, now)?
        else {
            return Ok(());
        };
        match &charge.state {
            ChargeState::Succeeded { id, fee: None, .. } => queue::add_once(
                connection,
                &Task::Follow { subject: Subject::Charge(id.clone()) },
                now + TimeDelta::minutes(1),
            ),
            // On the gateway's own page, the client has already seen what happened.
            ChargeState::Failed(cause) if card_token.is_some() => {
                queue::mail(connection, client_id, Notice::ChargeFailed { amount, cause: cause.clone() })
            }
            ChargeState::NeedsClient if is_top_up => {
                let cause = "your bank wants you to make this payment yourself".into();
                queue::mail(connection, client_id, Notice::ChargeFailed { amount, cause })
            }
            ChargeState::NeedsClient if card_token.is_some() => {
                queue::add(connection, &Task::AskToConfirm { client_id })
            }
            _ => Ok(()),
        }
    })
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

/// Fetches something from the gateway and books it. Says whether there is no more to wait for.
pub fn follow(connection: &mut PgConnection, setup: &Setup, subject: &Subject, now: Instant) -> Result<bool> {
    let gateway = setup.gateway(connection)?;
    let news = gateway.fetch(subject)?;
    let client_id = match &news {
        News::NotYet => return Ok(false),
        News::Nothing => None,
        News::Card { customer, .. } | News::Charge { customer, .. } => {
            cards::client_of(connection, gateway.name(), customer)?
        }
    };
    match (news, client_id) {
        (News::Card { card, .. }, Some(client_id)) => cards::add(connection, client_id, &card).map(|()| true),
        (News::Charge { charge, refunds, chargebacks, .. }, Some(client_id)) => {
            // First, since news of a refund or chargeback can overtake that of its payment.
            book(connection, client_id, &charge, now)?;
            let ChargeState::Succeeded { id, fee, .. } = &charge.state else {
                return Ok(charge.state != ChargeState::Processing);
            };
            refunds.iter().try_for_each(|refund| refunds::book(connection, client_id, id, refund, now))?;
            chargebacks
                .iter()
                .try_for_each(|moved| attempts::book_chargeback(connection, client_id, id, moved, now))?;
            Ok(fee.is_some())
        }
        _ => Ok(true),
    }
}

/// Carries a pending card refund out. Says whether it is settled.
pub fn send_refund(
    connection: &mut PgConnection,
    setup: &Setup,
    client_id: i64,
    key: &str,
    now: Instant,
) -> Result<bool> {
    let Some(pending) = refunds::pending(connection, client_id, Some(key))? else {
        return Ok(true);
    };
    let currency = installation::get(connection)?.currency;
    let refund = setup.gateway(connection)?.refund(&pending.charge_id, pending.amount, &currency, key)?;
    refunds::book(connection, client_id, &pending.charge_id, &refund, now)?;
    if let RefundState::Failed(cause) = &refund.state {
        refuse!(
            "the gateway did not refund {} of {}, so it is the client's credit again: {cause}",
            pending.amount,
            pending.charge_id
        );
    }
    Ok(refund.state == RefundState::Succeeded)
}
