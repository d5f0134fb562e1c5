//! Books what the gateway says, and queues what follows from it. Hearing the same news again changes nothing.

use chrono::TimeDelta;
use diesel::prelude::*;

use super::Setup;
use crate::db::queue;
use crate::db::task::{Notice, Task};
use crate::domain::payments::attempts::{self, Attempt};
use crate::domain::payments::{cards, customers, refunds};
use crate::outside::gateway::{Charge, ChargeState, News, Source, Subject};
use crate::values::clock::Instant;
use crate::values::error::{Result, refuse};
use crate::values::ids::ClientId;

/// Fetches something from the gateway and books it. Says whether there is no more to wait for.
pub fn follow(connection: &mut PgConnection, setup: &Setup, subject: &Subject, now: Instant) -> Result<bool> {
    let gateway = setup.gateway(connection)?;
    let source = gateway.source();
    match gateway.fetch(subject)? {
        News::NotYet => return Ok(false),
        News::Nothing => {}
        News::NewCard { customer, card } => {
            if let Some(client_id) = customers::client_of(connection, source, &customer)? {
                cards::add(connection, source, client_id, &card)?;
            }
        }
        News::ChangedCard(card) => cards::update(connection, &card)?,
        News::RemovedCard { token } => cards::forget(connection, &token)?,
        News::Charge { customer, charge, refunds, chargebacks } => {
            let client_id = match (customers::client_of(connection, source, &customer)?, &charge.state) {
                (Some(client_id), _) => client_id,
                (None, ChargeState::Succeeded { id, amount, .. }) => refuse!(
                    GatewayRefused,
                    "the gateway took {amount} as {id} from its customer {customer}, who is no client's here. \
                     Give them to a client with `tarifa import cards`, and try again"
                ),
                (None, _) => return Ok(true),
            };
            // The charge is booked first, since news of a refund or chargeback can overtake that of its payment.
            book(connection, source, client_id, &charge, now)?;
            let ChargeState::Succeeded { id, fee, .. } = &charge.state else {
                return Ok(charge.state != ChargeState::Processing);
            };
            refunds.iter().try_for_each(|refund| refunds::book(connection, client_id, id, refund, now))?;
            chargebacks
                .iter()
                .try_for_each(|moved| attempts::book_chargeback(connection, client_id, id, moved, now))?;
            return Ok(fee.is_some());
        }
    }
    Ok(true)
}

/// Books a charge, and queues what follows from it.
pub fn book(
    connection: &mut PgConnection,
    source: Source,
    client_id: ClientId,
    charge: &Charge,
    now: Instant,
) -> Result<()> {
    connection.transaction(|connection| {
        let Some(Attempt { amount, card_token, is_top_up, .. }) =
            attempts::book(connection, source, client_id, charge, now)?
        else {
            return Ok(());
        };
        let follow = |subject| Task::Follow { subject };
        if let ChargeState::Succeeded { id, fee: None, .. } = &charge.state {
            queue::add_once(connection, &follow(Subject::Charge(id.clone())), now + TimeDelta::minutes(1))?;
        }
        // On the gateway's own page, the client has already seen what happened.
        let Some(token) = card_token else { return Ok(()) };
        match charge.state.clone() {
            ChargeState::Succeeded { .. } => cards::note_success(connection, source, client_id, &token),
            ChargeState::Processing => Ok(()),
            ChargeState::Declined { cause, is_final: false } => {
                queue::mail(connection, client_id, Notice::ChargeFailed { amount, cause })
            }
            ChargeState::Declined { cause, is_final: true } => {
                cards::block(connection, client_id, &token)?;
                queue::mail(connection, client_id, Notice::CardBlocked { amount, cause })
            }
            ChargeState::NeedsClient if is_top_up => {
                let cause = "your bank wants you to make this payment yourself".into();
                queue::mail(connection, client_id, Notice::ChargeFailed { amount, cause })
            }
            ChargeState::NeedsClient => queue::add(connection, &Task::AskToConfirm { client_id }),
            // The cause may be that the card is gone, and that its notice never came.
            ChargeState::NotTried(_) => queue::add_or_revive(connection, &follow(Subject::Card(token)), now),
        }
    })
}
