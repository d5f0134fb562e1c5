//! Switching an add-on on or off. The price that is shown first comes from the real switch, rolled back.

use super::find;
use crate::actions::services::SwitchAddon;
use crate::domain::pages::services::ServiceRow;
use crate::domain::rating::costs::Terms;
use crate::values::kinds::Switch;
use crate::web::prelude::*;

pub fn routes() -> Vec<Route> {
    routes![switch_form, switch]
}

#[derive(Template)]
#[template(path = "services/addon.html")]
struct AddonPage {
    service: ServiceRow,
    addon: Text,
    state: Switch,
    /// The service's terms after the switch. None where the switch would be refused.
    terms: Option<Terms>,
}

#[derive(FromForm)]
struct AddonQuery {
    addon: Text,
    state: Switch,
}

fn action(visit: &Visit<'_>, service: &ServiceRow) -> Result<SwitchAddon> {
    let AddonQuery { addon, state } = visit.ui.arrival.query.read().map_err(|_| refusal!(NotFound))?;
    Ok(SwitchAddon { service: service.reference()?, addon, state, at: None })
}

fn page(visit: &mut Visit<'_>, id: ServiceId) -> Result<Reply> {
    let service = find(visit, id)?;
    let switch = action(visit, &service)?;
    let (addon, state) = (switch.addon.clone(), switch.state);
    let terms = match visit.preview(switch) {
        Ok(priced) => priced.terms,
        Err(_) if !visit.ui.form.faults.is_empty() => None,
        Err(error) => visit.note_faults(error).map(|()| None)?,
    };
    visit.ask_to_confirm(terms.as_ref().map(Terms::promised));
    visit.show(AddonPage { service, addon, state, terms })
}

#[get("/services/<id>/addons")]
async fn switch_form(user: May<'_, SwitchAddon>, id: ServiceId) -> Reply {
    user.run_on(id, page).await
}

#[post("/services/<id>/addons", data = "<form>")]
async fn switch(user: May<'_, SwitchAddon>, id: ServiceId, form: Posted<Nothing>) -> Reply {
    fn save(visit: &mut Visit<'_>, id: ServiceId, _: Nothing) -> Result<Reply> {
        let service = find(visit, id)?;
        let terms = visit.preview(action(visit, &service)?)?.terms;
        if !visit.is_confirmed(terms.as_ref().map(Terms::promised)) {
            let SwitchAddon { addon, state, .. } = action(visit, &service)?;
            return visit.show(AddonPage { service, addon, state, terms });
        }
        let switch = action(visit, &service)?;
        let title = visit.ui.title("addons", &switch.addon);
        let outcome = visit.ui.name("addon-is", switch.state).with("addon", title).to_string();
        visit.describe(format!("{}: {}", switch.addon, switch.state));
        visit.perform(switch)?;
        Reply::done(visit.ui.service_path(&service), outcome)
    }
    user.submit_on(id, form, save, page).await
}
