//! Ordering a service. What is shown before confirming comes from the real order, rolled back.

use super::extras;
use super::size::{self, Offer, SizeForm};
use crate::actions::services::OrderService;
use crate::domain::catalog::seller_detail;
use crate::domain::clients::standing;
use crate::domain::clients::tax;
use crate::domain::credit::promotions::{self, Redemption};
use crate::domain::pages::example::cheapest;
use crate::domain::pages::invoices::{self, FirstInvoice};
use crate::domain::pages::services::{self, ServiceRow};
use crate::domain::payments::cards::CreditCard;
use crate::domain::rating::costs::Terms;
use crate::domain::services::bids::{self, BidStanding};
use crate::domain::{clients, ledger, orders};
use crate::runtime::secret;
use crate::values::error::Found;
use crate::values::input::ServiceRef;
use crate::values::kinds::VatIdState;
use crate::web::funds::charged_card;
use crate::web::prelude::*;
use crate::web::promotion_codes;

pub fn client_routes() -> Vec<Route> {
    routes![own_order_form, own_order]
}

pub fn staff_routes() -> Vec<Route> {
    routes![order_form, order]
}

/// Whom it is for, and `plan` or a kind of service.
type ClientAndKind = (ClientId, Text);

#[derive(Template)]
#[template(path = "services/order.html")]
struct OrderPage {
    client: clients::Client,
    kind: String,
    offer: Offer,
    plans: Vec<Choice>,
    projects: Vec<Choice>,
    takes_codes: bool,
}

#[derive(Template)]
#[template(path = "services/confirm_order.html")]
struct ConfirmPage {
    client: clients::Client,
    /// Why the client could not order this themselves. Only staff get this far in spite of it.
    obstacle: Option<Refusal>,
    preview: Preview,
    card: Option<CreditCard>,
    is_pending: bool,
    /// Their VAT id, where a check of it could still take the VAT off this order.
    unchecked_vat_id: Option<String>,
}

struct Preview {
    service: ServiceRow,
    terms: Terms,
    addons: Vec<Text>,
    bid: Option<BidStanding>,
    /// What the code gives.
    redemption: Option<Redemption>,
    invoice: Option<FirstInvoice>,
    /// What their card would be charged: all that is open, and not only the new invoice.
    to_collect: Decimal,
    /// Why the client's credit would not allow it. They still see the price.
    shortfall: Option<Refusal>,
}

#[derive(FromForm)]
struct Order {
    name: Text,
    city: Text,
    order_key: Optional<Text>,
    promotion: Optional<Text>,
    project: Optional<Text>,
}

fn offer(visit: &mut Visit<'_>, client_id: ClientId, kind: &str) -> Result<Offer> {
    let offer = Offer::to_client(visit, client_id)?;
    let is_known =
        ["plan", "vps", "app", "storage"].contains(&kind) || kind == "metered" && visit.ui.is_staff();
    Some(offer).filter(|_| is_known).ok_or(refusal!(NotFound))
}

fn page(visit: &mut Visit<'_>, (client_id, kind): ClientAndKind) -> Result<Reply> {
    let (client, offer) = (clients::get(visit.db, client_id)?, offer(visit, client_id, &kind)?);
    let plans =
        Vec::from_iter(offer.prices.plans().into_iter().map(|plan| offer.plan_choice(&visit.ui, plan)));
    size::prefill(visit, &offer.prices, &serde_json::Value::Null);
    visit.prefill_some("plan", plans.first().map(|plan| &plan.value));
    visit.prefill("city", cheapest(&offer.prices, "cities", "regional_fee"));
    visit.prefill("name", if ["plan", "vps"].contains(&&*kind) { "server" } else { &kind });
    visit.prefill("order_key", visit.ui.fresh_key.clone());
    let (projects, takes_codes) = (visit.project_choices(client_id)?, promotions::any(visit.db)?);
    visit.show(OrderPage { client, kind: kind.into(), offer, plans, projects, takes_codes })
}

fn ordered(visit: &mut Visit<'_>, id: ServiceId) -> Result<Reply> {
    let (service, ui) = (services::get(visit.db, id, visit.now)?, &visit.ui);
    let outcome = match invoices::first_of(visit.db, service.key())? {
        _ if service.is_order => ui.say("ordered-pending").with("name", &service.name),
        Some(invoice) => ui
            .say("ordered-invoiced")
            .with("name", &service.name)
            .with("number", invoice.number)
            .with("amount", invoice.total),
        None => ui.say("ordered").with("name", &service.name),
    };
    Reply::done(ui.service_path(&service), outcome)
}

fn save(visit: &mut Visit<'_>, (client_id, kind): ClientAndKind, form: Order) -> Result<Reply> {
    let Order { name, city, order_key, promotion, project } = form;
    if name.chars().count() > 50
        || !name.chars().all(|letter| letter.is_alphanumeric() || "-.".contains(letter))
    {
        return Err(Error::invalid("name", Refusal::BadServiceName));
    }
    let prices = offer(visit, client_id, &kind)?.prices;
    let size = visit.ui.form.values.read::<SizeForm>()?.read(visit, &prices, &kind)?;
    let (addons, bid) =
        (extras::ticked_addons(visit, &prices), extras::bid_for(visit, &prices, size.plan.as_deref())?);
    // The key is drawn when the form is shown, so a double click or a reload names the same service.
    let code = secret::digest(&format!("{client_id} {order_key:?} {city} {size:?} {addons:?}"));
    let reference: ServiceRef =
        format!("{name}-{:.8}", hex::encode(code)).parse().map_err(|_| refusal!(NotFound))?;
    let order = |pending: bool| OrderService {
        service: reference.clone(),
        client: client_id.into(),
        kind: kind.parse().ok(),
        city: city.clone(),
        started_at: None,
        pending,
        expires_at: None,
        size: Some(size.clone()),
        addons: addons.clone(),
        max_bid: bid.max_bid,
        restart: bid.restart,
        project: project.0.clone(),
        code: promotion.0.clone(),
    };

    let (now, is_pending) = (visit.now, visit.setup.has_pending_orders);
    let is_client = !visit.ui.is_staff();
    // The preview is never pending: a client who has yet to top up may see the price, which a hold would refuse them.
    let preview = visit.preview_with(order(false), |db, priced| {
        let service = services::get(db, priced.service.id, now)?;
        let terms = priced.terms.ok_or(refusal!(NotRunningNow))?;
        let held = is_client.then(|| orders::hold_first_day(db, service.key(), &service.name, &terms, now));
        let shortfall = match held.transpose() {
            Err(Error::Refused(refusal)) => Some(refusal),
            held => held.map(|_| None)?,
        };
        Ok(Preview {
            invoice: invoices::first_of(db, service.key())?,
            to_collect: ledger::collectable(db, client_id)?,
            addons: addons.clone(),
            bid: bids::standing(db, service.key(), now)?,
            redemption: promotion.0.as_ref().map(|_| promotions::latest(db, client_id)).transpose()?,
            shortfall,
            terms,
            service,
        })
    });
    let placed = preview.and_then(|preview| {
        if visit.is_confirmed(preview.terms.promised()) {
            let (ui, service) = (&visit.ui, &preview.service);
            let named = [ui.product(service), ui.title("cities", &service.city).into()];
            visit.describe([&named[..], &ui.size(&service.size)].concat().join(" · "));
            let id = visit.perform(order(is_pending))?.service.id;
            return ordered(visit, id);
        }
        let card = charged_card(visit, client_id)?;
        let (client, obstacle) =
            (clients::get(visit.db, client_id)?, standing::obstacle(visit.db, client_id)?);
        let status = tax::status(visit.db, client_id, visit.now)?;
        let is_abroad =
            seller_detail(visit.db, "country", visit.now)?.is_some_and(|home| home != status.country);
        let pays_vat = preview.terms.vat_percent.is_some_and(|percent| !percent.is_zero());
        let unchecked_vat_id =
            status.vat_id.filter(|_| status.vat_id_state == VatIdState::Unchecked && is_abroad && pays_vat);
        visit.show(ConfirmPage { client, obstacle, preview, card, is_pending, unchecked_vat_id })
    });
    match placed {
        Err(Error::Refused(Refusal::RefTaken)) => {
            match orders::find_service_or_order(visit.db, &reference).found()? {
                Some(earlier) if earlier.client_id == client_id => ordered(visit, earlier.service_id),
                _ => Err(refusal!(RefTaken)),
            }
        }
        reply => reply.map_err(promotion_codes::at_its_field),
    }
}

#[get("/order/<kind>")]
async fn own_order_form(client: May<'_, OrderService>, kind: Text) -> Reply {
    client.run_on(kind, |visit, kind| page(visit, (visit.own_id()?, kind))).await
}

#[post("/order/<kind>", data = "<form>")]
async fn own_order(client: May<'_, OrderService>, kind: Text, form: Posted<Order>) -> Reply {
    let own_page = |visit: &mut Visit<'_>, kind| page(visit, (visit.own_id()?, kind));
    client
        .submit_on(kind, form, |visit, kind, form| save(visit, (visit.own_id()?, kind), form), own_page)
        .await
}

#[get("/clients/<id>/order/<kind>")]
async fn order_form(staff: May<'_, OrderService>, id: ClientId, kind: Text) -> Reply {
    staff.run_on((id, kind), page).await
}

#[post("/clients/<id>/order/<kind>", data = "<form>")]
async fn order(staff: May<'_, OrderService>, id: ClientId, kind: Text, form: Posted<Order>) -> Reply {
    staff.submit_on((id, kind), form, save, page).await
}
