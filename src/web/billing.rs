//! A client's balance and cards, and paying.

use askama::Template;
use askama_web::WebTemplate;
use rocket::form::Form;
use rocket::response::Redirect;
use rocket::{FromForm, State, get, post};
use rust_decimal::Decimal;

use super::sign_in::{Confirmation, SignedIn};
use super::{App, filters};
use crate::catalog::installation;
use crate::clients::standing;
use crate::clients::tax::{self, TaxStatus};
use crate::error::{Error, Result};
use crate::ledger;
use crate::payments::AMOUNT;
use crate::payments::cards::{self, CreditCard};
use crate::workflows::hosted_pages;

#[derive(Template, WebTemplate)]
#[template(path = "account/billing.html")]
pub struct BillingPage {
    signed_in: SignedIn,
    has_gateway: bool,
    currency: String,
    balance: Decimal,
    standing: String,
    tax: TaxStatus,
    cards: Vec<CreditCard>,
}

#[get("/account/billing")]
pub async fn page(app: &State<App>, signed_in: SignedIn) -> Result<BillingPage> {
    let (client_id, now, has_gateway) = (signed_in.client.id, app.clock.now(), app.setup.gateway.is_some());
    app.run(move |connection| {
        Ok(BillingPage {
            signed_in,
            has_gateway,
            currency: installation::find(connection)?.map(|books| books.currency).unwrap_or_default(),
            balance: ledger::balance(connection, client_id)?,
            standing: standing::of(connection, client_id)?,
            tax: tax::status(connection, client_id, now)?,
            cards: cards::of_client(connection, client_id)?,
        })
    })
    .await
}

#[derive(FromForm)]
pub struct Paying {
    form_token: String,
    /// Without one, the gateway's page stores a card.
    amount: Option<String>,
}

#[post("/account/billing/checkout", data = "<paying>")]
pub async fn checkout(app: &State<App>, signed_in: SignedIn, paying: Form<Paying>) -> Result<Redirect> {
    let (client_id, setup, now) =
        (signed_in.confirm(&paying.form_token)?, app.setup.clone(), app.clock.now());
    let amount = paying.amount.as_deref().map(|text| AMOUNT.read_number(text)).transpose();
    let amount = amount.map_err(|cause| Error::Refused(format!("That amount cannot be paid: {cause}.")))?;
    Ok(Redirect::to(
        app.call_out(move |connection| hosted_pages::open(connection, &setup, client_id, amount, now))
            .await?,
    ))
}

#[post("/account/cards/<card_id>/choose", data = "<confirmation>")]
pub async fn choose_card(
    app: &State<App>,
    signed_in: SignedIn,
    card_id: i64,
    confirmation: Form<Confirmation>,
) -> Result<Redirect> {
    let client_id = signed_in.confirm(&confirmation.form_token)?;
    app.run(move |connection| cards::choose(connection, client_id, card_id)).await?;
    Ok(Redirect::to("/account/billing"))
}

#[post("/account/cards/<card_id>/remove", data = "<confirmation>")]
pub async fn remove_card(
    app: &State<App>,
    signed_in: SignedIn,
    card_id: i64,
    confirmation: Form<Confirmation>,
) -> Result<Redirect> {
    let client_id = signed_in.confirm(&confirmation.form_token)?;
    app.run(move |connection| cards::remove(connection, client_id, card_id)).await?;
    Ok(Redirect::to("/account/billing"))
}
