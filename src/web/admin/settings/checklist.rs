//! The setup checklist. The dashboard shows its open steps too.

use crate::actions::operations::{PassedTest, SkipStep, TestCardGateway, TestMail};
use crate::outside::mailer::Mailer;
use crate::values::kinds::ChecklistStep;
use crate::web::prelude::*;
use crate::workflows::checklist::{self, Item, State};

pub fn routes() -> Vec<Route> {
    routes![checklist_page, test_mail, test_gateway, skip_step]
}

/// A step as `admin/settings/steps.html` shows it.
pub struct Step {
    pub item: Item,
    pub title: &'static str,
    /// The label and address of each page where the step is done.
    pub links: &'static [(&'static str, &'static str)],
    /// The label and address of the button that tests it, once there is something to test.
    pub test: Option<(&'static str, &'static str)>,
}

impl Step {
    pub fn is_open(&self) -> bool {
        self.item.state == State::Open
    }

    /// Each piece of the detail, and whether it stands between backticks, as a setting or a command does.
    pub fn detail(&self) -> impl Iterator<Item = (&str, bool)> {
        self.item.detail.split('`').zip([false, true].into_iter().cycle())
    }
}

pub fn steps(visit: &mut Visit<'_>) -> Result<Vec<Step>> {
    const SELLER: (&str, &str) = ("Edit the seller", "/admin/catalog/seller");
    const VAT_RATES: (&str, &str) = ("Edit the rates", "/admin/catalog/vat");
    let mail_test = matches!(visit.setup.mailer, Mailer::Smtp(_))
        .then_some(("Send me a test mail", "/admin/checklist/mail"));
    let gateway_test =
        visit.setup.gateway.is_some().then_some(("Test the gateway", "/admin/checklist/gateway"));
    let shown = |item: Item| {
        let (title, links, test): (_, &'static [_], _) = match item.step {
            ChecklistStep::Seller => ("Seller", &[SELLER], None),
            ChecklistStep::Vat => ("VAT", &[SELLER, VAT_RATES], None),
            ChecklistStep::Mail => ("Mail", &[], mail_test),
            ChecklistStep::Payment => ("A way to be paid", &[SELLER], gateway_test),
            ChecklistStep::Closing => ("Closing schedule", &[], None),
            ChecklistStep::Backup => ("Backup", &[], None),
        };
        Step { item, title, links, test }
    };
    Ok(checklist::items(visit.db, visit.setup)?.into_iter().map(shown).collect())
}

#[derive(Template)]
#[template(path = "admin/settings/checklist.html")]
struct ChecklistPage {
    steps: Vec<Step>,
}

fn page(visit: &mut Visit<'_>) -> Result<Reply> {
    let steps = steps(visit)?;
    visit.show(ChecklistPage { steps })
}

fn passed(PassedTest { result, warning }: PassedTest) -> Result<Reply> {
    let address = uri!("/admin", checklist_page);
    match warning {
        Some(warning) => Reply::warning(address, format!("{result} {}", warning.replace('`', ""))),
        None => Reply::done(address, result),
    }
}

#[get("/checklist")]
async fn checklist_page(admin: Admin<'_>) -> Reply {
    admin.run(page).await
}

#[post("/checklist/mail", data = "<form>")]
async fn test_mail(admin: May<'_, TestMail>, form: Posted<Nothing>) -> Reply {
    fn send(visit: &mut Visit<'_>, _: Nothing) -> Result<Reply> {
        let (_, own_email) = visit.ui.actor.user().ok_or(refusal!(NotAllowed))?;
        let to = own_email.parse().map_err(|cause| Error::unreadable("to", cause))?;
        passed(visit.perform(TestMail { to })?)
    }
    admin.submit(form, send, page).await
}

#[post("/checklist/gateway", data = "<form>")]
async fn test_gateway(admin: May<'_, TestCardGateway>, form: Posted<Nothing>) -> Reply {
    admin.submit(form, |visit, _| passed(visit.perform(TestCardGateway {})?), page).await
}

#[derive(FromForm)]
struct Skipped {
    step: ChecklistStep,
}

#[post("/checklist/skip", data = "<form>")]
async fn skip_step(admin: May<'_, SkipStep>, form: Posted<Skipped>) -> Reply {
    fn skip(visit: &mut Visit<'_>, Skipped { step }: Skipped) -> Result<Reply> {
        visit.perform(SkipStep { step })?;
        Reply::done("/admin", "The step is skipped. You can still see it under Settings, Checklist.")
    }
    admin.submit(form, skip, page).await
}
