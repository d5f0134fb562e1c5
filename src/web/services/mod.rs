//! Services, for their client and for staff.

pub mod ordering;
pub mod quotes;

use chrono::TimeDelta;

use super::account::overview::account_warning;
use super::kit::*;
use super::page::Figure;
use crate::domain::clients::profile;
use crate::domain::listing::Listing;
use crate::domain::rating::costs::{self, Terms};
use crate::domain::rating::policies::{self, MeterPolicy};
use crate::domain::services::{self, Service, ServiceKey, changes};
use crate::domain::usage::sessions;
use crate::domain::{credit, webhooks};
use crate::values::error::refusal;

pub fn order_links(visit: &mut Visit<'_>, base: &str, is_offered: bool) -> Result<Block> {
    let kinds = [
        (!visit.rows("plans", |all| all)?.records.is_empty(), "Order a plan", "plan"),
        (is_stocked(visit, "operating_systems")?, "Order a VPS", "vps"),
        (is_stocked(visit, "backends")?, "Order an APP", "app"),
        (is_stocked(visit, "disk_types")?, "Order storage", "storage"),
        (visit.is_staff_area(), "Add a metered service", "metered"),
    ];
    Ok(actions(
        kinds.map(|(is_sold, label, kind)| {
            (is_offered && is_sold, link(label, format!("{base}/order/{kind}")))
        }),
    ))
}

pub fn is_stocked(visit: &mut Visit<'_>, section: &str) -> Result<bool> {
    Ok(!ordering::names(visit, section)?.is_empty())
}

pub fn list(visit: &mut Visit<'_>) -> Result<Reply> {
    let own = visit.client_id().ok().filter(|_| !visit.is_staff_area());
    let when_empty = if own.is_some() {
        "You have no services yet. Order one above."
    } else {
        "None yet. Order one from a client's page, or import them."
    };
    Page::new(
        "Services",
        vec![
            order_links(visit, "/account", own.is_some())?,
            visit.list("Services", when_empty, "services", own)?,
        ],
    )
    .reply()
}

/// The service in the address.
pub fn named(visit: &mut Visit<'_>) -> Result<Service> {
    let service = services::get(visit.db, visit.id(2)?, visit.now)?;
    visit.require_owner(service.key().client_id).map(|()| service)
}

pub fn back_to(visit: &Visit<'_>, service_id: ServiceId) -> Result<Reply> {
    visit.done(format!("{}/services/{service_id}", visit.area()))
}

/// Staff may act for a client who could not.
fn require_standing(visit: &mut Visit<'_>, client_id: ClientId) -> Result<()> {
    account_warning(visit, client_id)?
        .filter(|_| !visit.is_staff_area())
        .map_or(Ok(()), |text| Err(refusal!(Failed, "{text}")))
}

fn price_figures(terms: &Terms, currency: &str) -> Vec<Figure> {
    let vat = match terms.vat_percent {
        None => "before VAT, which will be added".into(),
        Some(percent) if percent.is_zero() => "no VAT".into(),
        Some(percent) => format!("{percent}% VAT included"),
    };
    let hourly = terms.hourly.map(|rate| {
        figure("An hour, while running", rate, currency, format!("Plus {} a start; {vat}", terms.startup))
    });
    if let Some(months) = terms.term_months {
        let label = match months {
            1 => "A month",
            12 => "A year",
            _ => "Three months",
        };
        return vec![figure(label, terms.monthly, currency, format!("Paid ahead, running or not; {vat}"))];
    }
    let monthly = match terms.running_month() {
        Some(running) => {
            let note = format!("For {} hours; {} if stopped; {vat}", terms.monthly_hours, terms.monthly);
            figure("A month, running", running, currency, note)
        }
        None => figure("A month", terms.monthly, currency, sentence(&vat)),
    };
    hourly.into_iter().chain([monthly]).collect()
}

pub fn of_service(listing: Listing, service: ServiceKey) -> Listing {
    listing.equal("_client", service.client_id).equal("_service", service.service_id)
}

pub fn policy_block(policy: MeterPolicy) -> Block {
    Block::Code(format!("{} is priced by the policy {}", policy.meter, policy.name), policy.full_source)
}

pub fn show(visit: &mut Visit<'_>) -> Result<Reply> {
    let service = named(visit)?;
    let key = service.key();
    let about = visit.rows("services", |all| all.equal("_service", key.service_id))?;
    let (state, here) = (about.text(0, "state"), &visit.incoming.path);
    let ends = about.text(0, "_cancelled_at");
    let has_size = service.kind != ServiceKind::Metered;
    let may_change = !visit.is_staff_area() || visit.may(Rule::Support);
    let has_classes = !visit.rows("offered_classes", |all| of_service(all, key))?.records.is_empty();
    let mut blocks = vec![
        actions([
            (may_change && state == "stopped", button("Start", format!("{here}/start"))),
            (may_change && state == "running", button("Stop", format!("{here}/stop"))),
            (may_change && state != "cancelled" && has_size, link("Resize", format!("{here}/resize"))),
            (
                may_change && state != "cancelled" && has_classes,
                link("Service level", format!("{here}/quotes")),
            ),
            (may_change && state != "cancelled", link("Cancel", format!("{here}/cancel"))),
            (
                may_change && visit.is_staff_area() && !ends.is_empty(),
                link("Amend its cancellation", format!("{here}/cancellation")),
            ),
            (
                visit.is_staff_area() && visit.may(Rule::Admin),
                link("Create an agent's key", format!("{here}/key")),
            ),
            (visit.is_staff_area(), link("Client", format!("/admin/clients/{}", key.client_id))),
        ]),
        Block::facts(vec![
            ("State", sentence(state)),
            ("Size", about.text(0, "size").into()),
            ("City", about.text(0, "city").into()),
            ("Cancelled", ends.into()),
        ]),
    ];
    if visit.incoming.input.contains_key("requested") {
        blocks.insert(
            0,
            Block::Warning("That is requested. Its state changes here once it has happened.".into()),
        );
    }
    if let Some(terms) = costs::terms(visit.db, key, visit.now)? {
        let mut figures = price_figures(&terms, &visit.currency()?);
        let allowance = format!("of {} GB included", crate::values::money::grouped(&terms.included_gb));
        figures.extend(has_size.then(|| figure("Traffic this period", terms.traffic_gb, "GB", allowance)));
        blocks.push(Block::Figures(figures));
    }
    let lists = [
        (false, "Service level, before VAT", "", "promise"),
        (service.kind.is_instance(), "Sessions", "It has not run yet. Start it above.", "sessions"),
        (has_size, "Transfers", "Nothing has been read or written yet.", "transfers"),
        (!has_size, "Meters, before VAT", "None has been reported yet.", "service_meter_prices"),
        (!has_size, "Events", "None has been reported yet.", "events"),
    ];
    for (is_shown_empty, title, when_empty, view) in lists {
        let own = of_service(visit.listing(view)?, key);
        let table = visit.table(title, when_empty, own)?;
        blocks.extend(if is_shown_empty { Some(table) } else { table.unless_empty() });
    }
    let now = visit.now;
    blocks.extend(
        policies::of_service(visit.db, key, now..now + TimeDelta::seconds(1))?.into_iter().map(policy_block),
    );
    Page::new(service.name, blocks).reply()
}

fn request_running(visit: &mut Visit<'_>, service: ServiceKey, is_wanted: bool) -> Result<Reply> {
    let request = if is_wanted { "start_requested" } else { "stop_requested" };
    if !named(visit)?.kind.is_instance() {
        return Err(refusal!(NotAnInstance));
    }
    webhooks::announce_service(visit.db, request, service.service_id, visit.now)?;
    if visit.setup.waits_for_platform {
        return Ok(Reply::Redirect(format!("{}/services/{}?requested", visit.area(), service.service_id)));
    }
    sessions::set_running(visit.db, service, is_wanted, visit.now)?;
    back_to(visit, service.service_id)
}

pub const START: FormPage = (
    |visit| Ok(Form::new(format!("Start {}", named(visit)?.name), "Start")),
    |visit| {
        let service = named(visit)?.key();
        require_standing(visit, service.client_id)?;
        if changes::cancelled_at(visit.db, service)?.is_some_and(|at| at <= visit.now) {
            return Err(refusal!(ServiceCancelled));
        }
        let is_limited = !visit.is_staff_area() && profile::of(visit.db, service.client_id)?.is_limited();
        if is_limited && credit::position(visit.db, service.client_id, visit.now)?.left() <= 0.into() {
            return Err(refusal!(NoCreditLeft));
        }
        request_running(visit, service, true)
    },
);

pub const STOP: FormPage = (
    |visit| Ok(Form::new(format!("Stop {}", named(visit)?.name), "Stop")),
    |visit| named(visit).and_then(|service| request_running(visit, service.key(), false)),
);

pub const CANCEL: FormPage = (
    |visit| {
        let service = named(visit)?;
        let form = Form::new(format!("Cancel {}", service.name), "Cancel the service");
        let mut form = form.above(Block::Warning(
            "It ends for good. What it has used so far goes on the next invoice.".into(),
        ));
        if let Some(terms) =
            costs::terms(visit.db, service.key(), visit.now)?.filter(|terms| terms.term_months.is_some())
        {
            let unused =
                if terms.refund_unused { "the unused days are credited" } else { "nothing is refunded" };
            let options = [
                ("term_end", "At the end of the term that is paid".into()),
                ("now", format!("At once; {unused}")),
            ];
            form = form.select("when", "It ends", options.map(|(value, label)| (value.into(), label)).into());
        }
        Ok(if visit.is_staff_area() {
            form.time("at", "When, if not now")
                .optional()
                .hint("A past time refunds whatever was invoiced after it.")
        } else {
            form
        })
    },
    |visit| {
        let service = named(visit)?.key();
        let at = if visit.is_staff_area() { visit.instant("at")? } else { None };
        let at = match at {
            None if visit.text("when") == "term_end" => changes::term_end(visit.db, service, visit.now)?,
            _ => at.unwrap_or(visit.now),
        };
        match changes::cancelled_at(visit.db, service)? {
            // Only staff can put a cancellation off.
            Some(earlier) if earlier <= at && (earlier <= visit.now || !visit.is_staff_area()) => {}
            Some(_) => changes::amend_cancellation(visit.db, service, at, "cancelled for another time")?,
            None => changes::cancel(visit.db, service, at)?,
        }
        back_to(visit, service.service_id)
    },
);
