//! Entering a promotion's code, for a client or by staff for one.

use crate::actions::clients::RedeemCode;
use crate::domain::clients;
use crate::domain::credit::promotions::Redemption;
use crate::web::prelude::*;
use crate::web::ui::Ui;

/// A field named `code` is among the `SECRET_FIELDS`, so it would not survive an order's confirmation.
const FIELD: &str = "promotion";

pub fn client_routes() -> Vec<Route> {
    routes![own_code_form, enter_own_code]
}

pub fn staff_routes() -> Vec<Route> {
    routes![code_form, enter_code]
}

/// The action calls the field `code`, so its faults are renamed to show beside the form's field.
pub fn at_its_field(mut error: Error) -> Error {
    if let Error::Invalid(faults) = &mut error {
        faults.iter_mut().filter(|fault| fault.field == "code").for_each(|fault| fault.field = FIELD.into());
    }
    error
}

impl Ui {
    /// What a code gave, in a sentence or two.
    pub fn redemption(&self, given: &Redemption) -> String {
        let credit =
            given.credit.map(|amount| self.say("code-gave-credit").with("amount", amount).to_string());
        let discount = given.discount_percent.map(|percent| {
            let plans = Vec::from_iter(given.plans.iter().map(|plan| self.title("plans", plan))).join(", ");
            let phrase = match given.service.as_deref().unwrap_or(&plans) {
                "" => self.say("code-gave-discount"),
                what => self.say("code-gave-discount-on").with("what", what),
            };
            phrase.with("percent", self.percent(percent)).to_string()
        });
        let until = given.discount_until.filter(|_| discount.is_some());
        let until = until.map(|day| self.say("discount-until").with("day", day).to_string());
        Vec::from_iter([credit, discount, until].into_iter().flatten()).join(" ")
    }
}

#[derive(Template)]
#[template(path = "account/code.html")]
struct CodePage {
    client: clients::Client,
}

#[derive(FromForm)]
struct Entered {
    promotion: Text,
}

fn page(visit: &mut Visit<'_>, id: ClientId) -> Result<Reply> {
    let client = clients::get(visit.db, id)?;
    visit.show(CodePage { client })
}

fn save(visit: &mut Visit<'_>, id: ClientId, form: Entered) -> Result<Reply> {
    let given =
        visit.perform(RedeemCode { client: id.into(), code: form.promotion }).map_err(at_its_field)?;
    Reply::done(visit.ui.billing_path(id), visit.ui.redemption(&given))
}

#[get("/billing/code")]
async fn own_code_form(client: May<'_, RedeemCode>) -> Reply {
    client.run(|visit| page(visit, visit.own_id()?)).await
}

#[post("/billing/code", data = "<form>")]
async fn enter_own_code(client: May<'_, RedeemCode>, form: Posted<Entered>) -> Reply {
    client.submit_for_own(form, save, page).await
}

#[get("/clients/<id>/code")]
async fn code_form(staff: May<'_, RedeemCode>, id: ClientId) -> Reply {
    staff.run_on(id, page).await
}

#[post("/clients/<id>/code", data = "<form>")]
async fn enter_code(staff: May<'_, RedeemCode>, id: ClientId, form: Posted<Entered>) -> Reply {
    staff.submit_on(id, form, save, page).await
}
