//! Suspending, resuming, closing and erasing.

use super::done;
use crate::actions::clients::{CloseAccount, EraseClient, ExportPersonalData, ResumeClient, SuspendClient};
use crate::domain::clients::{self, standing};
use crate::values::kinds::Standing;
use crate::web::account::{closing, profile};
use crate::web::prelude::*;

pub fn routes() -> Vec<Route> {
    routes![suspend_form, suspend, resume_form, resume, close_form, close, personal_data, erase_form, erase]
}

#[derive(Template)]
#[template(path = "admin/clients/suspend.html")]
struct SuspendPage {
    client: clients::Client,
}

fn suspend_page(visit: &mut Visit<'_>, id: ClientId) -> Result<Reply> {
    let client = clients::get(visit.db, id)?;
    visit.show(SuspendPage { client })
}

#[get("/clients/<id>/suspend")]
async fn suspend_form(staff: May<'_, SuspendClient>, id: ClientId) -> Reply {
    staff.run_on(id, suspend_page).await
}

#[post("/clients/<id>/suspend", data = "<form>")]
async fn suspend(staff: May<'_, SuspendClient>, id: ClientId, form: Posted<Reason>) -> Reply {
    fn save(visit: &mut Visit<'_>, id: ClientId, Reason { reason }: Reason) -> Result<Reply> {
        visit.perform(SuspendClient { client: id.into(), reason })?;
        done(id, "They are suspended until you resume them. They and your platform are being told.")
    }
    staff.submit_on(id, form, save, suspend_page).await
}

#[derive(Template)]
#[template(path = "admin/clients/resume.html")]
struct ResumePage {
    client: clients::Client,
}

fn resume_page(visit: &mut Visit<'_>, id: ClientId) -> Result<Reply> {
    let client = clients::get(visit.db, id)?;
    visit.show(ResumePage { client })
}

#[get("/clients/<id>/resume")]
async fn resume_form(staff: May<'_, ResumeClient>, id: ClientId) -> Reply {
    staff.run_on(id, resume_page).await
}

#[post("/clients/<id>/resume", data = "<form>")]
async fn resume(staff: May<'_, ResumeClient>, id: ClientId, form: Posted<Nothing>) -> Reply {
    fn save(visit: &mut Visit<'_>, id: ClientId, _: Nothing) -> Result<Reply> {
        visit.perform(ResumeClient { client: id.into() })?;
        match standing::of(visit.db, id)? {
            Standing::Active => done(id, "They are active again. They and your platform are being told."),
            _ => Reply::warning(
                format!("/admin/clients/{id}"),
                "Your suspension is lifted, but they are still not active.",
            ),
        }
    }
    staff.submit_on(id, form, save, resume_page).await
}

#[get("/clients/<id>/close")]
async fn close_form(staff: May<'_, CloseAccount>, id: ClientId) -> Reply {
    staff.run_on(id, closing::page).await
}

#[post("/clients/<id>/close", data = "<form>")]
async fn close(staff: May<'_, CloseAccount>, id: ClientId, form: Posted<Nothing>) -> Reply {
    staff.submit_on(id, form, closing::save, closing::page).await
}

#[get("/clients/<id>/personal-data")]
async fn personal_data(staff: May<'_, ExportPersonalData>, id: ClientId) -> Reply {
    staff.slow().run_on(id, profile::download_personal_data).await
}

#[derive(Template)]
#[template(path = "admin/clients/erase.html")]
struct ErasePage {
    client: clients::Client,
}

fn erase_page(visit: &mut Visit<'_>, id: ClientId) -> Result<Reply> {
    let client = clients::get(visit.db, id)?;
    visit.show(ErasePage { client })
}

#[get("/clients/<id>/erase")]
async fn erase_form(staff: May<'_, EraseClient>, id: ClientId) -> Reply {
    staff.run_on(id, erase_page).await
}

#[post("/clients/<id>/erase", data = "<form>")]
async fn erase(staff: May<'_, EraseClient>, id: ClientId, form: Posted<Nothing>) -> Reply {
    fn save(visit: &mut Visit<'_>, id: ClientId, _: Nothing) -> Result<Reply> {
        visit.perform(EraseClient { client: id.into() })?;
        done(id, "Their personal data is erased. Their invoices and the books are whole.")
    }
    staff.submit_on(id, form, save, erase_page).await
}
