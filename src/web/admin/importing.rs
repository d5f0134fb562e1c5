//! Importing a file: a preview that is rolled back, and then the import itself.

use clap::ValueEnum;
use indicatif::ProgressBar;

use super::counted;
use crate::actions::import::{ImportFile, Imported, barred_columns};
use crate::db::uploads;
use crate::values::kinds::ImportKind;
use crate::values::tabular::{Column, Value};
use crate::values::text_file;
use crate::web::conventions;
use crate::web::posted::{Upload, WithFile};
use crate::web::prelude::*;
use crate::web::ui::{capitalised, sentence};

pub fn routes() -> Vec<Route> {
    routes![import_form, import]
}

#[derive(Template)]
#[template(path = "admin/import/form.html")]
struct ImportPage {
    /// Each kind that the reader may import, noted with its columns.
    kinds: Vec<Choice>,
}

#[derive(Template)]
#[template(path = "admin/import/preview.html")]
struct PreviewPage {
    kind: ImportKind,
    imported: Imported,
    headings: Vec<&'static str>,
    /// Each row's line, and its cells.
    rows: Vec<(u64, Vec<String>)>,
}

#[derive(FromForm)]
struct Import {
    kind: ImportKind,
    /// It names the file that the preview stored.
    upload: Optional<Text>,
}

fn page(visit: &mut Visit<'_>) -> Result<Reply> {
    let barred = barred_columns(&visit.ui.actor);
    let named =
        |column: &Column| if column.is_required { column.name.into() } else { format!("[{}]", column.name) };
    let columns = |kind: ImportKind| match kind.table() {
        None => "CloudEvents as JSON, one to a line".into(),
        Some(import) => {
            Vec::from_iter(import.columns.iter().filter(|column| !barred.contains(&column.name)).map(named))
                .join(", ")
        }
    };
    let allowed = ImportKind::value_variants().iter().filter(|kind| visit.may(kind.needs()));
    let kinds: Vec<_> = allowed
        .map(|kind| Choice::new(kind, capitalised(&kind.to_string().replace('-', " "))).noted(columns(*kind)))
        .collect();
    visit.prefill_some("kind", kinds.first().map(|kind| &kind.value));
    visit.show(ImportPage { kinds })
}

fn cell(visit: &Visit<'_>, column: &Column, value: &Option<Value>) -> String {
    match value {
        None => String::new(),
        Some(_) if column.name == "password_hash" => "(not shown)".into(),
        Some(Value::Text(text)) => text.clone(),
        Some(Value::Number(number)) => number.to_string(),
        Some(Value::Moment(Moment::Date(day))) => visit.ui.short_date(day),
        Some(Value::Moment(Moment::Local(time))) => visit.ui.time(time),
        Some(Value::Moment(Moment::Instant(at))) => format!("{} UTC", visit.ui.time(at.naive_utc())),
    }
}

/// It leaves out the columns that none of the first rows has.
fn preview(visit: &mut Visit<'_>, kind: ImportKind, imported: Imported) -> Result<Reply> {
    let (columns, sampled) = (
        kind.table().map_or(&[][..], |import| import.columns),
        imported.sample.as_ref().map_or(&[][..], |sample| &sample.rows),
    );
    let used = Vec::from_iter(
        columns
            .iter()
            .enumerate()
            .filter(|(index, _)| sampled.iter().any(|row| row.values[*index].is_some())),
    );
    let cells = |values: &[Option<Value>]| {
        used.iter().map(|(index, column)| cell(visit, column, &values[*index])).collect()
    };
    let rows = sampled.iter().map(|row| (row.line, cells(&row.values))).collect();
    let headings = used.iter().map(|(_, column)| column.name).collect();
    visit.show(PreviewPage { kind, imported, headings, rows })
}

fn save(visit: &mut Visit<'_>, WithFile { fields, file }: WithFile<Import>) -> Result<Reply> {
    let Import { kind, upload } = fields;
    let content = upload.text().map_or(Ok(file), |digest| uploads::content(visit.db, digest))?;
    if content.is_empty() {
        return Err(Error::invalid("file", Refusal::EmptyFile));
    }
    let file = text_file::holding(&content)?;
    let import = ImportFile {
        kind,
        file: file.path().into(),
        options: conventions::chosen(visit)?,
        progress: ProgressBar::hidden(),
    };
    if !(visit.is_confirmed(kind) && upload.0.is_some()) {
        let imported = visit.preview(import)?;
        let digest = uploads::keep(visit.db, &content, visit.now)?;
        visit.ui.form.values.replace("upload", &digest);
        return preview(visit, kind, imported);
    }
    let Imported { added, updated, already_known, held, notes, .. } = visit.perform(import)?;
    let counts = match kind {
        ImportKind::Events => format!("{} accepted, {held} held", counted(added, "event")),
        _ => format!("{}, {updated} updated", counted(added, "new row")),
    };
    let notes: String = notes.iter().map(|note| format!(" {:.600}", sentence(note))).collect();
    Reply::done(
        uri!("/admin", import_form),
        format!("Imported: {counts}, {already_known} already known.{notes}"),
    )
}

#[get("/import")]
async fn import_form(staff: May<'_, ImportFile>) -> Reply {
    staff.run(page).await
}

#[post("/import", data = "<form>")]
async fn import(staff: May<'_, ImportFile>, form: Upload<Import>) -> Reply {
    staff.slow().submit(form.0, save, page).await
}
