//! How each charge is measured, as a page and as JSON. It is read from the live catalog.

use serde_json::{Value, json};

use crate::domain::evidence;
use crate::web::blocks::kit::*;

const FACTS: [(&str, &str); 10] = [
    ("measured", "What is measured"),
    ("unit", "Unit"),
    ("starts", "Started by"),
    ("stops", "Stopped by"),
    ("counted_in", "Counted in"),
    ("checkpoint", "Checkpoint"),
    ("time_zone", "Time zone"),
    ("rounding", "Rounding"),
    ("on_failure", "If a start fails, or it crashes"),
    ("who_can_measure", "Checking it"),
];

pub fn page(visit: &mut Visit<'_>) -> Result<Reply> {
    let charges = visit.rows("accounting_model", |all| all)?;
    let intro = "Every invoice comes with signed evidence, from which the command “tarifa verify” recomputes it on your own machine.";
    let mut blocks = vec![
        Block::Text(intro.into()),
        Block::Actions(vec![link("The same as JSON", "/accounting-model.json")]),
    ];
    for row in 0..charges.records.len() {
        blocks.push(Block::Heading(sentence(&charges.text(row, "charge").replace('_', " "))));
        blocks.push(Block::facts(FACTS.map(|(column, label)| (label, charges.text(row, column).into()))));
    }
    blocks.push(Block::Code(
        "Keys that check our evidence, the newest first".into(),
        evidence::public_keys(visit.db, visit.now)?.join("\n"),
    ));
    Page::new("How we measure", blocks).reply()
}

pub fn json(visit: &mut Visit<'_>) -> Result<Reply> {
    let found = visit.rows("accounting_model", |all| all)?;
    let charge = |row| {
        let columns = FACTS
            .iter()
            .map(|(column, _)| *column)
            .filter(|column| *column != "who_can_measure")
            .chain(["charge"]);
        let mut charge: Value = columns
            .map(|column| (column, Some(found.text(row, column)).filter(|text| !text.is_empty())))
            .collect();
        charge["client_can_measure"] = (found.text(row, "client_can_measure") == "true").into();
        charge
    };
    let charges: Vec<_> = (0..found.records.len()).map(charge).collect();
    Ok(Reply::Json(
        json!({ "version": 1, "charges": charges, "evidence_keys": evidence::public_keys(visit.db, visit.now)? }),
    ))
}
