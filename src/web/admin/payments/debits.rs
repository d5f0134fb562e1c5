//! Making files of direct debits, and following what becomes of them.

use crate::actions::payments::{CreateDebitFile, ReturnDebit, WithdrawDebits};
use crate::domain::pages::debits::{self as listed, DebitRow, Debitable};
use crate::domain::payments::debits::{self, DebitFile};
use crate::domain::payments::mandates::{self, Creditor};
use crate::web::admin::counted;
use crate::web::prelude::*;

pub fn routes() -> Vec<Route> {
    routes![list, create, show_file, download, withdraw_form, withdraw, return_form, record_return]
}

#[derive(Template)]
#[template(path = "admin/debits/list.html")]
struct DebitsPage {
    creditor: Option<Creditor>,
    debitable: Debitable,
    files: List<DebitFile>,
}

#[derive(Template)]
#[template(path = "admin/debits/confirm.html")]
struct ConfirmPage {
    file: DebitFile,
}

#[derive(FromForm)]
struct Creating {
    collect_on: Day,
}

fn list_page(visit: &mut Visit<'_>) -> Result<Reply> {
    let (creditor, wanted) = (mandates::creditor(visit.db, visit.now)?, visit.wanted()?);
    visit.prefill_some("collect_on", creditor.as_ref().map(|creditor| creditor.first_collection_day));
    let page = DebitsPage {
        creditor,
        debitable: listed::debitable(visit.db, visit.now)?,
        files: listed::files(visit.db, &wanted)?,
    };
    visit.show(page)
}

#[get("/debits")]
async fn list(staff: May<'_, CreateDebitFile>) -> Reply {
    staff.run(list_page).await
}

#[post("/debits", data = "<form>")]
async fn create(staff: May<'_, CreateDebitFile>, form: Posted<Creating>) -> Reply {
    fn save(visit: &mut Visit<'_>, Creating { collect_on: Day(day) }: Creating) -> Result<Reply> {
        let file = visit.preview(CreateDebitFile { collect_on: Some(day) })?;
        if !visit.is_confirmed((day, file.debits, file.total)) {
            return visit.show(ConfirmPage { file });
        }
        let file = visit.perform(CreateDebitFile { collect_on: Some(day) })?;
        let outcome =
            "The file is made, and its payers are being told. Download it, and give it to your bank.";
        Reply::done(format!("/admin/debits/file?id={}", file.id), outcome)
    }
    staff.slow().submit(form, save, list_page).await
}

#[derive(Template)]
#[template(path = "admin/debits/file.html")]
struct FilePage {
    file: DebitFile,
    debits: List<DebitRow>,
}

#[get("/debits/file?<id>")]
async fn show_file(staff: May<'_, CreateDebitFile>, id: Text) -> Reply {
    fn page(visit: &mut Visit<'_>, id: Text) -> Result<Reply> {
        let (file, wanted) = (debits::file(visit.db, &id)?, visit.wanted()?);
        let debits = listed::in_file(visit.db, &file.id, wanted)?;
        visit.show(FilePage { file, debits })
    }
    staff.run_on(id, page).await
}

#[get("/debits/xml?<id>")]
async fn download(staff: May<'_, CreateDebitFile>, id: Text) -> Reply {
    fn page(visit: &mut Visit<'_>, id: Text) -> Result<Reply> {
        let xml = debits::xml(visit.db, &id)?;
        visit.download_bytes(format!("{id}.xml"), xml.as_bytes())
    }
    staff.slow().run_on(id, page).await
}

#[derive(Template)]
#[template(path = "admin/debits/withdraw.html")]
struct WithdrawPage {
    id: Text,
}

fn withdraw_page(visit: &mut Visit<'_>, id: Text) -> Result<Reply> {
    visit.show(WithdrawPage { id })
}

#[get("/debits/withdraw?<id>")]
async fn withdraw_form(staff: May<'_, WithdrawDebits>, id: Text) -> Reply {
    staff.run_on(id, withdraw_page).await
}

#[post("/debits/withdraw?<id>", data = "<form>")]
async fn withdraw(staff: May<'_, WithdrawDebits>, id: Text, form: Posted<Reason>) -> Reply {
    fn save(visit: &mut Visit<'_>, id: Text, Reason { reason }: Reason) -> Result<Reply> {
        let withdrawn = visit.perform(WithdrawDebits { id, reason })?;
        let outcome = format!(
            "Withdrawn: {}. The invoices can go into the next file.",
            counted(withdrawn.debits, "debit")
        );
        Reply::done("/admin/debits", outcome)
    }
    staff.slow().submit_on(id, form, save, withdraw_page).await
}

#[derive(Template)]
#[template(path = "admin/debits/return.html")]
struct ReturnPage {
    id: Text,
}

#[derive(FromForm)]
struct Returning {
    returned_on: Day,
    fee: Optional<Text>,
    /// A field named `code` would count as a secret, and be left out of the audit log.
    reason_code: Optional<Text>,
}

fn return_page(visit: &mut Visit<'_>, id: Text) -> Result<Reply> {
    visit.show(ReturnPage { id })
}

#[get("/debits/return?<id>")]
async fn return_form(staff: May<'_, ReturnDebit>, id: Text) -> Reply {
    staff.run_on(id, return_page).await
}

#[post("/debits/return?<id>", data = "<form>")]
async fn record_return(staff: May<'_, ReturnDebit>, id: Text, form: Posted<Returning>) -> Reply {
    fn save(visit: &mut Visit<'_>, id: Text, form: Returning) -> Result<Reply> {
        let Returning { returned_on: Day(returned_on), fee: Optional(fee), reason_code: Optional(code) } =
            form;
        let fee = fee.map(|fee| visit.amount("fee", &fee)).transpose()?;
        visit.perform(ReturnDebit { id, returned_on, fee, code })?;
        Reply::done("/admin/debits", "The return is booked, and the payer is told.")
    }
    staff.submit_on(id, form, save, return_page).await
}
