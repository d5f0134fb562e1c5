//! Reporting and voiding outages.

use crate::actions::usage::{ReportOutage, VoidOutage};
use crate::domain::pages::price_list::PriceList;
use crate::web::prelude::*;

const LIST: &str = "/admin/events?tab=outages";

pub fn routes() -> Vec<Route> {
    routes![report_form, report, void_form, void]
}

#[derive(Template)]
#[template(path = "admin/usage/outage.html")]
struct ReportPage {
    prices: PriceList,
}

#[derive(FromForm)]
struct Outage {
    key: Text,
    starts_at: Moment,
    ends_at: Moment,
    announced_at: Optional<Moment>,
    city: Optional<Text>,
    services: Optional<Text>,
}

fn report_page(visit: &mut Visit<'_>) -> Result<Reply> {
    let mut prices = PriceList::of_client(visit.db, None, visit.now)?;
    // Services go on in a retired city, so it can have an outage too.
    prices.keep(|_, _| true);
    visit.show(ReportPage { prices })
}

#[get("/outages/new")]
async fn report_form(staff: May<'_, ReportOutage>) -> Reply {
    staff.run(report_page).await
}

#[post("/outages/new", data = "<form>")]
async fn report(staff: May<'_, ReportOutage>, form: Posted<Outage>) -> Reply {
    fn save(visit: &mut Visit<'_>, form: Outage) -> Result<Reply> {
        visit.perform(ReportOutage {
            id: form.key,
            starts_at: form.starts_at,
            ends_at: form.ends_at,
            announced_at: form.announced_at.0,
            city: form.city.0,
            services: Some(
                form.services
                    .text()
                    .unwrap_or_default()
                    .lines()
                    .filter_map(|line| line.parse().ok())
                    .collect(),
            ),
        })?;
        Reply::done(LIST, "The outage is on record. Any credit that it earns goes on the next invoices.")
    }
    staff.submit(form, save, report_page).await
}

#[derive(Template)]
#[template(path = "admin/usage/void_outage.html")]
struct VoidPage {
    id: Text,
}

fn void_page(visit: &mut Visit<'_>, id: Text) -> Result<Reply> {
    visit.show(VoidPage { id })
}

#[get("/outages/void?<key>")]
async fn void_form(staff: May<'_, VoidOutage>, key: Text) -> Reply {
    staff.run_on(key, void_page).await
}

#[post("/outages/void?<key>", data = "<form>")]
async fn void(staff: May<'_, VoidOutage>, key: Text, form: Posted<Reason>) -> Reply {
    fn save(visit: &mut Visit<'_>, id: Text, Reason { reason }: Reason) -> Result<Reply> {
        visit.perform(VoidOutage { id, reason })?;
        Reply::done(LIST, "The outage is void. Any credit that it earned is taken back on the next invoices.")
    }
    staff.submit_on(key, form, save, void_page).await
}
