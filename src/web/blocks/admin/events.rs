//! Events that need a look, and voiding any event.

use crate::actions::usage::VoidEvent;
use crate::web::blocks::kit::*;
use crate::web::blocks::services::{back_to, named};

pub fn list(visit: &mut Visit<'_>) -> Result<Reply> {
    let intro = "A held event is kept but not billed. It is tried again when its cause may have gone. \
                 To void a wrong one, follow its id.";
    let mut blocks = vec![
        Block::Text(intro.into()),
        visit.list("Held", "None: all usage is being billed.", "held_events", None)?,
        visit.list(
            "Ignored",
            "None. Starts while running and stops while stopped show here.",
            "ignored_events",
            None,
        )?,
        visit.list(
            "Lost stops",
            "None. Sessions that were ended without their stop show here.",
            "lost_stops",
            None,
        )?,
    ];
    if !visit.rows("classes", |all| all)?.records.is_empty() {
        blocks.push(visit.list("Outages", "None has been reported.", "outages", None)?);
        blocks.push(actions([(
            visit.may(Permission::Support),
            link("Report an outage", "/admin/outages/new"),
        )]));
    }
    Page::new("Events", blocks).reply()
}

pub const VOID_HELD: FormPage = (
    |visit| {
        let serial: i64 = visit.id(2)?;
        let event = visit.row("held_events", |all| all.equal("_serial", serial))?;
        let labels = ["Id", "Source", "Subject", "Type", "Time", "Data", "Reason"];
        let facts = Block::facts(labels.map(|label| (label, event.text(0, &label.to_lowercase()).into())));
        Ok(Form::new("Void a held event", "Void")
            .explained("It stays on record, and is never billed.")
            .above(facts)
            .reason())
    },
    |visit| {
        let serial: i64 = visit.id(2)?;
        let event = visit.row("held_events", |all| all.equal("_serial", serial))?;
        let [subject, source, id] = ["subject", "source", "id"].map(|column| event.text(0, column).into());
        visit.perform(VoidEvent {
            subject,
            source,
            id,
            held: true,
            serial: Some(serial),
            reason: visit.parsed("reason")?,
        })?;
        visit.done("/admin/events")
    },
);

pub const VOID: FormPage = (
    |visit| {
        let (source, id) = (visit.raw("source"), visit.raw("key"));
        let facts =
            Block::facts([("Service", named(visit)?.name), ("Source", source.into()), ("Id", id.into())]);
        let form = Form::new("Void an event", "Void")
            .explained("It stays on record and stops counting. Closed periods get a correction.");
        Ok(form.above(facts).hidden("source", source).hidden("key", id).reason())
    },
    |visit| {
        let (subject, source, id) = (named(visit)?.name, visit.raw("source").into(), visit.raw("key").into());
        visit.perform(VoidEvent {
            subject,
            source,
            id,
            held: false,
            serial: None,
            reason: visit.parsed("reason")?,
        })?;
        back_to(visit, visit.id(2)?)
    },
);
