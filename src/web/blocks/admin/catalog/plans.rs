//! The form for a plan.

use serde_json::json;

use strum::VariantNames;

use super::stating::{changed, dated, require_new, state};
use super::{current, named_form, names_in, opened_for, text};
use crate::domain::catalog::TERM_MONTHS;
use crate::web::blocks::kit::*;
use crate::web::blocks::services::ordering::names;

const TYPED: [(&str, &str); 5] = [
    ("vcpus", "vCPUs, of a VPS"),
    ("ram_gb", "RAM in GB, of a VPS"),
    ("gpus", "GPUs, of a VPS, joined by +"),
    ("max_instances", "Most instances at once, of an APP"),
    ("capacity_gb", "Storage in GB"),
];
const CHOSEN: [(&str, &str, &str); 4] = [
    ("disk_type", "Disk", "disk_types"),
    ("tariff", "Traffic tariff", "tariffs"),
    ("os", "Operating system, of a VPS", "operating_systems"),
    ("backend", "Backend, of an APP", "backends"),
];

fn form(visit: &mut Visit<'_>) -> Result<Form> {
    let plan = current(visit, "plans")?[opened_for(visit)].take();
    let shown = |form: Form, key: &str| form.value(text(&plan[key])).remembering();
    let mut form = named_form(visit, "plan")
        .explained("Once a service has had it, only its price and refunds can change.");
    form = shown(form.field("price", "Price of a term", Kind::Label), "price");
    form = shown(form.choice("months", "Months in a term", &TERM_MONTHS), "months");
    form = shown(
        form.choice("refund_unused", "Refund unused days on cancelling", &["false", "true"]).optional(),
        "refund_unused",
    );
    form = shown(form.choice("kind", "Kind", ServiceKind::VARIANTS), "kind");
    for (key, label) in TYPED {
        form = shown(form.field(key, label, Kind::Label).optional(), key);
    }
    for (key, label, section) in CHOSEN {
        form = shown(form.select(key, label, names(visit, section)?).optional(), key);
    }
    Ok(dated(visit, form)?.checkbox("notify", "Mail the clients who have it").value("yes"))
}

pub const CHANGE: FormPage = (form, |visit| {
    let known = current(visit, "plans")?;
    require_new(visit, names_in(&known))?;
    let keys = [
        &["price", "months", "refund_unused", "kind"][..],
        &TYPED.map(|(key, _)| key),
        &CHOSEN.map(|(key, ..)| key),
    ]
    .concat();
    let (plan, form) = (changed(visit, &keys), form(visit)?);
    state(visit, form, json!({ "plans": { visit.text("name"): plan } }))
});
