//! Changing the bid of a service on a spot plan.

use super::extras::{Bid, BidForm};
use super::find;
use crate::actions::services::ChangeBid;
use crate::domain::pages::services::ServiceRow;
use crate::domain::services::bids::{self, BidStanding};
use crate::web::prelude::*;

pub fn routes() -> Vec<Route> {
    routes![bid_form, change_bid]
}

#[derive(Template)]
#[template(path = "services/bid.html")]
struct BidPage {
    service: ServiceRow,
    standing: BidStanding,
}

/// Shows the bid that a service has, if it has one.
pub fn prefill(visit: &mut Visit<'_>, service: &ServiceRow) -> Result<Option<BidStanding>> {
    let standing = bids::standing(visit.db, service.key(), visit.now)?;
    if let Some(standing) = &standing {
        visit.prefill_number("max_bid", Some(standing.max_bid));
        visit.prefill("restart", if standing.restart { "yes" } else { "" });
    }
    Ok(standing)
}

fn page(visit: &mut Visit<'_>, id: ServiceId) -> Result<Reply> {
    let service = find(visit, id)?;
    let standing = prefill(visit, &service)?.ok_or(refusal!(NotFound))?;
    visit.show(BidPage { service, standing })
}

#[get("/services/<id>/bid")]
async fn bid_form(user: May<'_, ChangeBid>, id: ServiceId) -> Reply {
    user.run_on(id, page).await
}

#[post("/services/<id>/bid", data = "<form>")]
async fn change_bid(user: May<'_, ChangeBid>, id: ServiceId, form: Posted<BidForm>) -> Reply {
    fn save(visit: &mut Visit<'_>, id: ServiceId, form: BidForm) -> Result<Reply> {
        let (service, Bid { max_bid, restart }) = (find(visit, id)?, form.read(visit)?);
        visit.perform(ChangeBid { service: service.reference()?, max_bid, restart, at: None })?;
        Reply::done(visit.ui.service_path(&service), visit.ui.say("bid-saved"))
    }
    user.submit_on(id, form, save, page).await
}
