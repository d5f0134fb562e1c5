//! Ordering and resizing. The price shown before confirming comes from a trial that is rolled back.

use chrono::TimeDelta;
use diesel::PgConnection;

use super::{back_to, named, price_figures, require_standing};
use crate::db;
use crate::domain::clients::profile;
use crate::domain::credit::holds::{self, Hold};
use crate::domain::rating::costs::{self, Terms};
use crate::domain::services::changes::{self, Size};
use crate::domain::services::{CAPACITY_GB, COUNT, RAM_GB, ServiceKey};
use crate::domain::{credit, services};
use crate::runtime::secret;
use crate::web::kit::*;

const GPU_COUNT: Kind = Kind::Whole { min: 0, max: 16 };

pub fn names(visit: &mut Visit<'_>, section: &str) -> Result<Vec<(String, String)>> {
    Ok(visit
        .rows("catalog_items", |all| all.equal("_section", section).equal("_exists", true))?
        .pairs("_name", "_name"))
}

fn gpu_field(gpu: &str) -> String {
    format!("gpu_{}", percent_encoding::utf8_percent_encode(gpu, percent_encoding::NON_ALPHANUMERIC))
}

/// Those of one kind, or all, each with what it holds.
fn plan_options(visit: &mut Visit<'_>, kind: Option<&str>) -> Result<Vec<(String, String)>> {
    let plans = visit.rows("plans", |all| kind.iter().fold(all, |all, kind| all.equal("_kind", kind)))?;
    Ok(plans.pairs("plan", "_label"))
}

fn size_fields(visit: &mut Visit<'_>, mut form: Form, kind: &str, now: &serde_json::Value) -> Result<Form> {
    let current = |name: &str, usual: &'static str| now[name].as_str().unwrap_or(usual).to_owned();
    match kind {
        "vps" => {
            form = form.field("vcpus", "vCPUs", COUNT).value(current("vcpus", "2"));
            form = form.field("ram_gb", "RAM in GB", RAM_GB).value(current("ram_gb", "4"));
            form = form
                .select("os", "Operating system", names(visit, "operating_systems")?)
                .value(current("os", ""));
            for (gpu, _) in &names(visit, "gpus")? {
                let fitted = current("gpus", "").split('+').filter(|name| name == gpu).count();
                form =
                    form.field(&gpu_field(gpu), &format!("GPUs: {gpu}"), GPU_COUNT).optional().value(fitted);
            }
        }
        "app" => {
            form = form.select("backend", "Backend", names(visit, "backends")?).value(current("backend", ""));
            form = form
                .field("max_instances", "Most instances at once", COUNT)
                .value(current("max_instances", "1"));
        }
        "storage" => {}
        "plan" => return Ok(form.select("plan", "Plan", plan_options(visit, None)?)),
        "metered" if now.is_null() && visit.is_staff_area() => return Ok(form),
        _ => return Err(not_found()),
    }
    form = form.field("capacity_gb", "Storage in GB", CAPACITY_GB).value(current("capacity_gb", "40"));
    form = form.select("disk_type", "Disk", names(visit, "disk_types")?).value(current("disk_type", ""));
    Ok(form.select("tariff", "Traffic tariff", names(visit, "tariffs")?).value(current("tariff", "")))
}

fn size(visit: &mut Visit<'_>, kind: &str) -> Result<Size> {
    if let Some(plan) = visit.optional("plan") {
        return Ok(Size { plan: Some(plan), ..Size::default() });
    }
    let mut gpus = Vec::new();
    for (gpu, _) in names(visit, "gpus")?.into_iter().filter(|_| kind == "vps") {
        let count = visit.optional_number(&gpu_field(&gpu))?.unwrap_or_default();
        gpus.extend((0..16).take_while(|fitted| count > (*fitted).into()).map(|_| gpu.clone()));
    }
    Ok(Size {
        disk_type: visit.optional("disk_type"),
        tariff: visit.optional("tariff"),
        capacity_gb: visit.optional_number("capacity_gb")?,
        vcpus: visit.optional_number("vcpus")?,
        ram_gb: visit.optional_number("ram_gb")?,
        os: visit.optional("os"),
        gpus: Some(gpus.join("+")),
        backend: visit.optional("backend"),
        max_instances: visit.optional_number("max_instances")?,
        plan: None,
    })
}

/// A client who can run out needs credit for what the change costs at once, and for a day of running.
/// An order sets that day aside until the service first runs.
fn cover(visit: &mut Visit<'_>, service: ServiceKey, before: Option<&Terms>, after: &Terms) -> Result<()> {
    let (client_id, now) = (service.client_id, visit.now + TimeDelta::microseconds(1));
    let profile = profile::of(visit.db, client_id)?;
    let is_dearer = before.is_none_or(|before| {
        after.hourly > before.hourly
            || after.monthly > before.monthly
            || after.term_months != before.term_months
    });
    if !is_dearer || !profile.is_limited() {
        return Ok(());
    }
    let amount = after.running_day();
    if before.is_some() {
        return credit::position(visit.db, client_id, now)?.require(amount);
    }
    let id = format!("The first day of {}", services::get(visit.db, service.service_id, now)?.name);
    let hold =
        Hold { id, amount, expires_at: now + TimeDelta::days(1), service_id: Some(service.service_id) };
    holds::reserve(visit.db, client_id, hold, now).map(drop)
}

fn quote_or_do(
    visit: &mut Visit<'_>,
    form: Form,
    before: Option<Terms>,
    change: impl Fn(&mut PgConnection) -> Result<ServiceKey>,
) -> Result<Reply> {
    let now = visit.now;
    let terms = db::transaction_kept_if(visit.db, false, |db| {
        change(db).and_then(|service| costs::terms(db, service, now))
    })?;
    let terms = terms.ok_or_else(|| refusal!(NotRunningNow))?;
    let quoted = format!("{:?} {} {}", terms.hourly, terms.monthly, terms.startup).replace(['(', ')'], " ");
    if visit.text("quoted") == quoted {
        let service = change(visit.db)?;
        if !visit.is_staff_area() {
            cover(visit, service, before.as_ref(), &terms)?;
        }
        return back_to(visit, service.service_id);
    }
    let chosen = form
        .fields
        .iter()
        .filter(|field| field.control != Control::Hidden && !["", "0"].contains(&visit.text(&field.name)));
    let chosen = Block::facts(chosen.map(|field| (field.label.as_str(), visit.text(&field.name).into())));
    let mut page = form.confirmation(visit, "Confirm").hidden("quoted", quoted);
    if visit.optional("quoted").is_some() {
        page = page
            .above(Block::Warning("The price has changed since you saw it. Nothing is ordered yet.".into()));
    }
    let page = page.above(Block::Figures(price_figures(&terms, &visit.currency()?)));
    let traffic = format!(
        "{} GB of traffic a month are included. More, and writes to a storage service, are charged as under Prices.",
        terms.included_gb
    );
    let page = if visit.optional("tariff").or(visit.optional("plan")).is_some() {
        page.explained(traffic)
    } else {
        page
    };
    let page = if terms.is_prorated || terms.term_months.is_some() || terms.monthly.is_zero() {
        page
    } else {
        page.explained("Monthly fees are charged in full for the first and the last month too.")
    };
    Ok(Reply::Preview(page.above(chosen).into_page()))
}

fn ordered_kind<'a>(visit: &Visit<'a>) -> &'a str {
    visit.segment(visit.incoming.segments.len() - 1)
}

fn order_form(visit: &mut Visit<'_>) -> Result<Form> {
    let (client, kind) = (visit.client()?, ordered_kind(visit));
    require_standing(visit, client.id)?;
    let title = match kind {
        "vps" => "Order a VPS",
        "app" => "Order an APP",
        "plan" => "Order a plan",
        "metered" => "Add a metered service",
        _ => "Order storage",
    };
    let form = Form::new(title, "See the price").hidden("order_key", secret::random_token()?);
    let form = form
        .field("name", "Name", Kind::Label)
        .hint("Letters, digits and dashes. We add a code that makes it unique.");
    let form = form.select("city", "City", names(visit, "cities")?);
    size_fields(visit, form, kind, &serde_json::Value::Null)
}

pub const ORDER: FormPage = (order_form, |visit| {
    let (client_id, kind, now) = (visit.client()?.id, ordered_kind(visit), visit.now);
    let (name, city, size, form) =
        (visit.text("name"), visit.text("city"), size(visit, kind)?, order_form(visit)?);
    if name.chars().count() > 50 || !name.chars().all(|letter| letter.is_alphanumeric() || letter == '-') {
        return Err(Error::invalid("name", Refusal::BadServiceName));
    }
    // The key is drawn when the form is shown, so a double click or a reload names the same service.
    let code = secret::digest(&format!("{client_id} {} {city} {size:?}", visit.text("order_key")));
    let name = format!("{name}-{:.8}", hex::encode(code));
    quote_or_do(visit, form, None, |db| changes::order(db, client_id, (&name, kind, city), &size, (now, now)))
});

fn resize_form(visit: &mut Visit<'_>) -> Result<Form> {
    let service = named(visit)?;
    require_standing(visit, service.key().client_id)?;
    let form = Form::new(format!("Resize {}", service.name), "See the price")
        .explained("It keeps running. Each day is charged once, at one size.");
    let mut plans = plan_options(visit, Some(service.kind.into()))?;
    if let Some(plan) = service.size["plan"].as_str() {
        if !visit.is_staff_area() {
            // A shorter term, or none, gives back days that a cancellation may not.
            let months = visit.row("plans", |all| all.equal("plan", plan))?.text(0, "_months").to_owned();
            let shorter =
                visit.rows("plans", |all| all.filter("_months", "<", months))?.pairs("plan", "_label");
            plans.retain(|option| !shorter.contains(option));
        }
        plans.extend(
            visit.is_staff_area().then(|| ("none".into(), "None: the same size, billed by use".into())),
        );
        let form = form.explained("The old plan's remaining days are credited, and the new one's charged.");
        return Ok(form.select("plan", "Plan", plans).value(plan));
    }
    let form = size_fields(visit, form, service.kind.into(), &service.size)?;
    Ok(if plans.is_empty() {
        form
    } else {
        form.select("plan", "Or a plan, in place of all that", plans).optional()
    })
}

pub const RESIZE: FormPage = (resize_form, |visit| {
    let (service, now) = (named(visit)?, visit.now);
    let (size, form) = (size(visit, service.kind.into())?, resize_form(visit)?);
    let before = costs::terms(visit.db, service.key(), now)?;
    quote_or_do(visit, form, before, |db| {
        changes::resize(db, service.key(), now, &size).map(|()| service.key())
    })
});
