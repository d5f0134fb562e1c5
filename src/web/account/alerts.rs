//! A client's alerts, budget and automatic top-up.

use crate::actions::clients::SetCreditAlerts;
use crate::domain::credit::watches;
use crate::web::prelude::*;

pub fn routes() -> Vec<Route> {
    routes![alerts_form, set_alerts]
}

#[derive(Template)]
#[template(path = "account/alerts.html")]
struct AlertsPage;

#[derive(FromForm)]
struct Alerts {
    monthly_budget: Optional<Text>,
    alert_below: Optional<Text>,
    top_up_below: Optional<Text>,
    top_up_amount: Optional<Text>,
}

fn page(visit: &mut Visit<'_>) -> Result<Reply> {
    let (alerts, _) = watches::of(visit.db, visit.own_id()?)?;
    visit.prefill_number("monthly_budget", alerts.monthly_budget);
    visit.prefill_number("alert_below", alerts.alert_below);
    visit.prefill_number("top_up_below", alerts.top_up_below);
    visit.prefill_number("top_up_amount", alerts.top_up_amount);
    visit.show(AlertsPage)
}

fn save(visit: &mut Visit<'_>, form: Alerts) -> Result<Reply> {
    let alerts = SetCreditAlerts {
        client: visit.own_id()?.into(),
        monthly_budget: visit.optional_amount("monthly_budget", &form.monthly_budget)?,
        alert_below: visit.optional_amount("alert_below", &form.alert_below)?,
        top_up_below: visit.optional_amount("top_up_below", &form.top_up_below)?,
        top_up_amount: visit.optional_amount("top_up_amount", &form.top_up_amount)?,
    };
    let ui = &visit.ui;
    let rules = [
        alerts.monthly_budget.map(|budget| ui.say("budget-set").with("amount", budget.0)),
        alerts.alert_below.map(|level| ui.say("alert-set").with("amount", level.0)),
        (alerts.top_up_amount.zip(alerts.top_up_below))
            .map(|(amount, level)| ui.say("top-up-set").with("amount", amount.0).with("level", level.0)),
    ];
    let rules = Vec::from_iter(rules.iter().flatten().map(ToString::to_string));
    let outcome = if rules.is_empty() { ui.say("alerts-off").to_string() } else { rules.join(" ") };
    visit.perform(alerts)?;
    Reply::done("/account/billing", outcome)
}

#[get("/billing/alerts")]
async fn alerts_form(client: May<'_, SetCreditAlerts>) -> Reply {
    client.run(page).await
}

#[post("/billing/alerts", data = "<form>")]
async fn set_alerts(client: May<'_, SetCreditAlerts>, form: Posted<Alerts>) -> Reply {
    client.submit(form, save, page).await
}
