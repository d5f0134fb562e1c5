//! A client's balance, ways to pay and statement, and paying by card.

use crate::actions::payments::OpenGatewayPage;
use crate::domain::clients::standing;
use crate::domain::credit::promotions::{self, Redemption};
use crate::domain::invoices::directory;
use crate::domain::ledger;
use crate::domain::pages::account::{self, CardPayment, Entry, Grant, Hold};
use crate::domain::payments::bank::{self, BankDetails};
use crate::domain::payments::cards::{self, CreditCard};
use crate::domain::payments::{debits, mandates};
use crate::values::kinds::Standing;
use crate::web::funds::{self, Funds};
use crate::web::prelude::*;

pub fn routes() -> Vec<Route> {
    routes![billing, payment_form, pay]
}

#[derive(Template)]
#[template(path = "account/billing.html")]
struct BillingPage {
    funds: Funds,
    obstacle: Option<Refusal>,
    is_closed: bool,
    failed_charge: Option<CardPayment>,
    cards: Vec<CreditCard>,
    transfer: Option<BankDetails>,
    takes_debits: bool,
    holds: Vec<Hold>,
    grants: Vec<Grant>,
    takes_codes: bool,
    discounts: Vec<Redemption>,
    statement: List<Entry>,
}

#[get("/billing")]
async fn billing(client: Payer<'_>) -> Reply {
    fn page(visit: &mut Visit<'_>) -> Result<Reply> {
        let (client_id, wanted) = (visit.own_id()?, visit.wanted()?);
        let page = BillingPage {
            funds: Funds::of(visit, client_id)?,
            obstacle: standing::obstacle(visit.db, client_id)?,
            is_closed: standing::of(visit.db, client_id)? == Standing::Closed,
            failed_charge: funds::failed_charge(visit, client_id)?,
            cards: cards::of_client(visit.db, client_id)?,
            transfer: bank::how_to_transfer(visit.db, client_id, None, visit.now)?,
            takes_debits: mandates::creditor(visit.db, visit.now)?.is_some(),
            holds: account::holds(visit.db, client_id, visit.now)?,
            grants: account::grants(visit.db, client_id)?,
            takes_codes: promotions::any(visit.db)?,
            discounts: promotions::discounts(visit.db, client_id, visit.now)?,
            statement: account::statement(visit.db, &wanted)?,
        };
        visit.show(page)
    }
    client.run(page).await
}

#[derive(Template)]
#[template(path = "account/pay.html")]
struct PayPage {
    due: Decimal,
    /// The invoice that the client chose to pay, with what is due on it.
    invoice: Option<(InvoiceNumber, Decimal)>,
}

#[derive(FromForm)]
struct Payment {
    amount: Text,
}

fn chosen_invoice(visit: &mut Visit<'_>) -> Result<Option<(InvoiceNumber, Decimal)>> {
    let Ok(number) = visit.ui.arrival.query.get("invoice").parse::<InvoiceNumber>() else { return Ok(None) };
    let client_id = crate::web::invoices::owner(visit, &number)?;
    let due = directory::summary(visit.db, client_id, &number, visit.now)?.amount_due;
    Ok((!due.is_zero()).then_some((number, due)))
}

fn pay_page(visit: &mut Visit<'_>) -> Result<Reply> {
    let client_id = visit.own_id()?;
    let debited = debits::collecting(visit.db, client_id, visit.now)?;
    let due = (-ledger::balance(visit.db, client_id)? - debited).max(Decimal::ZERO);
    let invoice = chosen_invoice(visit)?;
    let owed = invoice.as_ref().map_or(due, |(_, due)| *due);
    // A page that has refused something for want of credit says in `add` how much is missing.
    let suggested = visit.typed("add").parse().ok().or(Some(owed)).filter(|amount| *amount > Decimal::ZERO);
    let minimum = suggested.map(|_| visit.setup.minimum_charge(visit.db)).transpose()?;
    visit.prefill_number("amount", suggested.max(minimum));
    visit.show(PayPage { due, invoice })
}

#[get("/billing/pay")]
async fn payment_form(client: Payer<'_>) -> Reply {
    client.run(pay_page).await
}

#[post("/billing/pay", data = "<form>")]
async fn pay(client: May<'_, OpenGatewayPage>, form: Posted<Payment>) -> Reply {
    fn save(visit: &mut Visit<'_>, form: Payment) -> Result<Reply> {
        let amount = Some(visit.amount("amount", &form.amount)?);
        let invoice = chosen_invoice(visit)?.map(|(number, _)| number);
        Reply::to(visit.perform(OpenGatewayPage { client: visit.own_id()?.into(), amount, invoice })?.url)
    }
    client.slow().submit(form, save, pay_page).await
}
