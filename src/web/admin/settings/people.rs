//! Exporting or erasing what is stored about one person.

use crate::actions::clients::{EraseUser, ExportUserData};
use crate::web::prelude::*;

pub fn routes() -> Vec<Route> {
    routes![request_form, answer_request]
}

#[derive(Template)]
#[template(path = "admin/settings/people.html")]
struct PeoplePage;

#[derive(Template)]
#[template(path = "admin/settings/erase_person.html")]
struct ConfirmPage {
    user: Text,
}

#[derive(FromForm)]
struct Request {
    user: Text,
    erase: bool,
}

fn save(visit: &mut Visit<'_>, Request { user, erase }: Request) -> Result<Reply> {
    if !erase {
        return Ok(Reply::File("personal-data.json".into(), visit.perform(ExportUserData { user })?));
    }
    visit.preview(EraseUser { user: user.clone() })?;
    if !visit.is_confirmed(&user) {
        return visit.show(ConfirmPage { user });
    }
    let alias = visit.perform(EraseUser { user })?.alias;
    Reply::done(
        uri!("/admin", request_form),
        format!("They are erased. The audit log now calls them {alias}."),
    )
}

#[get("/people")]
async fn request_form(admin: May<'_, EraseUser>) -> Reply {
    admin.run(|visit| visit.show(PeoplePage)).await
}

#[post("/people", data = "<form>")]
async fn answer_request(admin: May<'_, EraseUser>, form: Posted<Request>) -> Reply {
    admin.slow().submit(form, save, |visit| visit.show(PeoplePage)).await
}
