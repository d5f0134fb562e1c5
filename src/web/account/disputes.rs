//! Contesting a line of an invoice.

use crate::actions::invoices::OpenDispute;
use crate::db::uploads;
use crate::web::invoices::lines::{self, LineAt, NamedLine};
use crate::web::prelude::*;

pub fn routes() -> Vec<Route> {
    routes![dispute_form, dispute]
}

#[derive(Template)]
#[template(path = "account/dispute.html")]
struct DisputePage {
    named: NamedLine,
}

#[derive(FromForm)]
struct Complaint {
    message: Text,
    comparison: Optional<Text>,
}

fn page(visit: &mut Visit<'_>, at: LineAt) -> Result<Reply> {
    let named = lines::find(visit, at)?;
    visit.show(DisputePage { named })
}

fn save(visit: &mut Visit<'_>, (number, position): LineAt, form: Complaint) -> Result<Reply> {
    let comparison = form.comparison.text().map(|digest| uploads::content(visit.db, digest)).transpose()?;
    let comparison = comparison.map(|text| String::from_utf8_lossy(&text).into_owned());
    let invoice = visit.ui.invoice_path(&number);
    visit.perform(OpenDispute { number, position, message: form.message, comparison })?;
    Reply::done(invoice, visit.ui.say("dispute-sent"))
}

#[get("/invoices/<number>/lines/<position>/dispute")]
async fn dispute_form(client: May<'_, OpenDispute>, number: InvoiceNumber, position: i32) -> Reply {
    client.run_on((number, position), page).await
}

#[post("/invoices/<number>/lines/<position>/dispute", data = "<form>")]
async fn dispute(
    client: May<'_, OpenDispute>,
    number: InvoiceNumber,
    position: i32,
    form: Posted<Complaint>,
) -> Reply {
    client.submit_on((number, position), form, save, page).await
}
