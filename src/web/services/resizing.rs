//! Changing a service's size or plan. What is shown before confirming comes from the real change, rolled back.

use chrono::NaiveDate;

use super::size::{self, Offer, SizeForm};
use super::{bidding, extras, find};
use crate::actions::services::{ChangeBid, ResizeService};
use crate::domain::pages::services::{self, ServiceRow};
use crate::domain::rating::costs::{self, Terms};
use crate::web::prelude::*;

pub fn routes() -> Vec<Route> {
    routes![resize_form, resize]
}

#[derive(Template)]
#[template(path = "services/resize.html")]
struct ResizePage {
    service: ServiceRow,
    kind: &'static str,
    offer: Offer,
    plans: Vec<Choice>,
}

#[derive(Template)]
#[template(path = "services/confirm_resize.html")]
struct ConfirmPage {
    service: ServiceRow,
    preview: Preview,
}

struct Preview {
    resized: ServiceRow,
    terms: Terms,
    /// What the change adds for the rest of a plan's term, with VAT. It is negative for a credit.
    difference: Decimal,
    term_ends_on: Option<NaiveDate>,
    invoiced_on: Option<NaiveDate>,
}

fn page(visit: &mut Visit<'_>, id: ServiceId) -> Result<Reply> {
    let service = find(visit, id)?;
    let (offer, kind) = (Offer::to_service(visit, &service)?, service.kind.into());
    // A client may not move to a shorter term, so none is offered.
    let shortest = service
        .plan()
        .and_then(|name| offer.prices.find("plans", name)?.months)
        .filter(|_| !visit.ui.is_staff());
    let fitting = offer
        .prices
        .plans()
        .into_iter()
        .filter(|plan| plan.kind.as_deref() == Some(kind) && plan.months >= shortest);
    let mut plans = Vec::from_iter(fitting.map(|plan| offer.plan_choice(&visit.ui, plan)));
    for current in plans.iter_mut().filter(|choice| Some(&*choice.value) == service.plan()) {
        current.label = visit.ui.say("current-plan").with("plan", &current.label).to_string();
    }
    if visit.ui.is_staff() && service.plan().is_some() {
        plans.push(Choice::new("none", "No plan").noted("The same size, billed by use"));
    }
    size::prefill(visit, &offer.prices, &service.size);
    bidding::prefill(visit, &service)?;
    visit.prefill("sizing", "custom");
    visit.show(ResizePage { service, kind, offer, plans })
}

fn save(visit: &mut Visit<'_>, id: ServiceId, form: SizeForm) -> Result<Reply> {
    let (service, now) = (find(visit, id)?, visit.now);
    let (key, prices) = (service.key(), Offer::to_service(visit, &service)?.prices);
    let size =
        form.read(visit, &prices, if service.plan().is_some() { "plan" } else { service.kind.into() })?;
    let (reference, here) = (service.reference()?, visit.ui.service_path(&service));
    let extras::Bid { max_bid, restart } = extras::bid_for(visit, &prices, size.plan.as_deref())?;
    let keeps_os = size.os.as_deref().is_none_or(|os| service.size["os"] == os);
    if size.plan.is_some() && size.plan.as_deref() == service.plan() && keeps_os {
        if max_bid.is_some() {
            visit.perform(ChangeBid { service: reference, max_bid, restart, at: None })?;
            return Reply::done(here, visit.ui.say("bid-saved"));
        }
        return Reply::warning(here, visit.ui.say("nothing-changed"));
    }
    let resize =
        || ResizeService { service: reference.clone(), at: None, size: size.clone(), max_bid, restart };

    let before = costs::unbilled(visit.db, key.client_id, Some(id), now)?;
    let old_term_end = costs::terms(visit.db, key, now)?.and_then(|terms| terms.term_ends_on);
    let preview = visit.preview_with(resize(), |db, priced| {
        let (terms, after) = (
            priced.terms.ok_or(refusal!(NotRunningNow))?,
            costs::unbilled(db, key.client_id, Some(id), now)?,
        );
        Ok(Preview {
            resized: services::get(db, id, now)?,
            difference: after.for_plan - before.for_plan,
            term_ends_on: terms.term_ends_on.or(old_term_end),
            invoiced_on: after.plan_invoiced_on,
            terms,
        })
    })?;
    if preview.resized.size == service.size {
        return Reply::warning(here, visit.ui.say("nothing-changed"));
    } else if !visit.is_confirmed((preview.terms.promised(), preview.difference)) {
        return visit.show(ConfirmPage { service, preview });
    }
    let (product, parts) = (visit.ui.product(&preview.resized), visit.ui.size(&preview.resized.size));
    let worded = Vec::from_iter([product].into_iter().chain(parts)).join(" · ");
    visit.describe(worded.clone());
    visit.perform(resize())?;
    Reply::done(here, visit.ui.say("resized").with("name", &service.name).with("size", worded))
}

#[get("/services/<id>/resize")]
async fn resize_form(user: May<'_, ResizeService>, id: ServiceId) -> Reply {
    user.run_on(id, page).await
}

#[post("/services/<id>/resize", data = "<form>")]
async fn resize(user: May<'_, ResizeService>, id: ServiceId, form: Posted<SizeForm>) -> Reply {
    user.submit_on(id, form, save, page).await
}
