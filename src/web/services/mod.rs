//! Services, for their client and for staff.

mod addons;
mod bidding;
mod cancelling;
pub mod extras;
mod lifecycle;
mod moving;
pub mod ordering;
pub mod orders;
mod quotes;
mod resizing;
mod size;

use chrono::TimeDelta;

use crate::domain::pages::account::CardPayment;
use crate::domain::pages::charts::{self, SampleLevel};
use crate::domain::pages::price_list::{self, Item, Level, PriceList, Vat};
use crate::domain::pages::services::{self, ServiceRow};
use crate::domain::pages::timeline::{self, Happening};
use crate::domain::pages::usage::{self, Facts};
use crate::domain::rating::costs::{self, Terms};
use crate::domain::rating::policies::{self, MeterPolicy};
use crate::domain::services::bids::{self, BidStanding};
use crate::domain::services::{self as stored, changes};
use crate::values::kinds::{ServiceKind, ServiceState};
use crate::web::funds::failed_charge;
use crate::web::prelude::*;

pub fn routes() -> Vec<Route> {
    [
        routes![list, service],
        addons::routes(),
        bidding::routes(),
        cancelling::routes(),
        lifecycle::routes(),
        moving::routes(),
        orders::routes(),
        quotes::routes(),
        resizing::routes(),
    ]
    .concat()
}

/// To a client, another's service is as unknown as one that does not exist.
pub fn find(visit: &mut Visit<'_>, id: ServiceId) -> Result<ServiceRow> {
    let found = services::get(visit.db, id, visit.now);
    Some(visit.ui.actor.reach(found, |service| service.client_id)?)
        .filter(|service| !service.is_order)
        .ok_or(refusal!(NotFound))
}

#[derive(Template)]
#[template(path = "services/list.html")]
struct ServicesPage {
    services: List<ServiceRow>,
}

#[get("/services")]
async fn list(reader: ClientOrStaff<'_>) -> Reply {
    fn page(visit: &mut Visit<'_>) -> Result<Reply> {
        let services = services::list(visit.db, &visit.wanted()?)?;
        visit.show(ServicesPage { services })
    }
    reader.run(page).await
}

#[derive(Template)]
#[template(path = "services/service.html")]
struct ServicePage {
    service: ServiceRow,
    failed_charge: Option<CardPayment>,
    has_events: bool,
    has_levels: bool,
    may_keep: bool,
    was_resized: bool,
    tab: Tab,
}

enum Tab {
    Overview(Box<Overview>),
    Facts(Facts),
    Timeline(List<Happening>),
}

struct Overview {
    /// None where the service has not begun, or has ended.
    terms: Option<Terms>,
    /// What is not invoiced yet, with VAT.
    unbilled: Decimal,
    prices: PriceList,
    vat: Vat,
    level: Option<Level>,
    meters: Vec<String>,
    policies: Vec<MeterPolicy>,
    /// The add-ons that are switched on.
    addons: Vec<String>,
    bid: Option<BidStanding>,
    samples: Vec<SampleLevel>,
}

impl Overview {
    fn of(visit: &mut Visit<'_>, service: &ServiceRow) -> Result<Self> {
        let (key, now) = (service.key(), visit.now);
        let (terms, addons) =
            (costs::terms(visit.db, key, now)?, stored::addons::switched_on(visit.db, key, now)?);
        let mut prices = PriceList::of_service(visit.db, key, now)?;
        prices.keep(|section, name| section == "addons" && addons.iter().any(|addon| addon == name));
        let samples = terms
            .as_ref()
            .map(|terms| charts::sample_levels(visit.db, key, terms.period_start, terms.period_end));
        Ok(Self {
            samples: samples.transpose()?.unwrap_or_default(),
            bid: bids::standing(visit.db, key, now)?,
            terms,
            addons,
            prices,
            unbilled: costs::unbilled(visit.db, key.client_id, Some(key.service_id), now)?.total,
            vat: Vat::of_client(visit.db, key.client_id, now)?,
            level: price_list::level_of(visit.db, key, now)?,
            meters: price_list::meters_of(visit.db, key)?,
            policies: policies::of_service(visit.db, key, now..now + TimeDelta::seconds(1))?,
        })
    }

    fn used_meters(&self) -> Vec<&Item> {
        self.meters.iter().filter_map(|name| self.prices.find("meters", name)).collect()
    }
}

#[get("/services/<id>")]
async fn service(reader: ClientOrStaff<'_>, id: ServiceId) -> Reply {
    reader.run_on(id, service_page).await
}

fn service_page(visit: &mut Visit<'_>, id: ServiceId) -> Result<Reply> {
    let service = find(visit, id)?;
    let (key, wanted) = (service.key(), Wanted { status: None, ..visit.wanted()? });
    let tab = match visit.ui.tab() {
        "sessions" => Tab::Facts(usage::sessions(visit.db, key, wanted)?),
        "transfers" => Tab::Facts(usage::transfers(visit.db, key, wanted)?),
        "events" => Tab::Facts(usage::events(visit.db, key, wanted)?),
        "timeline" if visit.ui.is_staff() => Tab::Timeline(timeline::load(
            visit.db,
            &Wanted { client_id: Some(key.client_id), service_id: Some(id), ..wanted },
        )?),
        _ => Tab::Overview(Box::new(Overview::of(visit, &service)?)),
    };
    let coming_end = changes::cancellation(visit.db, key)?.filter(|cancellation| cancellation.at > visit.now);
    let page = ServicePage {
        failed_charge: failed_charge(visit, key.client_id)?,
        has_events: service.kind == ServiceKind::Metered
            || visit.ui.is_staff()
            || !price_list::meters_of(visit.db, key)?.is_empty(),
        has_levels: !price_list::offered_levels(visit.db, key, visit.now)?.is_empty(),
        may_keep: coming_end.is_some_and(|cancellation| cancellation.is_by_client || visit.ui.is_staff()),
        was_resized: visit.ui.is_staff() && !services::resizes(visit.db, key)?.is_empty(),
        service,
        tab,
    };
    visit.show(page)
}
