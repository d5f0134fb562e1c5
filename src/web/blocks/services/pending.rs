//! An order that waits for the platform.

use super::back_to;
use crate::actions::services::{ActivateOrder, CancelService, FailOrder};
use crate::domain::orders::{self, StoredOrder};
use crate::domain::services;
use crate::values::input::ServiceRef;
use crate::values::kinds::OrderState;
use crate::web::blocks::kit::*;

pub fn address(visit: &Visit<'_>, order_id: ServiceId) -> String {
    format!("{}/orders/{order_id}", visit.area.path())
}

fn named(visit: &mut Visit<'_>) -> Result<StoredOrder> {
    let found = orders::get(visit.db, visit.id(2)?);
    visit.actor.reach(found, |order| order.owner_id)
}

/// A ref can be ordered again, so the page of an order that has ended must not act on a later one.
fn pending_ref(visit: &mut Visit<'_>) -> Result<ServiceRef> {
    let order = named(visit)?;
    match order.state(visit.now) {
        OrderState::Pending => order.name.parse().map_err(|_| not_found()),
        state => Err(refusal!(OrderEnded { state: state.to_string() })),
    }
}

pub fn show(visit: &mut Visit<'_>) -> Result<Reply> {
    let order = named(visit)?;
    if order.state(visit.now) == OrderState::Activated {
        let service = services::find(visit.db, &order.name)?;
        return Ok(Reply::Redirect(format!("{}/services/{}", visit.area.path(), service.service_id)));
    }
    let about = visit.row("orders", |all| all.equal("_id", order.id))?;
    let (here, is_pending) = (&visit.incoming.path, order.state(visit.now) == OrderState::Pending);
    let may_report = is_pending && visit.may(Permission::Support);
    let offered = actions([
        (may_report, link("It is ready", format!("{here}/activate"))),
        (may_report, link("It has failed", format!("{here}/fail"))),
        (
            is_pending && visit.may(Permission::OwnerOrSupport),
            link("Cancel the order", format!("{here}/cancel")),
        ),
        (visit.is_staff(), link("Client", format!("/admin/clients/{}", order.owner_id))),
    ]);
    let outlook = match is_pending {
        true => {
            "It is being set up. Billing begins when it is ready, and until then credit is set aside for it."
        }
        false => "It was never set up, and nothing was billed for it.",
    };
    let facts = Block::facts([
        ("State", sentence(about.text(0, "state"))),
        ("Why", about.text(0, "_failure").into()),
        ("Size", about.text(0, "size").into()),
        ("City", about.text(0, "city").into()),
        ("Ordered", about.text(0, "ordered").into()),
    ]);
    Page::new(order.name, vec![offered, Block::Text(outlook.into()), facts]).reply()
}

pub const ACTIVATE: FormPage = (
    |visit| {
        Ok(Form::new(format!("{} is ready", pending_ref(visit)?), "Begin billing")
            .time("at", "Since when, if not now")
            .optional())
    },
    |visit| {
        let activate = ActivateOrder { service: pending_ref(visit)?, at: visit.optional_parsed("at")? };
        visit.perform(activate).and_then(|service| back_to(visit, service.id))
    },
);

pub const FAIL: FormPage = (
    |visit| {
        Ok(Form::new(format!("{} has failed", pending_ref(visit)?), "End the order")
            .reason()
            .hint("The client is told."))
    },
    |visit| {
        let fail = FailOrder { service: pending_ref(visit)?, reason: visit.parsed("reason")? };
        visit.perform(fail).and_then(|order| visit.done(address(visit, order.id)))
    },
);

pub const CANCEL: FormPage = (
    |visit| {
        Ok(Form::new(format!("Cancel the order of {}", pending_ref(visit)?), "Cancel the order")
            .explained("Nothing is billed."))
    },
    |visit| {
        let cancel =
            CancelService { service: pending_ref(visit)?, at: None, at_term_end: None, replace: false };
        visit.perform(cancel).and_then(|order| visit.done(address(visit, order.id)))
    },
);
