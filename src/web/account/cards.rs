//! Adding, choosing and removing a card.

use crate::actions::payments::{ChooseCard, OpenGatewayPage, RemoveCard};
use crate::domain::payments::cards::{self, CreditCard};
use crate::values::ids::CardId;
use crate::web::prelude::*;

pub fn routes() -> Vec<Route> {
    routes![add_form, add, list, change]
}

#[derive(Template)]
#[template(path = "account/add_card.html")]
struct AddCardPage;

#[get("/billing/card")]
async fn add_form(client: Payer<'_>) -> Reply {
    client.run(|visit| visit.show(AddCardPage)).await
}

#[post("/billing/card", data = "<form>")]
async fn add(client: May<'_, OpenGatewayPage>, form: Posted<Nothing>) -> Reply {
    fn save(visit: &mut Visit<'_>, _: Nothing) -> Result<Reply> {
        let open = OpenGatewayPage { client: visit.own_id()?.into(), amount: None, invoice: None };
        Reply::to(visit.perform(open)?.url)
    }
    client.slow().submit(form, save, |visit| visit.show(AddCardPage)).await
}

#[derive(Template)]
#[template(path = "account/cards.html")]
struct CardsPage {
    cards: Vec<CreditCard>,
}

#[derive(Template)]
#[template(path = "account/remove_card.html")]
struct RemoveCardPage {
    name: String,
}

#[derive(FromForm)]
struct CardChange {
    card: CardId,
    action: Text,
}

fn cards_page(visit: &mut Visit<'_>) -> Result<Reply> {
    let cards = cards::of_client(visit.db, visit.own_id()?)?;
    visit.show(CardsPage { cards })
}

#[get("/billing/cards")]
async fn list(client: May<'_, ChooseCard>) -> Reply {
    client.run(cards_page).await
}

#[post("/billing/cards", data = "<form>")]
async fn change(client: May<'_, ChooseCard>, form: Posted<CardChange>) -> Reply {
    fn save(visit: &mut Visit<'_>, CardChange { card: id, action }: CardChange) -> Result<Reply> {
        let client_id = visit.own_id()?;
        let card = cards::of_client(visit.db, client_id)?.into_iter().find(|card| card.id == id);
        let name = visit.ui.card(&card.ok_or(refusal!(UnknownCard))?);
        if &*action == "use" {
            visit.perform(ChooseCard { client: client_id.into(), id })?;
            return Reply::done("/account/billing", visit.ui.say("card-chosen").with("card", name));
        }
        visit.preview(RemoveCard { client: client_id.into(), id })?;
        if !visit.is_confirmed(id) {
            return visit.show(RemoveCardPage { name });
        }
        visit.perform(RemoveCard { client: client_id.into(), id })?;
        Reply::done("/account/billing", visit.ui.say("card-removed").with("card", name))
    }
    client.submit(form, save, cards_page).await
}
