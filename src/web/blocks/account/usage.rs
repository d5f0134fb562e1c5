//! The usage report.

use crate::domain::usage::report::{self, COLUMNS, Request, STEPS};
use crate::values::tabular::write::Format;
use crate::web::blocks::kit::*;
use crate::web::blocks::table::query_string;

const SHOWN: usize = 100;
const FIELDS: [&str; 5] = ["from", "until", "by", "service", "kind"];

pub fn show(visit: &mut Visit<'_>) -> Result<Reply> {
    let client_id = visit.client_id()?;
    let [from, until, by, service, kind] =
        FIELDS.map(|name| Some(visit.text(name)).filter(|text| !text.is_empty()));
    let rows = report::rows(visit.db, client_id, &Request { from, until, by, service, kind }, visit.now)?;
    if let Some((name, format)) = [("csv", Format::Csv), ("json", Format::Json)]
        .into_iter()
        .find(|(name, _)| *name == visit.text("format"))
    {
        return visit.download(format!("usage.{name}"), |_, file| report::write(rows, format, file));
    }

    let services = visit.rows("services", |all| all.equal("_client", client_id))?.pairs("service", "service");
    let mut form = Form::new("", "Show").field("from", "From", Kind::Text).optional();
    form = form.field("until", "Until, exclusive", Kind::Text).optional().choice("by", "By", &STEPS);
    form = form
        .select("service", "Service", services)
        .or_all()
        .field("kind", "Kind", Kind::Text)
        .optional()
        .filled(visit);
    form.is_search = true;
    let download = |format| {
        query_string(FIELDS.map(|name| (name, visit.text(name))).into_iter().chain([("format", format)]))
    };
    let title =
        if rows.len() > SHOWN { format!("The first {SHOWN} of {} rows", rows.len()) } else { "Usage".into() };
    let shown =
        rows.into_iter().take(SHOWN).map(|row| row.into_iter().map(Option::unwrap_or_default).collect());
    let table = Table::plain(&title, &COLUMNS.map(sentence).each_ref().map(String::as_str), shown);
    let blocks = vec![
        Block::Text(
            "This month so far, unless you give dates. Times are in UTC, and days are our local ones.".into(),
        ),
        Block::Form(form),
        Block::Actions(vec![link("CSV", download("csv")), link("JSON", download("json"))]),
        Block::Table(table),
    ];
    Page::new("Usage", blocks).reply()
}
