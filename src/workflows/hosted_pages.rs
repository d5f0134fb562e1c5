//! Sends a client to the gateway's own page, so that no card number ever reaches Tarifa.

use chrono::TimeDelta;
use diesel::PgConnection;
use rust_decimal::Decimal;

use super::Setup;
use crate::db::queue;
use crate::db::task::Task;
use crate::domain::catalog::installation;
use crate::domain::clients;
use crate::domain::payments::{attempts, customers};
use crate::outside::gateway::{PageRequest, Subject};
use crate::values::clock::Instant;
use crate::values::error::{Error, Result, refuse};
use crate::values::ids::ClientId;

/// Gives the address of a page on which to pay `amount`, or with none to enter a card.
/// The payment goes first to `invoice`.
pub fn open(
    connection: &mut PgConnection,
    setup: &Setup,
    client_id: ClientId,
    amount: Option<Decimal>,
    invoice: Option<&str>,
    now: Instant,
) -> Result<String> {
    let (gateway, currency) = (setup.gateway(connection)?, installation::get(connection)?.currency);
    let minimum = setup.minimum_charge(connection)?;
    if amount.is_some_and(|amount| amount < minimum) {
        refuse!(BelowMinimumCharge { minimum, currency });
    }
    let amount = amount.map(|amount| gateway.chargeable(amount, &currency)).transpose()?;
    let open_for = |connection: &mut PgConnection, customer: &str| {
        let attempt = amount
            .map(|amount| {
                attempts::begin(connection, client_id, amount, attempts::Origin::OnPage(invoice), now)
            })
            .transpose()?;
        let payment = attempt.as_ref().map(|attempt| (attempt.amount, attempt.key.as_str()));
        gateway.open_page(&PageRequest { customer, currency: &currency, payment, site: &setup.site })
    };

    let known = customer(connection, setup, client_id)?;
    let page = match open_for(connection, &known)? {
        Some(page) => page,
        // The gateway has deleted the customer, or they are from its test mode.
        None => {
            customers::retire(connection, gateway.source(), &known, now)?;
            let new = customer(connection, setup, client_id)?;
            open_for(connection, &new)?.ok_or_else(|| {
                Error::Unavailable("the gateway does not know the customer that it just made".into())
            })?
        }
    };

    // In case both the gateway's notice and the client's return go missing.
    queue::add_once(
        connection,
        &Task::Follow { subject: Subject::Page(page.id) },
        now + TimeDelta::minutes(30),
    )?;
    Ok(page.url)
}

pub fn customer(connection: &mut PgConnection, setup: &Setup, client_id: ClientId) -> Result<String> {
    let gateway = setup.gateway(connection)?;
    if let Some(customer) = customers::of_client(connection, gateway.source(), client_id)? {
        return Ok(customer);
    }
    let client = clients::get(connection, client_id)?;
    let new = gateway.create_customer(&client.email, &client.name)?;
    customers::keep(connection, gateway.source(), client_id, &new)
}
