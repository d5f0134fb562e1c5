//! The policy editor: it checks a policy, tries it on a record, and saves it.

use serde_json::json;

use super::editing::Opened;
use super::stating::Stating;
use crate::actions::catalog::ApplyCatalog;
use crate::db::local_time;
use crate::domain::catalog::policies::{self, Trial};
use crate::values::policy::{self, Library, Policy};
use crate::web::prelude::*;

const EXAMPLE: &str = "\
Policy Example {
  var { cost; }
  rules {
    cost = instance.cpu * $cpu;
  }
  return cost;
}";

pub fn routes() -> Vec<Route> {
    routes![form, check_or_save]
}

#[derive(Template)]
#[template(path = "admin/catalog/policy.html")]
struct PolicyPage {
    opened: Opened,
    findings: Option<Findings>,
}

struct Findings {
    name: String,
    values: String,
    prices: String,
    /// The cost of the record that was tried, if one was given.
    cost: Option<String>,
}

#[derive(FromForm)]
struct Attempt {
    record: Optional<Text>,
    prices: Optional<Text>,
    time: Optional<Moment>,
    save: bool,
}

fn open(visit: &mut Visit<'_>) -> Result<Opened> {
    let (asked, latest) = (visit.ui.arrival.query.get("name").to_owned(), policies::latest(visit.db)?);
    let stored = latest.iter().find(|policy| policy.name.text == asked);
    visit.prefill("source", stored.map_or(EXAMPLE, Policy::text));
    let name = stored.map(|policy| policy.name.text.clone()).unwrap_or_default();
    Ok(Opened { name, ..Opened::in_list(visit, None, "policies", "")? })
}

fn findings(visit: &mut Visit<'_>, written: &[Policy], attempt: &Attempt) -> Result<Findings> {
    let stored = policies::in_force(visit.db, visit.now)?;
    let library = Library::of(written)?.or_else(&stored);
    let mut found = None;
    for policy in written {
        let lineage = library.lineage(&policy.name.text)?;
        let (values, prices) = (lineage.values.names().join(", "), lineage.prices.names().join(", "));
        found = Some(Findings { name: policy.name.text.clone(), values, prices, cost: None });
    }
    let mut found = found.ok_or(Error::invalid("source", Refusal::Required))?;
    if let Some(record) = attempt.record.text() {
        let at = attempt.time.0.map_or(Ok(visit.now), |time| local_time::resolve(visit.db, time))?;
        let trial =
            Trial { policies: written, name: None, record, prices: attempt.prices.text().unwrap_or("{}") };
        found.cost = Some(trial.evaluate(visit.db, at)?);
    }
    Ok(found)
}

fn page(visit: &mut Visit<'_>) -> Result<Reply> {
    let opened = open(visit)?;
    visit.show(PolicyPage { opened, findings: None })
}

#[get("/catalog/policies")]
async fn form(staff: May<'_, ApplyCatalog>) -> Reply {
    staff.run(page).await
}

#[post("/catalog/policies", data = "<form>")]
async fn check_or_save(staff: May<'_, ApplyCatalog>, form: Posted<Stating>) -> Reply {
    fn state(visit: &mut Visit<'_>, form: Stating) -> Result<Reply> {
        let (opened, source) = (open(visit)?, visit.typed("source").to_owned());
        let attempt: Attempt = visit.ui.form.values.read()?;
        let findings = findings(visit, &policy::parse("The policy", &source)?, &attempt)?;
        if attempt.save {
            return form.apply(
                visit,
                &opened,
                format!("Policy {}", findings.name),
                None,
                json!({ "policies": [source] }),
            );
        }
        visit.show(PolicyPage { opened, findings: Some(findings) })
    }
    staff.submit(form, state, page).await
}
