//! Importing a file: a trial that is rolled back, and then the import itself.

use clap::ValueEnum;

use crate::db::staging::Import;
use crate::db::{self, uploads};
use crate::payments::bank;
use crate::tabular::ReadOptions;
use crate::web::kit::*;
use crate::{clients, services, usage};

const KINDS: [(&str, Rule, Import); 5] = [
    ("clients", Rule::Support, clients::IMPORT),
    ("services", Rule::Support, services::IMPORT),
    ("sessions", Rule::Support, usage::sessions::IMPORT),
    ("transfers", Rule::Support, usage::transfers::IMPORT),
    ("payments", Rule::Accounts, bank::IMPORT),
];

fn form(visit: &mut Visit<'_>) -> Result<Form> {
    let allowed = KINDS.iter().filter(|(_, rule, _)| visit.may(*rule));
    let names =
        |import: &Import| import.columns.iter().map(|column| column.name).collect::<Vec<_>>().join(", ");
    let columns = Table::plain(
        "Columns",
        &["Kind", "Columns"],
        allowed.clone().map(|(kind, _, import)| vec![sentence(kind), names(import)]),
    );
    let form = Form::new("Import a file", "Preview").choice(
        "kind",
        "It holds",
        &allowed.map(|(kind, ..)| *kind).collect::<Vec<_>>(),
    );
    let form = form
        .value(visit.text("kind"))
        .control("file", "File", Kind::Text, Control::Input("file"))
        .hint("CSV or .xlsx, up to 32 MiB.");
    let form = form
        .choice("dates", "Order of dates, if the file does not show it", &["day-first", "month-first"])
        .optional();
    let form =
        form.choice("decimal", "Decimal mark, if the file does not show it", &["point", "comma"]).optional();
    Ok(form.hidden("upload", "").below(Block::Table(columns)))
}

pub const IMPORT: FormPage = (form, |visit| {
    let import = KINDS
        .iter()
        .find(|(kind, ..)| *kind == visit.text("kind"))
        .map(|(.., import)| import)
        .ok_or_else(not_found)?;
    let (date_order, decimal_mark) = (
        ValueEnum::from_str(visit.text("dates"), false).ok(),
        ValueEnum::from_str(visit.text("decimal"), false).ok(),
    );
    let (options, now) = (ReadOptions { date_order, decimal_mark, ..ReadOptions::default() }, visit.now);
    let is_confirmed = visit.optional("confirmed").is_some();
    let content = if is_confirmed {
        uploads::content(visit.db, visit.text("upload"))?
    } else {
        visit.asked.file.clone()
    };
    if content.is_empty() {
        return Err(Error::invalid("file", "choose a file that is not empty"));
    }

    let outcome =
        db::transaction_kept_if(visit.db, is_confirmed, |db| import.load_bytes(db, &content, &options, now))?;
    let figures = Block::Figures(vec![
        figure("New rows", outcome.added.into(), "", ""),
        figure("Updated rows", outcome.updated.into(), "", ""),
    ]);
    if is_confirmed {
        return Page::short(
            "Imported",
            vec![figures, Block::Actions(vec![link("Import another", "/admin/import")])],
        )
        .reply();
    }
    let mut form = form(visit)?
        .confirmation(visit, "Import")
        .explained("The file has no faults. Nothing is loaded yet.");
    form.fields.retain(|field| field.name != "upload");
    Ok(Reply::Preview(
        form.hidden("upload", uploads::keep(visit.db, &content, now)?).above(figures).into_page(),
    ))
});
