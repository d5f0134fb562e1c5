//! Trying a draft catalog on past usage.

use chrono::{Datelike, Days, Months};

use crate::db::local_time;
use crate::domain::catalog::CatalogFile;
use crate::domain::rating::backtest::{self, Difference};
use crate::values::money::grouped;
use crate::web::blocks::kit::*;

const SHOWN: usize = 200;

fn form(visit: &mut Visit<'_>) -> Result<Form> {
    let today = local_time::date(visit.db, visit.now)?;
    let month_start = today - Days::new(today.day0().into());
    let form = Form::new("Backtest a draft", "Compare")
        .explained(
            "Rates every period that overlaps the range as it stands, and under the draft. Nothing changes.",
        )
        .code("draft", "The draft")
        .hint("A catalog file with only what would change, such as “vps: {per_vcpu_hour: 0.008}”.");
    let form = form.field("from", "From", Kind::Moment).value(month_start - Months::new(3));
    Ok(form.field("until", "Until, exclusive", Kind::Moment).value(month_start))
}

pub const RUN: FormPage = (form, |visit| {
    let (draft, range) =
        (CatalogFile::parse(visit.text("draft"))?, (visit.date("from")?, visit.date("until")?));
    let (mut clients, currency) = (backtest::run(visit.db, &draft, range, visit.now)?, visit.currency()?);
    let totals = clients.pop().into_iter().flat_map(|Difference { current, draft, difference, .. }| {
        [("As it stands", current), ("Under the draft", draft), ("Difference", difference)]
    });
    let figures =
        totals.filter_map(|(label, amount)| Some(figure(label, amount?, &currency, "Before VAT"))).collect();
    let rows = clients.into_iter().take(SHOWN).map(|row| {
        let shown =
            |amount: Option<_>| amount.as_ref().map(grouped).or(row.fault.clone()).unwrap_or_default();
        vec![
            row.client.clone().unwrap_or_default(),
            shown(row.current),
            shown(row.draft),
            shown(row.difference),
        ]
    });
    let headings = ["Client", "As it stands", "Under the draft", "Difference"];
    let table = Table::plain(&format!("Largest differences first, up to {SHOWN}"), &headings, rows)
        .with_numbers_from(1);
    Ok(Reply::Page(
        form(visit)?.filled(visit).above(Block::Figures(figures)).above(Block::Table(table)).into_page(),
    ))
});
