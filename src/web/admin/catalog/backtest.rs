//! Trying other prices on past usage.

use chrono::{Datelike, Days, Months};
use serde_json::{Value, json};

use super::rows::Rows;
use super::sections::Section;
use super::stating::at_its_field;
use super::terms;
use crate::domain::catalog::CatalogFile;
use crate::domain::pages::{catalog, price_list};
use crate::domain::rating::backtest::{self, Difference, Outcome};
use crate::web::prelude::*;

const SHOWN_CLIENTS: usize = 200;
const PRICES: Rows = Rows { name: "try", columns: [("setting", "Price"), ("value", "Instead")] };

pub fn routes() -> Vec<Route> {
    routes![form, run]
}

#[derive(Template)]
#[template(path = "admin/catalog/backtest.html")]
struct BacktestPage {
    /// Each value is `section term name`, since only a name can hold a space.
    prices: Vec<Choice>,
    outcome: Option<Outcome>,
}

fn sums(total: &Difference) -> [(&'static str, Option<Decimal>); 3] {
    [("As it stands", total.current), ("At these prices", total.draft), ("Difference", total.difference)]
}

#[derive(FromForm)]
struct Backtest {
    draft: Optional<Text>,
    from: Day,
    until: Day,
}

fn prices(visit: &mut Visit<'_>) -> Result<Vec<Choice>> {
    let (stated, mut choices) = (catalog::prices(visit.db, visit.now)?, Vec::new());
    for item in catalog::items(visit.db, visit.now)? {
        let section = Section::find(&item.section)?;
        for term in
            section.columns.iter().filter(|term| price_list::is_money(term) || **term == "included_tb")
        {
            let now = catalog::current(&stated, &item.section, &item.name, term);
            let label = format!(
                "{}: {} (now {})",
                if item.name.is_empty() { section.title } else { &item.name },
                terms::label(&visit.ui, term),
                terms::value(&visit.ui, term, now.unwrap_or("0")),
            );
            choices.push(Choice::new(format!("{} {term} {}", item.section, item.name).trim_end(), label));
        }
    }
    Ok(choices)
}

fn draft(visit: &Visit<'_>, form: &Backtest) -> Result<CatalogFile> {
    let mut file = json!({});
    for [setting, value] in PRICES.filled(&visit.ui)? {
        let mut parts = setting.splitn(3, ' ');
        let (section, term) = parts.next().zip(parts.next()).ok_or(refusal!(NotFound))?;
        let section = &mut file[Section::find(section)?.key];
        *parts.next().into_iter().chain([term]).fold(section, |entry, key| &mut entry[key]) =
            Value::from(value);
    }
    match (form.draft.text(), file == json!({})) {
        (Some(_), true) => CatalogFile::parse(visit.ui.form.values.get("draft")),
        (None, false) => CatalogFile::parse(&file.to_string()),
        (None, true) => Err(Error::invalid(&PRICES.field(0, "setting"), Refusal::Required)),
        (Some(_), false) => {
            Err(Error::unreadable("draft", "give either prices above or a file here, not both"))
        }
    }
}

fn show(visit: &mut Visit<'_>, outcome: Option<Outcome>) -> Result<Reply> {
    let month_start = visit.ui.today - Days::new(visit.ui.today.day0().into());
    visit.prefill("from", month_start - Months::new(3));
    visit.prefill("until", month_start);
    let prices = prices(visit)?;
    visit.show(BacktestPage { prices, outcome })
}

fn page(visit: &mut Visit<'_>) -> Result<Reply> {
    show(visit, None)
}

#[get("/catalog/backtest")]
async fn form(staff: Admin<'_>) -> Reply {
    staff.run(page).await
}

#[post("/catalog/backtest", data = "<form>")]
async fn run(staff: Admin<'_>, form: Posted<Backtest>) -> Reply {
    fn compare(visit: &mut Visit<'_>, form: Backtest) -> Result<Reply> {
        let file = draft(visit, &form)?;
        match backtest::run(visit.db, &file, (form.from.0, form.until.0), visit.now) {
            Err(error) if form.draft.0.is_none() => Err(at_its_field(error, visit)),
            outcome => show(visit, Some(outcome?)),
        }
    }
    staff.slow().submit(form, compare, page).await
}
