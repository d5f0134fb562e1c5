//! The policy editor: it checks a policy, tries it on a record, and saves it.

use serde_json::json;

use super::opened_for;
use super::stating::{dated, state};
use crate::domain::catalog::policies::{self, Trial};
use crate::values::policy::{self, Library, Policy};
use crate::web::blocks::kit::*;

const EXAMPLE: &str = "\
Policy Example {
  var { cost; }
  rules {
    cost = instance.cpu * $cpu;
  }
  return cost;
}";

fn form(visit: &mut Visit<'_>) -> Result<Form> {
    let (name, latest) = (opened_for(visit), policies::latest(visit.db)?);
    let (title, source) = match latest.iter().find(|policy| policy.name.text == name) {
        Some(policy) => (format!("Policy {name}"), policy.text()),
        None => ("A new policy".into(), EXAMPLE),
    };
    let mut form = Form::new(title, "Check").code("source", "The policy").value(source);
    form =
        form.field("record", "A record to try", Kind::Text).optional().hint(r#"JSON, such as {"cpu": 0.5}"#);
    form =
        form.field("prices", "Prices to try", Kind::Text).optional().hint(r#"JSON, such as {"cpu": 0.012}"#);
    form = form.time("time", "The record's time, if not now").optional();
    Ok(dated(visit, form)?.checkbox("save", "Save it, if it passes"))
}

fn findings(visit: &mut Visit<'_>, written: &[Policy]) -> Result<Block> {
    let stored = policies::in_force(visit.db, visit.now)?;
    let library = Library::of(written)?.or_else(&stored);
    let mut facts = Vec::new();
    for policy in written {
        let lineage = library.lineage(&policy.name.text)?;
        facts = vec![
            ("Check", format!("{} has no faults", policy.name.text)),
            ("It reads", lineage.values.names().join(", ")),
            ("It needs the prices", lineage.prices.names().join(", ")),
        ];
    }
    if let Some(record) = visit.optional("record") {
        let (prices, at) = (visit.optional("prices").unwrap_or("{}".into()), visit.instant("time")?);
        let trial = Trial { policies: written, name: None, record: &record, prices: &prices };
        facts.push(("The record costs", trial.evaluate(visit.db, at.unwrap_or(visit.now))?));
    }
    Ok(Block::facts(facts))
}

pub const EDIT: FormPage = (form, |visit| {
    let source = visit.text("source");
    let findings = findings(visit, &policy::parse("The policy", source)?)?;
    let form = form(visit)?;
    match visit.optional("save") {
        Some(_) => state(visit, form, json!({ "policies": [source] })),
        None => {
            Ok(Reply::Page(form.filled(visit).explained("Nothing is saved yet.").above(findings).into_page()))
        }
    }
});
