//! Importing a file: a preview that is rolled back, and then the import itself.

use clap::ValueEnum;
use indicatif::ProgressBar;

use crate::actions::import::{ImportFile, barred_columns};
use crate::db::uploads;
use crate::values::kinds::ImportKind;
use crate::values::text_file;
use crate::web::blocks::conventions;
use crate::web::blocks::kit::*;

fn form(visit: &mut Visit<'_>) -> Result<Form> {
    let barred = barred_columns(&visit.actor);
    let columns = |kind: &ImportKind| match kind.table() {
        None => "None: CloudEvents as JSON, one to a line".into(),
        Some(import) => {
            let names = import.columns.iter().map(|column| column.name);
            Vec::from_iter(names.filter(|name| !barred.contains(name))).join(", ")
        }
    };
    let kinds = Vec::from_iter(ImportKind::value_variants().iter().filter(|kind| visit.may(kind.needs())));
    let rows = kinds.iter().map(|kind| vec![sentence((*kind).into()), columns(kind)]);
    let table = Table::plain("Columns", &["Kind", "Columns"], rows);
    let form = Form::new("Import a file", "Preview")
        .choice("kind", "It holds", &Vec::from_iter(kinds.into_iter().map(Into::into)))
        .value(visit.text("kind"))
        .control("file", "File", Kind::Text, Control::Input("file"))
        .hint("CSV, .xlsx or JSON Lines, up to 32 MiB.");
    Ok(conventions::fields(form).hidden("upload", "").below(Block::Table(table)))
}

pub const IMPORT: FormPage = (form, |visit| {
    let is_confirmed = visit.is_ticked("confirmed");
    let content = if is_confirmed {
        uploads::content(visit.db, visit.text("upload"))?
    } else {
        visit.incoming.file.clone()
    };
    if content.is_empty() {
        return Err(Error::invalid("file", Refusal::EmptyFile));
    }
    let (kind, file) = (visit.parsed("kind")?, text_file::holding(&content)?);
    let import = ImportFile {
        kind,
        file: file.path().into(),
        options: conventions::chosen(visit),
        progress: ProgressBar::hidden(),
    };
    let imported = if is_confirmed { visit.perform(import)? } else { visit.preview(import)? };

    let counts = match kind {
        ImportKind::Events => {
            vec![
                ("Accepted", imported.added),
                ("Held", imported.held),
                ("Already known", imported.already_known),
            ]
        }
        _ => vec![("New rows", imported.added), ("Updated rows", imported.updated)],
    };
    let figures = Block::Figures(
        counts.into_iter().map(|(label, count)| figure(label, count.into(), "", "")).collect(),
    );
    let results =
        [figures].into_iter().chain(imported.notes.iter().map(|note| Block::Warning(sentence(note))));
    if is_confirmed {
        let next = Block::Actions(vec![link("Import another", "/admin/import")]);
        return Page::short("Imported", results.chain([next]).collect()).reply();
    }
    let mut form = form(visit)?
        .confirmation(visit, "Import")
        .explained("The file has no faults. Nothing is loaded yet.");
    form.fields.retain(|field| field.name != "upload");
    let form = form.hidden("upload", uploads::keep(visit.db, &content, visit.now)?);
    results.fold(form, Form::above).into_page().reply()
});
