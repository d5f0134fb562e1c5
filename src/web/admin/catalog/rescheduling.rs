//! Calling off what is scheduled, and moving an agreement's start.

use chrono::NaiveDateTime;

use super::stating::mail_notice;
use super::{sections, terms};
use crate::actions::catalog::{CallOffAgreement, CallOffPrices, MoveAgreement};
use crate::db::local_time;
use crate::domain::pages::catalog;
use crate::web::admin::counted;
use crate::web::prelude::*;

const AGREEMENTS: &str = "/admin/catalog/sections/agreements";

pub fn routes() -> Vec<Route> {
    routes![call_off_form, call_off, agreement_form, call_off_agreement, move_form, move_agreement]
}

#[derive(Template)]
#[template(path = "admin/catalog/call_off.html")]
struct CallOffPage {
    /// The title of the entry whose change is called off. None stands for all that is scheduled for that time.
    subject: Option<String>,
    from: NaiveDateTime,
    /// Each setting, with the value that was scheduled and the one that stays.
    changes: Vec<terms::Difference>,
    payers: i64,
}

#[derive(Clone, FromForm)]
struct CallOff {
    from: Moment,
    path: Optional<Text>,
    notify: bool,
}

impl From<CallOff> for CallOffPrices {
    fn from(CallOff { from, path, notify }: CallOff) -> Self {
        Self { from, item: None, path: path.0, notify }
    }
}

fn call_off_page(visit: &mut Visit<'_>) -> Result<Reply> {
    // What can be called off is listed on the catalog's first page.
    let Ok(asked) = visit.ui.arrival.query.read::<CallOff>() else { return Reply::to("/admin/catalog") };
    let from = local_time::resolve(visit.db, asked.from)?;
    let subject = asked.path.text().and_then(|path| sections::title_at(&visit.ui, path));
    let applied = visit.preview(CallOffPrices { notify: true, ..asked.into() })?;
    let changes = applied.changes.iter().map(|change| terms::difference_of(&visit.ui, change)).collect();
    let page = CallOffPage {
        subject,
        from: local_time::wall_time(visit.db, from)?,
        changes,
        payers: applied.clients_told as i64,
    };
    visit.prefill("notify", "yes");
    visit.show(page)
}

#[get("/catalog/call-off")]
async fn call_off_form(staff: May<'_, CallOffPrices>) -> Reply {
    staff.run(call_off_page).await
}

#[post("/catalog/call-off", data = "<form>")]
async fn call_off(staff: May<'_, CallOffPrices>, form: Posted<CallOff>) -> Reply {
    fn save(visit: &mut Visit<'_>, form: CallOff) -> Result<Reply> {
        let subject = form.path.text().and_then(|path| sections::title_at(&visit.ui, path));
        let changes = visit.preview(CallOffPrices::from(form.clone()))?.changes;
        let changes = Vec::from_iter(changes.iter().map(|change| terms::difference_of(&visit.ui, change)));
        visit.describe(terms::summary(subject.as_deref().unwrap_or("All that was scheduled"), &changes));
        let mailed = mail_notice(visit.perform(CallOffPrices::from(form))?.clients_told as i64);
        Reply::done(
            "/admin/catalog",
            format!("The change is called off, so the prices before it carry on.{mailed}"),
        )
    }
    staff.submit(form, save, call_off_page).await
}

#[derive(Template)]
#[template(path = "admin/catalog/call_off_agreement.html")]
struct CallOffAgreementPage {
    name: Text,
    from: NaiveDateTime,
}

#[derive(FromForm)]
struct AgreementStart {
    name: Text,
    from: Moment,
}

fn agreement_page(visit: &mut Visit<'_>) -> Result<Reply> {
    let Ok(AgreementStart { name, from }) = visit.ui.arrival.query.read() else {
        return Reply::to(AGREEMENTS);
    };
    let from = local_time::resolve(visit.db, from)?;
    let from = local_time::wall_time(visit.db, from)?;
    visit.show(CallOffAgreementPage { name, from })
}

#[get("/catalog/call-off-agreement")]
async fn agreement_form(staff: May<'_, CallOffAgreement>) -> Reply {
    staff.run(agreement_page).await
}

#[post("/catalog/call-off-agreement", data = "<form>")]
async fn call_off_agreement(staff: May<'_, CallOffAgreement>, form: Posted<AgreementStart>) -> Reply {
    fn save(visit: &mut Visit<'_>, AgreementStart { name, from }: AgreementStart) -> Result<Reply> {
        visit.perform(CallOffAgreement { name: name.clone(), from })?;
        Reply::done(AGREEMENTS, format!("Those terms of {name} will not begin."))
    }
    staff.submit(form, save, agreement_page).await
}

#[derive(Template)]
#[template(path = "admin/catalog/move_agreement.html")]
struct MovePage {
    agreements: Vec<Choice>,
}

fn move_page(visit: &mut Visit<'_>) -> Result<Reply> {
    let names = std::collections::BTreeSet::from_iter(
        catalog::agreements(visit.db, visit.now)?.into_iter().map(|row| row.name),
    );
    visit.show(MovePage { agreements: names.iter().map(|name| Choice::new(name, name)).collect() })
}

#[get("/catalog/move-agreement")]
async fn move_form(staff: May<'_, MoveAgreement>) -> Reply {
    staff.run(move_page).await
}

#[post("/catalog/move-agreement", data = "<form>")]
async fn move_agreement(staff: May<'_, MoveAgreement>, form: Posted<AgreementStart>) -> Reply {
    fn save(visit: &mut Visit<'_>, AgreementStart { name, from }: AgreementStart) -> Result<Reply> {
        visit.perform(MoveAgreement { name: name.clone(), from })?;
        let from = local_time::resolve(visit.db, from)?;
        let from = local_time::wall_time(visit.db, from)?;
        Reply::done(AGREEMENTS, format!("{name} now begins on {}.", visit.ui.time(from)))
    }
    staff.submit(form, save, move_page).await
}
