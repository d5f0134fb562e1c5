//! The list of clients, and a client's page.

mod charging;
pub mod credit;
mod details;
mod standing;
mod terms;

use crate::domain::clients::tax::TaxStatus;
use crate::domain::clients::{self, groups, tax};
use crate::domain::pages::account::{self, Entry, Grant, Hold};
use crate::domain::pages::clients::{self as listed, ClientRow, Troubles};
use crate::domain::pages::invoices::{self, InvoiceRow};
use crate::domain::pages::payments::{self, PaymentRow};
use crate::domain::pages::services::{self, ServiceRow};
use crate::domain::pages::timeline::{self, Happening};
use crate::domain::personal_data;
use crate::domain::rating::{self, RunningBill};
use crate::values::kinds::Standing;
use crate::web::funds::Funds;
use crate::web::prelude::*;

pub fn routes() -> Vec<Route> {
    [
        routes![list, show],
        charging::routes(),
        credit::routes(),
        details::routes(),
        standing::routes(),
        terms::routes(),
        crate::web::projects::staff_routes(),
        crate::web::users::staff_routes(),
    ]
    .concat()
}

/// Goes back to the client's page, which says what happened.
fn done(id: ClientId, outcome: impl std::fmt::Display) -> Result<Reply> {
    Reply::done(uri!("/admin", show(id)), outcome)
}

#[derive(Template)]
#[template(path = "admin/clients/list.html")]
struct ClientsPage {
    clients: List<ClientRow>,
}

#[get("/clients")]
async fn list(staff: Staff<'_>) -> Reply {
    fn page(visit: &mut Visit<'_>) -> Result<Reply> {
        let clients = listed::list(visit.db, &visit.wanted()?)?;
        visit.show(ClientsPage { clients })
    }
    staff.run(page).await
}

#[derive(Template)]
#[template(path = "admin/clients/client.html")]
struct ClientPage {
    client: clients::Client,
    standing: Standing,
    troubles: Troubles,
    funds: Funds,
    is_erased: bool,
    tab: Tab,
}

enum Tab {
    Overview(Box<Overview>),
    Services(List<ServiceRow>),
    Invoices(List<InvoiceRow>),
    Payments(List<PaymentRow>),
    Statement(List<Entry>),
    Timeline(List<Happening>),
}

struct Overview {
    tax: TaxStatus,
    group: Option<String>,
    bill: RunningBill,
    services: List<ServiceRow>,
    holds: Vec<Hold>,
    grants: Vec<Grant>,
}

fn tab(visit: &mut Visit<'_>, id: ClientId) -> Result<Tab> {
    let (wanted, now) = (Wanted { client_id: Some(id), ..visit.wanted()? }, visit.now);
    Ok(match visit.ui.tab() {
        "services" => Tab::Services(services::list(visit.db, &wanted)?),
        "invoices" => Tab::Invoices(invoices::list(visit.db, &wanted)?),
        "payments" => Tab::Payments(payments::list(visit.db, &wanted)?),
        "statement" => Tab::Statement(account::statement(visit.db, &wanted)?),
        "timeline" => Tab::Timeline(timeline::load(visit.db, &Wanted { status: None, ..wanted })?),
        _ => Tab::Overview(Box::new(Overview {
            tax: tax::status(visit.db, id, now)?,
            group: groups::of(visit.db, id, now)?,
            bill: rating::short_running_bill(visit.db, id, now)?,
            services: services::list(visit.db, &wanted.with_status("current"))?,
            holds: account::holds(visit.db, id, now)?,
            grants: account::grants(visit.db, id)?,
        })),
    })
}

#[get("/clients/<id>")]
async fn show(staff: Staff<'_>, id: ClientId) -> Reply {
    fn page(visit: &mut Visit<'_>, id: ClientId) -> Result<Reply> {
        let page = ClientPage {
            client: clients::get(visit.db, id)?,
            standing: clients::standing::of(visit.db, id)?,
            troubles: listed::troubles(visit.db, id)?,
            funds: Funds::of(visit, id)?,
            is_erased: personal_data::is_erased(visit.db, id)?,
            tab: tab(visit, id)?,
        };
        visit.show(page)
    }
    staff.run_on(id, page).await
}
