//! Clients' payments and the bank's receipts.

mod debits;
mod matching;
mod refunds;

use crate::domain::pages::payments::{self, PaymentRow, Receipt};
use crate::web::prelude::*;

pub fn routes() -> Vec<Route> {
    [routes![list], debits::routes(), matching::routes(), refunds::routes()].concat()
}

#[derive(Template)]
#[template(path = "admin/payments/list.html")]
struct PaymentsPage {
    tab: Tab,
}

enum Tab {
    Payments(List<PaymentRow>),
    Receipts(List<Receipt>),
}

#[get("/payments")]
async fn list(staff: Accountant<'_>) -> Reply {
    fn page(visit: &mut Visit<'_>) -> Result<Reply> {
        let wanted = visit.wanted()?;
        let tab = match visit.ui.tab() {
            "receipts" => Tab::Receipts(payments::receipts(visit.db, &wanted)?),
            _ => Tab::Payments(payments::list(visit.db, &wanted)?),
        };
        visit.show(PaymentsPage { tab })
    }
    staff.run(page).await
}
