//! Sends a client to the gateway's own page, so that no card number ever reaches Tarifa.

use chrono::TimeDelta;
use diesel::PgConnection;
use rust_decimal::Decimal;

use super::Setup;
use crate::catalog::installation;
use crate::clients;
use crate::clock::Instant;
use crate::db::queue;
use crate::error::{Result, refuse};
use crate::gateway::{PageRequest, Subject};
use crate::payments::{attempts, cards};
use crate::task::Task;

/// Gives the address of a page on which to pay `amount`, or with none to enter a card.
pub fn open(
    connection: &mut PgConnection,
    setup: &Setup,
    client_id: i64,
    amount: Option<Decimal>,
    now: Instant,
) -> Result<String> {
    let (gateway, currency) = (setup.gateway(connection)?, installation::get(connection)?.currency);
    let minimum = setup.minimum_charge(connection)?;
    if amount.is_some_and(|amount| amount < minimum) {
        refuse!("the smallest payment by card is {minimum} {currency}");
    }
    let customer = customer(connection, setup, client_id)?;
    let attempt = amount
        .map(|amount| {
            attempts::begin(
                connection,
                client_id,
                gateway.chargeable(amount, &currency)?,
                attempts::Way::OnPage,
                now,
            )
        })
        .transpose()?;
    let payment = attempt.as_ref().map(|attempt| (attempt.amount, attempt.key.as_str()));
    let page = gateway.open_page(&PageRequest {
        customer: &customer,
        currency: &currency,
        payment,
        site: &setup.site,
    })?;

    // In case both the gateway's notice and the client's return go missing.
    queue::add_once(
        connection,
        &Task::Follow { subject: Subject::Page(page.id) },
        now + TimeDelta::minutes(30),
    )?;
    Ok(page.url)
}

pub fn customer(connection: &mut PgConnection, setup: &Setup, client_id: i64) -> Result<String> {
    let gateway = setup.gateway(connection)?;
    if let Some(customer) = cards::customer(connection, gateway.name(), client_id)? {
        return Ok(customer);
    }
    let client = clients::get(connection, client_id)?;
    cards::keep_customer(
        connection,
        gateway.name(),
        client_id,
        &gateway.create_customer(&client.email, &client.name)?,
    )
}
