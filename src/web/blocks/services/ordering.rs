//! Ordering and resizing. The price shown before confirming comes from a trial that is rolled back.

use super::{back_to, named, named_ref, price_figures};
use crate::actions::Action;
use crate::actions::services::{OrderService, PricedService, ResizeService, Size};
use crate::domain::clients::standing;
use crate::domain::orders;
use crate::domain::services::directory::{self, ServiceDetails};
use crate::domain::services::{CAPACITY_GB, COUNT, RAM_GB};
use crate::runtime::secret;
use crate::values::error::Found;
use crate::values::input::{ServiceRef, Text};
use crate::values::kinds::ServiceStatus;
use crate::web::blocks::kit::*;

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
        "metered" if now.is_null() && visit.is_staff() => return Ok(form),
        _ => return Err(not_found()),
    }
    form = form.field("capacity_gb", "Storage in GB", CAPACITY_GB).value(current("capacity_gb", "40"));
    form = form.select("disk_type", "Disk", names(visit, "disk_types")?).value(current("disk_type", ""));
    Ok(form.select("tariff", "Traffic tariff", names(visit, "tariffs")?).value(current("tariff", "")))
}

fn size(visit: &mut Visit<'_>, kind: &str) -> Result<Size> {
    if let Some(plan) = visit.optional_parsed("plan")? {
        return Ok(Size { plan: Some(plan), ..Size::default() });
    }
    let mut gpus = Vec::new();
    for (gpu, _) in names(visit, "gpus")?.into_iter().filter(|_| kind == "vps") {
        let count = visit.optional_parsed(&gpu_field(&gpu))?.unwrap_or(0);
        gpus.extend(std::iter::repeat_n(gpu, count));
    }
    Ok(Size {
        disk_type: visit.optional_parsed("disk_type")?,
        tariff: visit.optional_parsed("tariff")?,
        capacity_gb: visit.optional_parsed("capacity_gb")?,
        vcpus: visit.optional_parsed("vcpus")?,
        ram_gb: visit.optional_parsed("ram_gb")?,
        os: visit.optional_parsed("os")?,
        backend: visit.optional_parsed("backend")?,
        max_instances: visit.optional_parsed("max_instances")?,
        gpus: Some(gpus.join("+")),
        plan: None,
    })
}

/// The action would refuse them too, but only after they had filled the form in.
fn turn_away_early(visit: &mut Visit<'_>) -> Result<()> {
    let Some(client_id) = visit.actor.own_client() else { return Ok(()) };
    standing::obstacle(visit.db, client_id)?.map_or(Ok(()), |obstacle| Err(obstacle.into()))
}

/// Shows the price, and runs the action once that same price is confirmed. `action` is told whether it is the preview.
fn quote_or_do<A: Action<Output = PricedService>>(
    visit: &mut Visit<'_>,
    form: Form,
    action: impl Fn(bool) -> A,
) -> Result<Reply> {
    let terms = visit.preview(action(true))?.terms.ok_or(refusal!(NotRunningNow))?;
    let quoted = format!("{:?} {} {}", terms.hourly, terms.monthly, terms.startup).replace(['(', ')'], " ");
    if visit.text("quoted") == quoted {
        return visit.perform(action(false)).and_then(|priced| show(visit, &priced.service));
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
    Ok(Reply::Page(page.above(chosen).into_page()))
}

fn show(visit: &Visit<'_>, service: &ServiceDetails) -> Result<Reply> {
    match service.status {
        ServiceStatus::Pending => visit.done(super::pending::address(visit, service.id)),
        _ => back_to(visit, service.id),
    }
}

fn ordered_kind<'a>(visit: &Visit<'a>) -> &'a str {
    visit.segment(visit.incoming.segments.len() - 1)
}

fn order_form(visit: &mut Visit<'_>) -> Result<Form> {
    visit.client()?;
    turn_away_early(visit)?;
    let kind = ordered_kind(visit);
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
    let (client_id, kind, name) = (visit.client_id()?, ordered_kind(visit), visit.text("name"));
    let (city, size, form) = (visit.parsed::<Text>("city")?, size(visit, kind)?, order_form(visit)?);
    if name.chars().count() > 50 || !name.chars().all(|letter| letter.is_alphanumeric() || letter == '-') {
        return Err(Error::invalid("name", Refusal::BadServiceName));
    }
    // The key is drawn when the form is shown, so a double click or a reload names the same service.
    let code = secret::digest(&format!("{client_id} {} {city} {size:?}", visit.text("order_key")));
    let name: ServiceRef = format!("{name}-{:.8}", hex::encode(code)).parse().map_err(|_| not_found())?;
    // A client who has yet to top up may still see the price, which a hold would refuse them.
    let is_pending = visit.setup.has_pending_orders;
    let order = |is_preview: bool| OrderService {
        service: name.clone(),
        client: client_id.into(),
        kind: kind.parse().ok(),
        city: city.clone(),
        started_at: None,
        pending: is_pending && !is_preview,
        expires_at: None,
        size: Some(size.clone()),
    };
    match quote_or_do(visit, form, order) {
        Err(Error::Refused(Refusal::RefTaken)) => {
            match orders::find_service_or_order(visit.db, &name).found()? {
                Some(ordered) if ordered.client_id == client_id => {
                    directory::details(visit.db, ordered, visit.now).and_then(|ordered| show(visit, &ordered))
                }
                _ => Err(refusal!(RefTaken)),
            }
        }
        reply => reply,
    }
});

fn resize_form(visit: &mut Visit<'_>) -> Result<Form> {
    let service = named(visit)?;
    turn_away_early(visit)?;
    let form = Form::new(format!("Resize {}", service.name), "See the price")
        .explained("It keeps running. Each day is charged once, at one size.");
    let mut plans = plan_options(visit, Some(service.kind.into()))?;
    if let Some(plan) = service.size["plan"].as_str() {
        if !visit.is_staff() {
            // A client may not move to a shorter term, so none is offered.
            let months = visit.row("plans", |all| all.equal("plan", plan))?.text(0, "_months").to_owned();
            let shorter =
                visit.rows("plans", |all| all.filter("_months", "<", months))?.pairs("plan", "_label");
            plans.retain(|option| !shorter.contains(option));
        }
        plans.extend(visit.is_staff().then(|| ("none".into(), "None: the same size, billed by use".into())));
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
    let (service, kind) = (named_ref(visit)?, named(visit)?.kind);
    let (size, form) = (size(visit, kind.into())?, resize_form(visit)?);
    quote_or_do(visit, form, |_| ResizeService { service: service.clone(), at: None, size: size.clone() })
});
