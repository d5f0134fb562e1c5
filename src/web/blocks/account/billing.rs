//! A client's balance, cards and statement, and the way to the gateway and back.

use rust_decimal::Decimal;

use super::overview::account_warning;
use crate::actions::payments::{ChooseCard, OpenGatewayPage, RemoveCard};
use crate::domain::clients::tax;
use crate::domain::ledger;
use crate::domain::payments::attempts;
use crate::domain::payments::cards::{self, CreditCard};
use crate::outside::gateway::{Subject, test};
use crate::values::input::{AMOUNT, Number};
use crate::web::blocks::kit::*;
use crate::workflows::gateway_updates;

const HERE: &str = "/account/billing";

fn card_name(card: &CreditCard) -> String {
    format!(
        "{} ending in {}, until {}/{}",
        sentence(&card.network),
        card.last_four,
        card.expiry_month,
        card.expiry_year
    )
}

/// How the client pays, and how they are taxed.
pub fn facts(visit: &mut Visit<'_>, client_id: ClientId) -> Result<Vec<(&'static str, String)>> {
    let (cards, status) =
        (cards::of_client(visit.db, client_id)?, tax::status(visit.db, client_id, visit.now)?);
    Ok(vec![
        ("Pays by", cards.first().map_or("Bank transfer".into(), card_name)),
        ("Other cards", cards.iter().skip(1).map(card_name).collect::<Vec<_>>().join("; ")),
        ("Country", status.country),
        (
            "VAT id",
            status.vat_id.map_or("None".into(), |vat_id| format!("{vat_id} ({})", status.vat_id_state)),
        ),
    ])
}

pub fn show(visit: &mut Visit<'_>) -> Result<Reply> {
    let (client_id, takes_cards) = (visit.client_id()?, visit.setup.gateway.is_some());
    let has_cards = !cards::of_client(visit.db, client_id)?.is_empty();
    let mut blocks = Vec::from_iter(account_warning(visit, client_id)?);
    blocks.extend([actions([
        (takes_cards, link("Pay or top up", "/account/billing/pay")),
        (takes_cards, button("Add a card", "/account/billing/card")),
        (has_cards, link("Choose or remove a card", "/account/billing/cards")),
        (true, link("Alerts and top-ups", "/account/billing/alerts")),
        (true, link("API keys", "/account/keys")),
    ])]);
    blocks.extend(super::credit::blocks(visit, client_id)?);
    blocks.extend([
        Block::facts(facts(visit, client_id)?),
        visit.list(
            "Statement",
            "Invoices and payments will be listed here.",
            "statement",
            Some(client_id),
        )?,
    ]);
    Page::new("Billing", blocks).reply()
}

fn to_gateway(visit: &mut Visit<'_>, amount: Option<Number>) -> Result<Reply> {
    Ok(Reply::Redirect(visit.perform(OpenGatewayPage { client: visit.client_ref()?, amount })?.url))
}

pub const PAY: FormPage = (
    |visit| {
        let due = -ledger::balance(visit.db, visit.client_id()?)?;
        let form = Form::new("Pay by card", "Continue to payment").field(
            "amount",
            &format!("Amount in {}", visit.currency()?),
            AMOUNT,
        );
        Ok(form
            .value(if due > Decimal::ZERO { due.to_string() } else { String::new() })
            .hint("Anything over what is due stays as credit."))
    },
    |visit| to_gateway(visit, Some(visit.parsed("amount")?)),
);

pub const ADD_CARD: FormPage = (
    |_| {
        Ok(Form::new("Add a card", "Continue to card entry").explained(
            "You enter it on our payment provider's page, so we never see its number. \
             Invoices are then charged to it.",
        ))
    },
    |visit| to_gateway(visit, None),
);

pub const MANAGE_CARDS: FormPage = (
    |visit| {
        let options = cards::of_client(visit.db, visit.client_id()?)?
            .iter()
            .map(|card| (card.id.to_string(), card_name(card)))
            .collect();
        Ok(Form::new("Your cards", "Save").select("card", "Card", options).choice(
            "action",
            "What to do with it",
            &["use", "remove"],
        ))
    },
    |visit| {
        let (client, id) = (visit.client_ref()?, visit.parsed("card")?);
        match visit.text("action") {
            "use" => visit.perform(ChooseCard { client, id })?,
            _ => visit.perform(RemoveCard { client, id })?,
        }
        visit.done(HERE)
    },
);

/// The return proves nothing by itself: the gateway is asked.
pub fn back_from_gateway(visit: &mut Visit<'_>) -> Result<Reply> {
    let page = Subject::Page(visit.text("page").into());
    gateway_updates::follow(visit.db, visit.setup, &page, visit.now)?;
    Ok(Reply::Redirect(HERE.into()))
}

fn test_payment(visit: &mut Visit<'_>) -> Result<Option<attempts::Attempt>> {
    let client_id = visit.client_id()?;
    if !visit.has_test_gateway() {
        return Err(not_found());
    }
    // It takes no payment where it would be refused a charge.
    visit.setup.gateway(visit.db)?;
    visit
        .optional("key")
        .map(|key| attempts::find(visit.db, client_id, &key)?.ok_or_else(not_found))
        .transpose()
}

pub const TEST_GATEWAY: FormPage = (
    |visit| {
        let button = test_payment(visit)?
            .map_or("Store this card".into(), |attempt| format!("Pay {}", attempt.amount));
        let form = Form::new("Test gateway", &button).explained("This stands in for a card gateway's page.");
        Ok(form.choice("card", "Use a card that", &["pays", "is-declined"]))
    },
    |visit| {
        let (client_id, is_declining) = (visit.client_id()?, visit.text("card") != "pays");
        match test_payment(visit)? {
            Some(attempt) => gateway_updates::book(
                visit.db,
                test::SOURCE,
                client_id,
                &test::charged(&attempt.key, attempt.amount, is_declining),
                visit.now,
            )?,
            None => cards::add(visit.db, test::SOURCE, client_id, &test::card(is_declining)?)?,
        }
        Ok(Reply::Redirect(HERE.into()))
    },
);
