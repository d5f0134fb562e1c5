//! Answering a client who contests a line.

use crate::actions::invoices::AnswerDispute;
use crate::domain::pages::invoices::{self, Dispute};
use crate::web::invoices::lines::{self, LineAt, NamedLine};
use crate::web::prelude::*;

pub fn routes() -> Vec<Route> {
    routes![answer_form, answer]
}

#[derive(Template)]
#[template(path = "admin/documents/answer.html")]
struct AnswerPage {
    named: NamedLine,
    dispute: Dispute,
}

#[derive(Template)]
#[template(path = "admin/documents/confirm_answer.html")]
struct ConfirmPage {
    number: InvoiceNumber,
    answer: Text,
    amount: Decimal,
}

#[derive(FromForm)]
struct Answer {
    answer: Text,
    amount: Optional<Text>,
}

fn page(visit: &mut Visit<'_>, at: LineAt) -> Result<Reply> {
    let named = lines::find(visit, at)?;
    let disputes = invoices::disputes(visit.db, named.client_id, &named.number)?;
    let dispute =
        disputes.into_iter().find(|dispute| dispute.position == named.position).ok_or(refusal!(NotFound))?;
    visit.show(AnswerPage { named, dispute })
}

fn save(visit: &mut Visit<'_>, (number, position): LineAt, form: Answer) -> Result<Reply> {
    let amount = visit.optional_amount("amount", &form.amount)?.filter(|_| visit.may(Permission::Accounts));
    let answer = || AnswerDispute { number: number.clone(), position, answer: form.answer.clone(), amount };
    if let Some(amount) = amount {
        visit.preview(answer())?;
        if !visit.is_confirmed(amount.0) {
            return visit.show(ConfirmPage { number, answer: form.answer, amount: amount.0 });
        }
    }
    let credited = visit.perform(answer())?.credit_note.map(|note| format!(" {note} is issued."));
    let outcome =
        format!("Your answer is being mailed, and the dispute is settled.{}", credited.unwrap_or_default());
    Reply::done(visit.ui.invoice_path(&number), outcome)
}

#[get("/invoices/<number>/lines/<position>/answer")]
async fn answer_form(staff: May<'_, AnswerDispute>, number: InvoiceNumber, position: i32) -> Reply {
    staff.run_on((number, position), page).await
}

#[post("/invoices/<number>/lines/<position>/answer", data = "<form>")]
async fn answer(
    staff: May<'_, AnswerDispute>,
    number: InvoiceNumber,
    position: i32,
    form: Posted<Answer>,
) -> Reply {
    staff.submit_on((number, position), form, save, page).await
}
