//! Sending a document again, and writing an invoice off.

use chrono::NaiveDate;

use crate::actions::invoices::{SendDocument, WriteOff};
use crate::domain::clients;
use crate::web::invoices::owner;
use crate::web::prelude::*;

pub fn routes() -> Vec<Route> {
    routes![send_form, send, write_off_form, write_off]
}

#[derive(Template)]
#[template(path = "admin/documents/send.html")]
struct SendPage {
    number: InvoiceNumber,
    email: String,
}

fn send_page(visit: &mut Visit<'_>, number: InvoiceNumber) -> Result<Reply> {
    let client_id = owner(visit, &number)?;
    let email = clients::get(visit.db, client_id)?.email;
    visit.show(SendPage { number, email })
}

#[get("/invoices/<number>/send")]
async fn send_form(staff: May<'_, SendDocument>, number: InvoiceNumber) -> Reply {
    staff.run_on(number, send_page).await
}

#[post("/invoices/<number>/send", data = "<form>")]
async fn send(staff: May<'_, SendDocument>, number: InvoiceNumber, form: Posted<Nothing>) -> Reply {
    fn save(visit: &mut Visit<'_>, number: InvoiceNumber, _: Nothing) -> Result<Reply> {
        let invoice = visit.ui.invoice_path(&number);
        visit.perform(SendDocument { number })?;
        Reply::done(invoice, "A copy is on its way. The timeline shows whether the mail arrived.")
    }
    staff.submit_on(number, form, save, send_page).await
}

#[derive(Template)]
#[template(path = "admin/documents/write_off.html")]
struct WriteOffPage {
    number: InvoiceNumber,
}

#[derive(Template)]
#[template(path = "admin/documents/confirm_write_off.html")]
struct ConfirmWriteOffPage {
    number: InvoiceNumber,
    amount: Decimal,
    day: NaiveDate,
}

#[derive(FromForm)]
struct Loss {
    reason: Text,
    on: Optional<Day>,
}

fn write_off_page(visit: &mut Visit<'_>, number: InvoiceNumber) -> Result<Reply> {
    owner(visit, &number)?;
    visit.show(WriteOffPage { number })
}

#[get("/invoices/<number>/write-off")]
async fn write_off_form(staff: May<'_, WriteOff>, number: InvoiceNumber) -> Reply {
    staff.run_on(number, write_off_page).await
}

#[post("/invoices/<number>/write-off", data = "<form>")]
async fn write_off(staff: May<'_, WriteOff>, number: InvoiceNumber, form: Posted<Loss>) -> Reply {
    fn save(visit: &mut Visit<'_>, number: InvoiceNumber, form: Loss) -> Result<Reply> {
        let on = form.on.0.map(|day| day.0);
        let write_off = || WriteOff { number: number.clone(), reason: form.reason.clone(), on };
        let amount = visit.preview(write_off())?.amount;
        if !visit.is_confirmed(amount) {
            return visit.show(ConfirmWriteOffPage { number, amount, day: on.unwrap_or(visit.ui.today) });
        }
        visit.perform(write_off())?;
        let outcome = format!("{} is written off, and is no longer chased.", visit.ui.money(amount));
        Reply::done(visit.ui.invoice_path(&number), outcome)
    }
    staff.submit_on(number, form, save, write_off_page).await
}
