//! One search over clients, services, invoices and payments.

use crate::domain::pages::clients::{self, ClientRow};
use crate::domain::pages::invoices::{self, InvoiceRow};
use crate::domain::pages::payments::{self, PaymentRow, Receipt};
use crate::domain::pages::services::{self, ServiceRow};
use crate::web::prelude::*;

pub fn routes() -> Vec<Route> {
    routes![search]
}

#[derive(Template)]
#[template(path = "admin/search.html")]
struct SearchPage {
    text: String,
    clients: List<ClientRow>,
    services: List<ServiceRow>,
    invoices: List<InvoiceRow>,
    payments: List<PaymentRow>,
    /// The receipts that wait to be matched. Only an accountant gets them.
    receipts: Vec<Receipt>,
}

#[get("/search?<q>")]
async fn search(staff: Staff<'_>, q: Optional<Text>) -> Reply {
    fn page(visit: &mut Visit<'_>, text: Optional<Text>) -> Result<Reply> {
        let wanted = Wanted { search: text.into_string(), lists_clients_too: true, ..Wanted::all(visit.now) };
        let receipts = visit
            .may(Permission::Accounts)
            .then(|| payments::receipts(visit.db, &wanted.clone().with_status("suspense")));
        let page = SearchPage {
            receipts: receipts.transpose()?.map(|found| found.rows).unwrap_or_default(),
            clients: clients::list(visit.db, &wanted)?,
            services: services::list(visit.db, &wanted)?,
            invoices: invoices::list(visit.db, &wanted)?,
            payments: payments::list(visit.db, &wanted)?,
            text: wanted.search.unwrap_or_default(),
        };
        visit.show(page)
    }
    staff.run_on(q, page).await
}
