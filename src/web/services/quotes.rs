//! Choosing a service's level, and negotiating its price.

use chrono::NaiveDateTime;

use super::find;
use crate::actions::services::{AskForQuote, ProposePrice};
use crate::db::local_time;
use crate::domain::pages::price_list::{self, Level, ListedPrice, PriceList, Vat};
use crate::domain::pages::services::ServiceRow;
use crate::web::prelude::*;
use crate::workflows::negotiation::{self, Offer};

pub fn routes() -> Vec<Route> {
    routes![levels, ask, quote, propose]
}

#[derive(Template)]
#[template(path = "services/levels.html")]
struct LevelsPage {
    service: ServiceRow,
    levels: Vec<Level>,
    prices: PriceList,
    vat: Vat,
}

#[derive(FromForm)]
struct Request {
    service_class: Text,
    starts_at: Optional<Moment>,
}

fn levels_page(visit: &mut Visit<'_>, id: ServiceId) -> Result<Reply> {
    let (service, now) = (find(visit, id)?, visit.now);
    let levels = price_list::offered_levels(visit.db, service.key(), now)?;
    let (prices, vat) = (
        PriceList::of_service(visit.db, service.key(), now)?,
        Vat::of_client(visit.db, service.client_id, now)?,
    );
    visit.show(LevelsPage { service, levels, prices, vat })
}

#[get("/services/<id>/quotes")]
async fn levels(user: May<'_, AskForQuote>, id: ServiceId) -> Reply {
    user.run_on(id, levels_page).await
}

#[post("/services/<id>/quotes", data = "<form>")]
async fn ask(user: May<'_, AskForQuote>, id: ServiceId, form: Posted<Request>) -> Reply {
    fn save(visit: &mut Visit<'_>, id: ServiceId, form: Request) -> Result<Reply> {
        let service = find(visit, id)?.reference()?;
        let offer = visit.perform(AskForQuote {
            service,
            service_class: form.service_class,
            starts_at: form.starts_at.0,
        })?;
        Reply::to(format!("{}/{}", visit.ui.arrival.path, offer.id))
    }
    user.submit_on(id, form, save, levels_page).await
}

#[derive(Template)]
#[template(path = "services/quote.html")]
struct QuotePage {
    service: ServiceRow,
    offer: Offer,
    starts_at: Option<NaiveDateTime>,
    expires_at: NaiveDateTime,
    prices: PriceList,
    other_prices: Vec<ListedPrice>,
    vat: Vat,
}

#[derive(FromForm)]
struct Proposal {
    price: Text,
}

fn quote_page(visit: &mut Visit<'_>, (id, quote): (ServiceId, Text)) -> Result<Reply> {
    let (service, now) = (find(visit, id)?, visit.now);
    let offer = negotiation::offer(visit.db, service.key(), &quote, now)?;
    let levels = price_list::offered_levels(visit.db, service.key(), now)?;
    let list = levels
        .iter()
        .find(|level| level.name == offer.service_class)
        .and_then(|level| level.price_list.as_deref());
    let page = QuotePage {
        starts_at: offer.starts_at.map(|at| local_time::wall_time(visit.db, at)).transpose()?,
        expires_at: local_time::wall_time(visit.db, offer.expires_at)?,
        prices: PriceList::of_service(visit.db, service.key(), now)?,
        other_prices: price_list::stated_by(visit.db, list, now)?,
        vat: Vat::of_client(visit.db, service.client_id, now)?,
        service,
        offer,
    };
    visit.show(page)
}

#[get("/services/<id>/quotes/<quote>")]
async fn quote(user: May<'_, ProposePrice>, id: ServiceId, quote: Text) -> Reply {
    user.run_on((id, quote), quote_page).await
}

#[post("/services/<id>/quotes/<quote>", data = "<form>")]
async fn propose(user: May<'_, ProposePrice>, id: ServiceId, quote: Text, form: Posted<Proposal>) -> Reply {
    fn save(visit: &mut Visit<'_>, (id, quote): (ServiceId, Text), form: Proposal) -> Result<Reply> {
        let (service, price) = (find(visit, id)?, visit.amount("price", &form.price)?);
        let offer = visit.perform(ProposePrice { service: service.reference()?, id: quote, price })?;
        let (vat, ui) = (Vat::of_client(visit.db, service.client_id, visit.now)?, &visit.ui);
        if offer.state != "accepted" {
            return Reply::warning(&ui.arrival.path, ui.say("countered"));
        }
        let (level, price) =
            (ui.title("service_classes", &offer.service_class), vat.on_amount(offer.price, ui));
        Reply::done(
            ui.service_path(&service),
            ui.say("level-agreed").with("level", level).with("amount", price),
        )
    }
    user.submit_on((id, quote), form, save, quote_page).await
}
