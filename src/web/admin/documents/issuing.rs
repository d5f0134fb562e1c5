//! One-off charges, credit notes and reissues. Each shows the document itself before it is issued.

use crate::actions::Action;
use crate::actions::invoices::{ChargeClient, CreditInvoice, ReissueInvoice};
use crate::domain::clients;
use crate::domain::invoices::directory::InvoiceSummary;
use crate::domain::invoices::{self, Document};
use crate::domain::pages::invoices::{self as listed, InvoiceRow};
use crate::web::invoices::{find, owner};
use crate::web::prelude::*;

pub fn routes() -> Vec<Route> {
    routes![charge_form, charge, credit_form, credit, reissue_form, reissue]
}

#[derive(Template)]
#[template(path = "admin/documents/confirm.html")]
struct ConfirmPage {
    document: Document,
    /// A document of the same total that was issued today, and may be this same charge.
    twin: Option<InvoiceRow>,
}

fn confirm_or_issue<A: Action<Output = InvoiceSummary>>(
    visit: &mut Visit<'_>,
    client_id: ClientId,
    action: impl Fn() -> A,
) -> Result<Reply> {
    let document =
        visit.preview_with(action(), |db, issued| invoices::document(db, client_id, &issued.number))?;
    let today = Wanted { from: Some(visit.ui.today), ..Wanted::of_client(client_id, visit.now) };
    let twin = listed::list(visit.db, &today)?
        .rows
        .into_iter()
        .find(|earlier| earlier.total == document.invoice.total);
    let twin = twin.filter(|_| document.reissue.is_none());
    if !visit.is_confirmed((document.invoice.total, document.invoice.tax)) {
        return visit.show(ConfirmPage { document, twin });
    }
    let number = visit.perform(action())?.number;
    let (total, email) =
        (visit.ui.money(document.invoice.total.abs()), clients::get(visit.db, client_id)?.email);
    Reply::done(
        visit.ui.invoice_path(&number),
        format!("{number} is issued, for {total}, and is being mailed to {email}."),
    )
}

#[derive(Template)]
#[template(path = "admin/documents/charge.html")]
struct ChargePage {
    client: clients::Client,
}

#[derive(FromForm)]
struct Charge {
    amount: Text,
    description: Text,
}

fn charge_page(visit: &mut Visit<'_>, id: ClientId) -> Result<Reply> {
    let client = clients::get(visit.db, id)?;
    visit.show(ChargePage { client })
}

#[get("/clients/<id>/charge")]
async fn charge_form(staff: May<'_, ChargeClient>, id: ClientId) -> Reply {
    staff.run_on(id, charge_page).await
}

#[post("/clients/<id>/charge", data = "<form>")]
async fn charge(staff: May<'_, ChargeClient>, id: ClientId, form: Posted<Charge>) -> Reply {
    fn save(visit: &mut Visit<'_>, id: ClientId, form: Charge) -> Result<Reply> {
        let amount = visit.amount("amount", &form.amount)?;
        confirm_or_issue(visit, id, || ChargeClient {
            client: id.into(),
            amount,
            description: form.description.clone(),
        })
    }
    staff.submit_on(id, form, save, charge_page).await
}

#[derive(Template)]
#[template(path = "admin/documents/credit.html")]
struct CreditPage {
    number: InvoiceNumber,
    total: Decimal,
    lines: Vec<Choice>,
}

#[derive(FromForm)]
struct Credit {
    amount: Optional<Text>,
    /// A line's position, or `all`.
    line: Optional<Text>,
    reason: Text,
}

fn credit_page(visit: &mut Visit<'_>, number: InvoiceNumber) -> Result<Reply> {
    let (_, document) = find(visit, &number)?;
    let choice = |(position, line): (i32, &crate::domain::rating::Line)| {
        let service = line.service.as_deref().unwrap_or_default();
        Choice::new(
            position,
            format!(
                "{service} {}: {} before VAT",
                visit.ui.worded(line).description,
                visit.ui.money(line.amount)
            ),
        )
    };
    let lines = (1..).zip(&document.lines).map(choice).collect();
    visit.show(CreditPage { number, total: document.invoice.total, lines })
}

#[get("/invoices/<number>/credit")]
async fn credit_form(staff: May<'_, CreditInvoice>, number: InvoiceNumber) -> Reply {
    staff.run_on(number, credit_page).await
}

#[post("/invoices/<number>/credit", data = "<form>")]
async fn credit(staff: May<'_, CreditInvoice>, number: InvoiceNumber, form: Posted<Credit>) -> Reply {
    fn save(visit: &mut Visit<'_>, number: InvoiceNumber, form: Credit) -> Result<Reply> {
        let (client_id, amount) = (owner(visit, &number)?, visit.optional_amount("amount", &form.amount)?);
        let (all, line) =
            (form.line.text() == Some("all"), form.line.text().and_then(|position| position.parse().ok()));
        confirm_or_issue(visit, client_id, || CreditInvoice {
            number: number.clone(),
            amount,
            line,
            all,
            reason: form.reason.clone(),
        })
    }
    staff.submit_on(number, form, save, credit_page).await
}

#[derive(Template)]
#[template(path = "admin/documents/reissue.html")]
struct ReissuePage {
    number: InvoiceNumber,
    client_id: ClientId,
}

#[derive(FromForm)]
struct Reissue {
    keep_vat: bool,
    reason: Text,
}

fn reissue_page(visit: &mut Visit<'_>, number: InvoiceNumber) -> Result<Reply> {
    let client_id = owner(visit, &number)?;
    visit.show(ReissuePage { number, client_id })
}

#[get("/invoices/<number>/reissue")]
async fn reissue_form(staff: May<'_, ReissueInvoice>, number: InvoiceNumber) -> Reply {
    staff.run_on(number, reissue_page).await
}

#[post("/invoices/<number>/reissue", data = "<form>")]
async fn reissue(staff: May<'_, ReissueInvoice>, number: InvoiceNumber, form: Posted<Reissue>) -> Reply {
    fn save(visit: &mut Visit<'_>, number: InvoiceNumber, form: Reissue) -> Result<Reply> {
        let client_id = owner(visit, &number)?;
        confirm_or_issue(visit, client_id, || ReissueInvoice {
            number: number.clone(),
            keep_vat: form.keep_vat,
            reason: form.reason.clone(),
        })
    }
    staff.submit_on(number, form, save, reissue_page).await
}
