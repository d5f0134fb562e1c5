//! Reporting and voiding outages.

use crate::domain::service_levels::outages::{self, Report};
use crate::web::kit::*;

pub const REPORT: FormPage = (
    |visit| {
        let cities =
            visit.rows("catalog_items", |all| all.equal("_section", "cities"))?.pairs("_name", "_name");
        let mut form = Form::new("Report an outage", "Report").field("key", "A name for it", Kind::Label);
        form = form
            .time("starts_at", "From")
            .time("ends_at", "Until")
            .select("city", "In the city", cities)
            .optional();
        form = form
            .control("services", "Or of these services", Kind::Text, Control::Lines)
            .optional()
            .hint("One ref to a line.");
        Ok(form.time("announced_at", "If it is maintenance, announced at").optional())
    },
    |visit| {
        let city = visit.optional("city");
        let report = Report {
            id: visit.text("key"),
            starts_at: visit.instant("starts_at")?.ok_or_else(not_found)?,
            ends_at: visit.instant("ends_at")?.ok_or_else(not_found)?,
            announced_at: visit.instant("announced_at")?,
            city: city.as_deref(),
            services: visit.text("services").lines().filter(|line| !line.trim().is_empty()).collect(),
        };
        outages::report(visit.db, &report, visit.now)?;
        visit.done("/admin/events")
    },
);

pub const VOID: FormPage = (
    |visit| {
        let form = Form::new(format!("Void the outage {}", visit.text("key")), "Void");
        Ok(form
            .explained("Any credit that it earned is taken back.")
            .hidden("key", visit.text("key"))
            .reason())
    },
    |visit| {
        outages::void(visit.db, visit.text("key"), visit.text("reason"))
            .and_then(|()| visit.done("/admin/events"))
    },
);
