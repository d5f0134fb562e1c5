//! Books what the gateway says, and queues what follows from it. Hearing the same news again changes nothing.

use chrono::TimeDelta;
use diesel::prelude::*;

use super::Setup;
use crate::clock::Instant;
use crate::db::queue;
use crate::error::Result;
use crate::gateway::{Charge, ChargeState, News, Subject};
use crate::payments::attempts::{self, Attempt};
use crate::payments::{cards, refunds};
use crate::task::{Notice, Task};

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
