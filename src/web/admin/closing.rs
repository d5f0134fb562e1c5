//! Previewing a close, and then running it.

use indicatif::ProgressBar;
use rust_decimal::Decimal;

use crate::db::local_time;
use crate::domain::invoices::close::{Close, Outcome};
use crate::values::money::grouped;
use crate::web::kit::*;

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
    let until = visit.date("until")?;
    let is_dry_run = visit.optional("confirmed").is_none();
    let outcomes =
        Close { is_dry_run, ..Close::until(until) }.run(visit.db, visit.now, &ProgressBar::hidden())?;
    let [figures, table] = summary(outcomes, &visit.currency()?);
    if !is_dry_run {
        return Page::new(
            "Closed",
            vec![figures, table, Block::Actions(vec![link("See the invoices", "/admin/invoices")])],
        )
        .reply();
    }
    let form = form(visit)?.confirmation(visit, "Issue these").explained("A preview: nothing is issued yet.");
    Ok(Reply::Preview(form.above(figures).below(table).into_page()))
});
