//! Calling off scheduled prices, and moving an agreement's start.

use crate::actions::catalog::{CallOffPrices, MoveAgreement};
use crate::web::blocks::kit::*;

pub const CALL_OFF: FormPage = (
    |visit| {
        let mut times = visit.rows("scheduled_prices", |all| all)?.pairs("_at", "from");
        times.dedup();
        let scheduled =
            visit.list("Scheduled", "No price is scheduled to change.", "scheduled_prices", None)?;
        Ok(Form::new("Call off a price change", "Call it off")
            .above(scheduled)
            .select("from", "The changes from", times)
            .field("item", "Only of this item", Kind::Label)
            .optional()
            .checkbox("notify", "Mail the clients who use these prices"))
    },
    |visit| {
        let (from, item) = (visit.parsed("from")?, visit.optional_parsed("item")?);
        visit.perform(CallOffPrices { from, item, notify: visit.is_ticked("notify") })?;
        visit.done("/admin/catalog")
    },
);

pub const MOVE_AGREEMENT: FormPage = (
    |visit| {
        let mut names = visit.rows("agreements", |all| all)?.pairs("agreement", "agreement");
        names.dedup();
        Ok(Form::new("Move the start of an agreement", "Move it")
            .explained("Neither its old start nor the new one can be in a closed period.")
            .select("name", "Agreement", names)
            .time("from", "Its new start"))
    },
    |visit| {
        visit.perform(MoveAgreement { name: visit.parsed("name")?, from: visit.parsed("from")? })?;
        visit.done("/admin/catalog")
    },
);
