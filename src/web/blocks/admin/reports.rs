//! Every report, with filters and downloads.

use clap::ValueEnum;

use crate::db::replica;
use crate::domain::reports;
use crate::values::tabular::write::Format;
use crate::web::blocks::kit::*;
use crate::web::blocks::table::query_string;

fn title(name: &str) -> String {
    sentence(
        &name
            .replace('_', " ")
            .replace("vat", "VAT")
            .replace("ec sales", "EC sales")
            .replace("focus", "FOCUS"),
    )
}

pub fn list(visit: &mut Visit<'_>) -> Result<Reply> {
    let reports = reports::list(visit.db)?;
    let rows = reports
        .iter()
        .map(|report| vec![title(&report.name), report.description.clone().unwrap_or_default()]);
    let mut table = Table::plain("Reports", &["Report", "Shows"], rows);
    for (row, report) in table.rows.iter_mut().zip(&reports) {
        row[0].link = Some(format!("/admin/reports/{}", report.name));
    }
    Page::new("Reports", vec![Block::Table(table)]).reply()
}

pub fn show(visit: &mut Visit<'_>) -> Result<Reply> {
    match replica::caught_up(visit.db, visit.setup.replica.as_ref())? {
        Some(mut replica) => filtered(&mut Visit {
            db: &mut replica,
            user: visit.user.clone(),
            actor: visit.actor.clone(),
            request: visit.request.clone(),
            ..*visit
        }),
        None => filtered(visit),
    }
}

fn filtered(visit: &mut Visit<'_>) -> Result<Reply> {
    let name = visit.segment(2);
    let mut listing = reports::find(visit.db, name)?.search(visit.text("text"));
    let mut filters = Form::new("", "Filter").field("text", "Holds the text", Kind::Text).optional();
    if let Some(column) = listing.date_column() {
        for (field, word) in [("from", "from"), ("until", "before")] {
            let label = format!("{} {word}", title(&column));
            filters = filters.control(field, &label, Kind::Moment, Control::Input("date")).optional();
        }
        let day = |field| visit.is_ticked(field).then(|| visit.date(field)).transpose();
        listing = listing.between(day("from")?, day("until")?)?;
    }
    if let Ok(format) = Format::from_str(visit.text("format"), false) {
        let file_name = format!("{name}.{}", visit.text("format"));
        return visit.download(file_name, |visit, file| {
            listing.write(visit.db, format, visit.now, &mut std::io::BufWriter::new(file))
        });
    }

    let kept = ["text", "from", "until"].map(|field| (field, visit.text(field)));
    let downloads = ["csv", "json", "xlsx"].map(|format| {
        link(&format.to_uppercase(), query_string(kept.into_iter().chain([("format", format)])))
    });
    filters.is_search = true;
    let mut table = visit.table(&title(name), "No rows. Try wider filters.", listing)?;
    if let Block::Table(table) = &mut table {
        table.search = None;
    }
    Page::new(
        title(name),
        vec![Block::Form(filters.filled(visit)), Block::Actions(downloads.to_vec()), table],
    )
    .reply()
}
