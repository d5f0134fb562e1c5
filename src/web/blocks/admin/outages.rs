//! Reporting and voiding outages.

use crate::actions::usage::{ReportOutage, VoidOutage};
use crate::web::blocks::kit::*;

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
        visit.perform(ReportOutage {
            id: visit.parsed("key")?,
            starts_at: visit.parsed("starts_at")?,
            ends_at: visit.parsed("ends_at")?,
            announced_at: visit.optional_parsed("announced_at")?,
            city: visit.optional_parsed("city")?,
            services: Some(visit.text("services").lines().filter_map(|line| line.parse().ok()).collect()),
        })?;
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
        visit.perform(VoidOutage { id: visit.parsed("key")?, reason: visit.parsed("reason")? })?;
        visit.done("/admin/events")
    },
);
