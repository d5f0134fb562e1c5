//! The way back from the gateway's page, and the page that stands in for one in a test.

use crate::domain::pages::{account, services};
use crate::domain::payments::attempts::{self, Attempt};
use crate::domain::payments::cards;
use crate::outside::gateway::{Subject, test};
use crate::web::prelude::*;
use crate::workflows::gateway_updates;

const BILLING: &str = "/account/billing";

pub fn routes() -> Vec<Route> {
    routes![back_from_gateway, test_form, test_answer]
}

/// Says what came of the payment with this key. Without a key, it says what came of adding a card.
fn outcome(visit: &mut Visit<'_>, key: Option<&str>, is_settled: bool) -> Result<Reply> {
    let (client_id, ui) = (visit.own_id()?, &visit.ui);
    let Some(payment) = key.map(|key| account::card_payment(visit.db, client_id, key)).transpose()?.flatten()
    else {
        let is_new = services::list(visit.db, &Wanted::of_client(client_id, visit.now))?.rows.is_empty();
        return match cards::of_client(visit.db, client_id)?.first().filter(|_| is_settled) {
            Some(card) if is_new => {
                Reply::done("/prices", ui.say("ready-to-order").with("card", ui.card(card)))
            }
            Some(card) => Reply::done(BILLING, ui.say("card-chosen").with("card", ui.card(card))),
            None => Reply::warning(BILLING, ui.say("gateway-silent")),
        };
    };
    match payment.state.as_str() {
        "succeeded" => Reply::done(BILLING, ui.say("payment-received").with("amount", payment.amount)),
        "unknown" | "processing" => Reply::warning(BILLING, ui.say("gateway-silent")),
        _ => Reply::problem(BILLING, ui.say("payment-declined").with("amount", payment.amount)),
    }
}

/// The return proves nothing by itself: the gateway is asked.
#[get("/gateway/return?<page>&<key>")]
async fn back_from_gateway(client: Payer<'_>, page: Optional<Text>, key: Optional<Text>) -> Reply {
    let follow = move |visit: &mut Visit<'_>| {
        let page = Subject::Page(page.into_string().unwrap_or_default());
        let is_settled = gateway_updates::follow(visit.db, visit.setup, &page, visit.now)?;
        outcome(visit, key.text(), is_settled)
    };
    client.slow().run(follow).await
}

#[derive(Template)]
#[template(path = "account/test_gateway.html")]
struct TestGatewayPage {
    payment: Option<Attempt>,
}

#[derive(FromForm)]
struct TestCard {
    card: Text,
}

fn test_payment(visit: &mut Visit<'_>, key: Optional<Text>) -> Result<Option<Attempt>> {
    let client_id = visit.own_id()?;
    if !visit.ui.has_test_gateway {
        return Err(refusal!(NotFound));
    }
    // The test page is refused whenever a charge through the gateway would be.
    visit.setup.gateway(visit.db)?;
    key.text().map(|key| attempts::find(visit.db, client_id, key)?.ok_or(refusal!(NotFound))).transpose()
}

fn test_page(visit: &mut Visit<'_>, key: Optional<Text>) -> Result<Reply> {
    let payment = test_payment(visit, key)?;
    visit.prefill("card", "pays");
    visit.show(TestGatewayPage { payment })
}

#[get("/test-gateway?<key>")]
async fn test_form(client: Payer<'_>, key: Optional<Text>) -> Reply {
    client.run_on(key, test_page).await
}

#[post("/test-gateway?<key>", data = "<form>")]
async fn test_answer(client: Payer<'_>, key: Optional<Text>, form: Posted<TestCard>) -> Reply {
    fn save(visit: &mut Visit<'_>, key: Optional<Text>, form: TestCard) -> Result<Reply> {
        let (client_id, is_declining) = (visit.own_id()?, &*form.card != "pays");
        match test_payment(visit, key.clone())? {
            Some(attempt) => {
                let charge = test::charged(&attempt.key, attempt.amount, is_declining);
                gateway_updates::book(visit.db, test::SOURCE, client_id, &charge, visit.now)?
            }
            None => cards::add(visit.db, test::SOURCE, client_id, &test::card(is_declining)?)?,
        }
        outcome(visit, key.text(), true)
    }
    client.submit_on(key, form, save, test_page).await
}
