//! What lies behind one line of an invoice.

use std::ops::Range;

use crate::db::local_time;
use crate::domain::pages::charts::{self, SampleLevel};
use crate::domain::pages::price_list::{self, Vat};
use crate::domain::pages::services::{self as listed, ServiceRow};
use crate::domain::pages::usage::{self, Facts, Rate, ServiceTraffic, TimeOnPlan};
use crate::domain::rating::Line;
use crate::domain::rating::policies::{self, MeterPolicy};
use crate::domain::services;
use crate::values::clock::Instant;
use crate::values::period;
use crate::web::prelude::*;

pub fn routes() -> Vec<Route> {
    routes![line]
}

/// An invoice's number, and a line's position in it.
pub type LineAt = (InvoiceNumber, i32);

pub struct NamedLine {
    pub client_id: ClientId,
    pub number: InvoiceNumber,
    pub position: i32,
    pub line: Line,
}

pub fn find(visit: &mut Visit<'_>, (number, position): LineAt) -> Result<NamedLine> {
    let (client_id, document) = super::find(visit, &number)?;
    let (_, line) = (1..).zip(document.lines).find(|(at, _)| *at == position).ok_or(refusal!(NotFound))?;
    Ok(NamedLine { client_id, number, position, line })
}

#[derive(Template)]
#[template(path = "invoices/line.html")]
struct LinePage {
    named: NamedLine,
    /// None for a line about the account as a whole.
    behind: Option<Behind>,
    /// Only for the line of a pool.
    traffic: Vec<ServiceTraffic>,
}

struct Behind {
    service: ServiceRow,
    facts: Option<Facts>,
    /// Only for a plan that is billed while the service exists.
    times: Vec<TimeOnPlan>,
    rates: Vec<Rate>,
    policies: Vec<MeterPolicy>,
    samples: Vec<SampleLevel>,
}

/// Whether a price is one of those that this kind of line is worked out from.
fn sets_price_of(rate: &Rate, line: &Line) -> bool {
    let kind = &*line.kind;
    let kind_of_rate = match (&*rate.section, &*rate.term) {
        ("plans", "price") => "plan",
        ("plans", "setup_fee") => "setup",
        (_, "retired" | "standalone") => return false,
        ("plans", _) if rate.item == line.hourly_plan() => "compute",
        ("addons", _) => "addon",
        ("service_classes", "monthly") => "service_class",
        ("meters", _) => rate.item.as_deref().unwrap_or_default(),
        ("cities", _) => "regional_fee",
        (_, "startup") => "startup",
        (_, "per_gb_written") => "writes",
        (_, "included_tb" | "per_extra_gb" | "counts" | "pool" | "accrual_hours") => "overage",
        ("disk_types" | "tariffs", _) => "storage",
        ("operating_systems", _) if kind == "licence" => kind,
        ("vps" | "app" | "gpus" | "operating_systems" | "backends", _) if line.hourly_plan().is_none() => {
            "compute"
        }
        _ => return false,
    };
    kind_of_rate == kind && rate.stated != "none"
}

fn instants_of(visit: &mut Visit<'_>, line: &Line) -> Result<Range<Instant>> {
    let mut midnight = |day| local_time::resolve(visit.db, Moment::Date(day));
    Ok(midnight(line.period_start)?..midnight(line.period_end)?)
}

fn behind(visit: &mut Visit<'_>, line: &Line, name: &str) -> Result<Behind> {
    let key = services::find(visit.db, name)?;
    let during = Wanted {
        from: Some(line.period_start),
        until: Some(period::last_day(line.period_end)),
        status: None,
        ..visit.wanted()?
    };
    let instants = instants_of(visit, line)?;
    let mut policies = policies::of_service(visit.db, key, instants.clone())?;
    policies.retain(|policy| policy.meter == line.kind);
    let mut rates = usage::rates(visit.db, key, line.period_start, line.period_end)?;
    rates.retain(|rate| sets_price_of(rate, line));
    rates.sort_by_key(|rate| !price_list::is_money(&rate.term));
    let is_billed_while_it_exists = rates.iter().any(|rate| rate.stated == "while_exists");
    let times = match line.hourly_plan().filter(|_| is_billed_while_it_exists) {
        Some(plan) => usage::times_on_plan(visit.db, key, &plan, instants)?,
        None => Vec::new(),
    };
    let facts = match line.kind.as_str() {
        // The service is billed whether or not it runs, so its sessions would only mislead.
        "compute" if is_billed_while_it_exists => None,
        "compute" | "startup" | "licence" => Some(usage::sessions(visit.db, key, during)?),
        "writes" | "overage" => Some(usage::transfers(visit.db, key, during)?),
        kind if kind == "credit" || visit.ui.has("charge", kind) => None,
        meter => Some(usage::events(visit.db, key, during.with_status(meter))?),
    };
    let mut samples = charts::sample_levels(visit.db, key, line.period_start, line.period_end)?;
    samples.retain(|sampled| sampled.meter == line.kind);
    Ok(Behind {
        service: listed::get(visit.db, key.service_id, visit.now)?,
        rates,
        facts,
        times,
        policies,
        samples,
    })
}

#[get("/invoices/<number>/lines/<position>")]
async fn line(reader: PayerOrStaff<'_>, number: InvoiceNumber, position: i32) -> Reply {
    fn page(visit: &mut Visit<'_>, at: LineAt) -> Result<Reply> {
        let named = find(visit, at)?;
        let behind = named.line.service.as_ref().map(|name| behind(visit, &named.line, name)).transpose()?;
        let mut traffic = Vec::new();
        if behind.is_none() && named.line.kind == "overage" {
            let instants = instants_of(visit, &named.line)?;
            traffic = usage::traffic_by_service(visit.db, named.client_id, instants)?;
        }
        visit.show(LinePage { named, behind, traffic })
    }
    reader.run_on((number, position), page).await
}
