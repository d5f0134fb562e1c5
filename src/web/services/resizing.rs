//! Changing a service's size or plan. What is shown before confirming comes from the real change, rolled back.

use chrono::NaiveDate;

use super::size::{self, Offer, SizeForm};
use super::{bidding, extras, find};
use crate::actions::services::{ChangeBid, ResizeService};
use crate::domain::pages::price_list::Item;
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
    /// Whether there are plans of its kind that only staff could move it to.
    has_withheld_plans: bool,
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
    lengthens_term: bool,
}

fn page(visit: &mut Visit<'_>, id: ServiceId) -> Result<Reply> {
    let service = find(visit, id)?;
    let (offer, kind) = (Offer::to_service(visit, &service)?, service.kind.into());
    let current = service.plan().and_then(|name| offer.prices.find("plans", name));
    let is_current = |plan: &Item| service.plan() == Some(&plan.name);
    // The action would refuse a client any other change.
    let is_open_to_client = |plan: &Item| {
        let keeps_term = plan.months >= current.and_then(|current| current.months);
        is_current(plan) || keeps_term && !plan.stands_alone() && !current.is_some_and(Item::stands_alone)
    };
    let mut of_kind = offer.prices.plans();
    of_kind.retain(|plan| plan.kind.as_deref() == Some(kind));
    let (offered, withheld): (Vec<_>, Vec<_>) =
        of_kind.into_iter().partition(|plan| visit.ui.is_staff() || is_open_to_client(plan));
    let choice = |plan: &Item| {
        let mut choice = offer.plan_choice(&visit.ui, plan);
        if is_current(plan) {
            // The service may have a price of its own, so the list price is left out.
            choice.label =
                visit.ui.say("current-plan").with("plan", visit.ui.title("plans", &plan.name)).to_string();
        }
        choice
    };
    let mut plans = Vec::from_iter(offered.into_iter().map(choice));
    let has_withheld_plans = !withheld.is_empty();
    if visit.ui.is_staff() && service.plan().is_some() {
        plans.push(Choice::new("none", "No plan").noted("The same size, billed by use"));
    }
    size::prefill(visit, &offer.prices, &service.size);
    bidding::prefill(visit, &service)?;
    visit.prefill("sizing", "custom");
    visit.show(ResizePage { service, kind, offer, plans, has_withheld_plans })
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
    let old_terms = costs::terms(visit.db, key, now)?;
    let (old_term_end, old_months) =
        old_terms.map_or((None, None), |old| (old.term_ends_on, old.term_months));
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
            lengthens_term: terms.term_months > old_months,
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
