//! Previewing a close, and then running it.

use rust_decimal::Decimal;

use super::clients::form_about;
use crate::actions::invoices::{ApproveInvoice, ClosePeriods};
use crate::db::local_time;
use crate::domain::invoices::close::Outcome;
use crate::values::money::grouped;
use crate::web::blocks::kit::*;

const SHOWN: usize = 100;

fn form(visit: &mut Visit<'_>) -> Result<Form> {
    let form = Form::new("Close a period", "Preview").field(
        "until",
        "Bill periods that end on or before",
        Kind::Moment,
    );
    Ok(form
        .value(local_time::date(visit.db, visit.now)?)
        .hint("March ends on 1 April. This also bills invoices that wait as unusual."))
}

/// Those that wait first, and then the largest, which most need a look.
fn summary(mut outcomes: Vec<Outcome>, currency: &str) -> [Block; 2] {
    let totals: Vec<_> = outcomes.iter().filter_map(|outcome| outcome.total).collect();
    let figures = vec![
        figure("Documents", totals.len().into(), "", ""),
        figure("Total", totals.iter().sum(), currency, "With VAT"),
    ];
    outcomes.sort_by_key(|outcome| outcome.total.map_or(Decimal::MIN, |total| -total.abs()));
    let rows = outcomes.into_iter().take(SHOWN).map(|outcome| {
        let result = outcome.total.as_ref().map(grouped).or(outcome.waits_because).unwrap_or_default();
        vec![outcome.client, outcome.period_end.to_string(), result]
    });
    let table = Table::plain(
        &format!("Largest first, up to {SHOWN}"),
        &["Client", "Period end", "Total, or why it waits"],
        rows,
    );
    [Block::Figures(figures), Block::Table(table)]
}

pub const CLOSE: FormPage = (form, |visit| {
    let close = ClosePeriods { until: visit.date("until")?, progress: None, database: None };
    if visit.is_ticked("confirmed") {
        let outcomes = visit.perform(close)?.outcomes;
        return closed(visit, outcomes);
    }
    let [figures, table] = summary(visit.preview(close)?.outcomes, &visit.currency()?);
    let form = form(visit)?.confirmation(visit, "Issue these").explained("A preview: nothing is issued yet.");
    form.above(figures).below(table).into_page().reply()
});

pub const APPROVE: FormPage = (
    |visit| form_about(visit, "Issue the waiting invoice of", "Issue it"),
    |visit| {
        let outcomes = visit.perform(ApproveInvoice { client: visit.client_ref()? })?.outcomes;
        closed(visit, outcomes)
    },
);

fn closed(visit: &mut Visit<'_>, outcomes: Vec<Outcome>) -> Result<Reply> {
    let [figures, table] = summary(outcomes, &visit.currency()?);
    let next = Block::Actions(vec![link("See the invoices", "/admin/invoices")]);
    Page::new("Closed", vec![figures, table, next]).reply()
}
