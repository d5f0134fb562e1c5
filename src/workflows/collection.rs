//! Charging cards. An attempt is committed before the gateway is called, and an
//! unknown outcome is resolved before anything else is tried.

use chrono::TimeDelta;
use diesel::prelude::*;
use rust_decimal::Decimal;

use super::{Setup, gateway_comparison, gateway_updates, hosted_pages};
use crate::db::queue;
use crate::db::task::Notice;
use crate::domain::catalog::installation;
use crate::domain::clients::{profile, standing};
use crate::domain::credit::{self, watches};
use crate::domain::ledger;
use crate::domain::payments::attempts::{self, Attempt, Origin};
use crate::domain::payments::cards::{self, CreditCard};
use crate::domain::payments::{arrears, customers};
use crate::outside::gateway::{Charge, ChargeRequest, ChargeState, Gateway};
use crate::values::clock::Instant;
use crate::values::error::{Error, Result, refuse};
use crate::values::ids::ClientId;

/// A gateway may forget a key after 24 hours, and then charge it again.
const KEY_LIFETIME: TimeDelta = TimeDelta::hours(23);

#[derive(Clone, Copy, PartialEq)]
pub enum Trigger {
    Schedule,
    Staff,
}

/// Charges what is due, or else an automatic top-up, and gives the outcome if there was anything to charge.
pub fn collect(
    connection: &mut PgConnection,
    setup: &Setup,
    client_id: ClientId,
    trigger: Trigger,
    now: Instant,
) -> Result<Option<ChargeState>> {
    let gateway = setup.gateway(connection)?;
    let Some(customer) = customers::of_client(connection, gateway.source(), client_id)? else {
        return Ok(None);
    };
    let currency = installation::get(connection)?.currency;
    let collection = Collection { setup, gateway, client_id, customer, currency, trigger, now };
    let charge = match collection.resolve_earlier_attempt(connection)? {
        None => collection.make_new_attempt(connection)?,
        earlier => earlier,
    };
    let Some(charge) = charge else { return Ok(None) };
    gateway_updates::book(connection, gateway.source(), client_id, &charge, now)?;
    match charge.state {
        // As an error it fails the job, where staff see it.
        ChargeState::NotTried(cause) => refuse!(CardNotTried { cause }),
        state => Ok(Some(state)),
    }
}

struct Collection<'a> {
    setup: &'a Setup,
    gateway: &'a dyn Gateway,
    client_id: ClientId,
    customer: String,
    currency: String,
    trigger: Trigger,
    now: Instant,
}

impl Collection<'_> {
    fn send(&self, attempt: &Attempt) -> Result<Charge> {
        let request = ChargeRequest {
            customer: &self.customer,
            amount: attempt.amount,
            currency: &self.currency,
            key: &attempt.key,
        };
        self.gateway.charge(&request, attempt.card_token.as_deref().unwrap_or_default())
    }

    /// Gives None if no attempt was unresolved, or if that one never reached the card and is given up.
    fn resolve_earlier_attempt(&self, connection: &mut PgConnection) -> Result<Option<Charge>> {
        let Some(attempt) = attempts::unresolved(connection, self.client_id)? else { return Ok(None) };
        match self.gateway.find_charge(&self.customer, &attempt.key)? {
            None if self.now - attempt.started_at < KEY_LIFETIME => {
                self.resend(connection, &attempt).map(Some)
            }
            None | Some(Charge { state: ChargeState::NotTried(_), .. }) => {
                attempts::abandon(connection, &attempt).map(|()| None)
            }
            found => Ok(found),
        }
    }

    fn resend(&self, connection: &mut PgConnection, attempt: &Attempt) -> Result<Charge> {
        let due =
            self.gateway.chargeable(ledger::collectable(connection, self.client_id)?, &self.currency)?;
        let is_stopped = profile::of(connection, self.client_id)?.charging_stopped_because.is_some();
        if (!attempt.is_top_up && due < attempt.amount) || (is_stopped && self.trigger == Trigger::Schedule) {
            let cause = if is_stopped { "charging is stopped" } else { "less is now due" };
            return Err(Error::Unavailable(format!(
                "an earlier attempt may yet arrive; it is not resent, as {cause}"
            )));
        }
        self.send(attempt)
    }

    fn make_new_attempt(&self, connection: &mut PgConnection) -> Result<Option<Charge>> {
        if self.to_charge(connection)?.is_none() {
            return Ok(None);
        }
        gateway_comparison::catch_up_with(connection, self.setup, self.client_id, &self.customer, self.now)?;
        let attempt = connection.transaction(|connection| {
            ledger::lock(connection, self.client_id)?;
            let Some((card, amount, is_top_up)) = self.to_charge(connection)? else { return Ok(None) };
            if let Some(cause) = self.gateway.source().mismatch(card.gateway.as_deref(), card.is_live) {
                refuse!(CardNotTried { cause });
            }
            let origin =
                if is_top_up { Origin::TopUp(&card.gateway_token) } else { Origin::Due(&card.gateway_token) };
            let amount = self.gateway.chargeable(amount, &self.currency)?;
            attempts::begin(connection, self.client_id, amount, origin, self.now).map(Some)
        })?;
        attempt.map(|attempt| self.send(&attempt)).transpose()
    }

    /// The card, the amount, and whether that is a top-up.
    fn to_charge(&self, connection: &mut PgConnection) -> Result<Option<(CreditCard, Decimal, bool)>> {
        let card = cards::of_client(connection, self.client_id)?.into_iter().next();
        let (Some(card), None) = (card, attempts::unresolved(connection, self.client_id)?) else {
            return Ok(None);
        };
        let due = ledger::collectable(connection, self.client_id)?;
        let is_due = due >= self.setup.minimum_charge(connection)?
            && (self.trigger == Trigger::Staff
                || arrears::may_charge(
                    connection,
                    self.client_id,
                    &self.setup.schedule.retry_days,
                    self.now,
                )?);
        if is_due {
            return Ok(Some((card, due, false)));
        }
        Ok(top_up_due(connection, self.client_id, &card, self.now)?.map(|amount| (card, amount, true)))
    }
}

fn top_up_due(
    connection: &mut PgConnection,
    client_id: ClientId,
    card: &CreditCard,
    now: Instant,
) -> Result<Option<Decimal>> {
    let (alerts, _) = watches::of(connection, client_id)?;
    let Some(threshold) = alerts.top_up_below.filter(|_| !card.is_blocked) else { return Ok(None) };
    // A top-up would pay what they contest, or what is being debited.
    let is_wanted = ledger::uncollectable(connection, client_id)?.is_zero()
        && profile::of(connection, client_id)?.charging_stopped_because.is_none()
        && !standing::is_closing_or_closed(connection, client_id)?
        && attempts::may_top_up(connection, client_id, &card.gateway_token, now)?
        && credit::find(connection, client_id, now)?.is_some_and(|position| position.available < threshold);
    Ok(alerts.top_up_amount.filter(|_| is_wanted))
}

/// Mails a link to the gateway's page, where the card's bank can ask its holder.
pub fn ask_to_confirm(
    connection: &mut PgConnection,
    setup: &Setup,
    client_id: ClientId,
    now: Instant,
) -> Result<()> {
    let amount = ledger::collectable(connection, client_id)?;
    if amount < setup.minimum_charge(connection)? {
        return Ok(());
    }
    let link = hosted_pages::open(connection, setup, client_id, Some(amount), None, now)?;
    queue::mail(connection, client_id, Notice::ConfirmPayment { amount, link })
}
