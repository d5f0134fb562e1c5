//! Invoices, for their client and for staff.

mod files;
pub mod lines;

use crate::domain::clients::profile;
use crate::domain::invoices::directory::{self, InvoiceSummary};
use crate::domain::invoices::{self, ByDebit, Document, Party, reissues};
use crate::domain::pages::account::CardPayment;
use crate::domain::pages::invoices::{self as listed, Dispute, InvoiceRow, Settlement};
use crate::domain::pages::timeline::{self, Happening};
use crate::domain::payments::bank::{self, BankDetails};
use crate::domain::payments::cards::CreditCard;
use crate::values::kinds::{EInvoice, InvoiceStatus, SettlementKind};
use crate::web::funds::{charged_card, failed_charge};
use crate::web::prelude::*;
use crate::web::ui::Ui;

pub fn routes() -> Vec<Route> {
    [routes![list, invoice], files::routes(), lines::routes()].concat()
}

/// To a client, another's invoice is as unknown as one that was never issued.
pub fn owner(visit: &mut Visit<'_>, number: &str) -> Result<ClientId> {
    visit.ui.actor.reach(invoices::owner(visit.db, number), |client_id| *client_id)
}

pub fn find(visit: &mut Visit<'_>, number: &str) -> Result<(ClientId, Document)> {
    let client_id = owner(visit, number)?;
    Ok((client_id, invoices::document(visit.db, client_id, number)?))
}

#[derive(Template)]
#[template(path = "invoices/list.html")]
struct InvoicesPage {
    invoices: List<InvoiceRow>,
}

#[get("/invoices")]
async fn list(reader: PayerOrStaff<'_>) -> Reply {
    fn page(visit: &mut Visit<'_>) -> Result<Reply> {
        let invoices = listed::list(visit.db, &visit.wanted()?)?;
        visit.show(InvoicesPage { invoices })
    }
    reader.run(page).await
}

#[derive(Template)]
#[template(path = "invoices/invoice.html")]
struct InvoicePage {
    client_id: ClientId,
    document: Document,
    state: InvoiceSummary,
    settlements: Vec<Settlement>,
    replacement: Option<String>,
    later_documents: Vec<String>,
    disputes: Vec<Dispute>,
    transfer: Option<BankDetails>,
    card: Option<CreditCard>,
    debit: Option<ByDebit>,
    failed_charge: Option<CardPayment>,
    e_invoice: EInvoice,
    /// Loaded only where staff have opened its tab.
    timeline: Option<List<Happening>>,
}

impl InvoicePage {
    fn is_due(&self) -> bool {
        !self.state.amount_due.is_zero()
    }

    fn has_receipt(&self) -> bool {
        self.settlements.iter().any(Settlement::is_payment)
    }

    /// Whether staff could credit it or issue it again.
    fn is_adjustable(&self) -> bool {
        let invoice = &self.document.invoice;
        !invoice.is_credit_note() && !invoice.is_carried_over && self.replacement.is_none()
    }

    fn description_of(&self, ui: &Ui, dispute: &Dispute) -> String {
        let line = (1..).zip(&self.document.lines).find(|(position, _)| *position == dispute.position);
        line.map(|(_, line)| ui.worded(line).description).unwrap_or_default()
    }

    fn address_lines(&self, party: &Party) -> Vec<String> {
        party.address.iter().flat_map(|address| address.lines()).map(Into::into).collect()
    }
}

#[get("/invoices/<number>")]
async fn invoice(reader: PayerOrStaff<'_>, number: InvoiceNumber) -> Reply {
    reader.run_on(number, invoice_page).await
}

fn invoice_page(visit: &mut Visit<'_>, number: InvoiceNumber) -> Result<Reply> {
    let (client_id, document) = find(visit, &number)?;
    let history = Wanted { client_id: Some(client_id), ..visit.wanted()? }.with_status(&number);
    let shows_timeline = visit.ui.is_staff() && visit.ui.tab() == "timeline";
    let settlements = listed::settlements(visit.db, client_id, &number)?;
    let mut later_documents = listed::later_documents(visit.db, client_id, &number)?;
    later_documents.retain(|later| settlements.iter().all(|settlement| settlement.reference != *later));
    let page = InvoicePage {
        state: directory::summary(visit.db, client_id, &number, visit.now)?,
        settlements,
        replacement: reissues::replacement_of(visit.db, client_id, &number)?,
        later_documents,
        disputes: listed::disputes(visit.db, client_id, &number)?,
        transfer: bank::how_to_transfer(visit.db, client_id, Some(&number), visit.now)?,
        card: charged_card(visit, client_id)?,
        debit: ByDebit::of(visit.db, client_id, &number)?,
        failed_charge: failed_charge(visit, client_id)?,
        timeline: shows_timeline.then(|| timeline::load(visit.db, &history)).transpose()?,
        e_invoice: profile::of(visit.db, client_id)?.invoicing.e_invoice,
        client_id,
        document,
    };
    visit.show(page)
}
