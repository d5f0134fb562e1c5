//! Services, for their client and for staff.

pub mod lifecycle;
pub mod ordering;
pub mod pending;
pub mod quotes;

use chrono::TimeDelta;

use super::kit::*;
use super::page::Figure;
use crate::domain::listing::Listing;
use crate::domain::rating::costs::{self, Terms};
use crate::domain::rating::policies::{self, MeterPolicy};
use crate::domain::services::{self, Service, ServiceKey, changes};
use crate::values::input::ServiceRef;

pub fn order_links(visit: &mut Visit<'_>, base: &str, is_offered: bool) -> Result<Block> {
    let kinds = [
        (!visit.rows("plans", |all| all)?.records.is_empty(), "Order a plan", "plan"),
        (is_stocked(visit, "operating_systems")?, "Order a VPS", "vps"),
        (is_stocked(visit, "backends")?, "Order an APP", "app"),
        (is_stocked(visit, "disk_types")?, "Order storage", "storage"),
        (visit.is_staff(), "Add a metered service", "metered"),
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
    let own = visit.actor.own_client();
    let when_empty = if own.is_some() {
        "You have no services yet. Order one above."
    } else {
        "None yet. Order one from a client's page, or import them."
    };
    let mut blocks = vec![order_links(visit, "/account", own.is_some())?];
    blocks.extend(visit.list("Orders", "", "orders", own)?.unless_empty());
    blocks.push(visit.list("Services", when_empty, "services", own)?);
    Page::new("Services", blocks).reply()
}

/// The service in the address.
pub fn named(visit: &mut Visit<'_>) -> Result<Service> {
    let found = services::get(visit.db, visit.id(2)?, visit.now);
    visit.actor.reach(found, |service| service.key().client_id)
}

pub fn named_ref(visit: &mut Visit<'_>) -> Result<ServiceRef> {
    named(visit)?.name.parse().map_err(|_| not_found())
}

pub fn back_to(visit: &Visit<'_>, service_id: ServiceId) -> Result<Reply> {
    visit.done(format!("{}/services/{service_id}", visit.area.path()))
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
    let may_change = visit.may(Permission::OwnerOrSupport);
    let has_classes = !visit.rows("offered_classes", |all| of_service(all, key))?.records.is_empty();
    let cancellation =
        changes::cancellation(visit.db, key)?.filter(|cancellation| cancellation.at > visit.now);
    let may_keep = cancellation.is_some_and(|cancellation| cancellation.is_by_client || visit.is_staff());
    let was_resized = !visit.rows("resizes", |all| of_service(all, key))?.records.is_empty();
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
            (may_change && may_keep, link("Undo the cancellation", format!("{here}/keep"))),
            (
                visit.may(Permission::Support) && was_resized,
                link("Void a resize", format!("{here}/void-resize")),
            ),
            (
                may_change && visit.is_staff() && !ends.is_empty(),
                link("Amend its cancellation", format!("{here}/cancellation")),
            ),
            (
                visit.is_staff() && visit.may(Permission::Admin),
                link("Create an agent's key", format!("{here}/key")),
            ),
            (
                visit.may(Permission::Accounts),
                link("Amend when billing began", format!("{here}/billed-until")),
            ),
            (visit.is_staff(), link("Client", format!("/admin/clients/{}", key.client_id))),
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
