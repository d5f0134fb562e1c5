//! Importing a file: a preview that is rolled back, and then the import itself.

use clap::ValueEnum;
use indicatif::ProgressBar;
use rocket::http::Status;
use strum::VariantNames;

use super::counted;
use crate::actions::import::{ImportFile, Imported, barred_columns};
use crate::db::uploads;
use crate::domain::pages::catalog;
use crate::values::kinds::{ImportKind, ServiceKind};
use crate::values::tabular::{Column, FIXED, Layout, Origin, ReadOptions, Value};
use crate::values::text_file;
use crate::web::conventions;
use crate::web::posted::{Upload, WithFile};
use crate::web::prelude::*;
use crate::web::ui::{Ui, capitalised, sentence};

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
    /// None where the file cannot be loaded with these columns.
    imported: Option<Imported>,
    /// Empty where the file has Tarifa's own headings.
    mapping: Vec<MappedColumn>,
}

struct MappedColumn {
    name: &'static str,
    sources: Vec<Choice>,
}

impl PreviewPage {
    fn cell(&self, ui: &Ui, value: &Option<Value>) -> String {
        match value {
            None => String::new(),
            Some(Value::Text(text)) => text.clone(),
            Some(Value::Number(number)) => number.to_string(),
            Some(Value::Moment(Moment::Date(day))) => ui.short_date(day),
            Some(Value::Moment(Moment::Local(time))) => ui.time(time),
            Some(Value::Moment(Moment::Instant(at))) => format!("{} UTC", ui.time(at.naive_utc())),
        }
    }
}

/// The prefix of the field that says which heading holds a column.
const COLUMN: &str = "column_";
const STATEMENT_CONTENTS: &str =
    "A bank’s camt.053, camt.054, MT940 or CSV; or reference, received_on, amount, [client, invoice, text]";

#[derive(FromForm)]
struct Import {
    kind: ImportKind,
    /// The digest of the file that the preview stored, so that it need not be uploaded again.
    upload: Optional<Text>,
}

/// What a file of this kind holds. A column that may be left out is in brackets.
fn contents(visit: &Visit<'_>, kind: ImportKind) -> String {
    let barred = barred_columns(&visit.ui.actor);
    let named =
        |column: &Column| if column.is_required { column.name.into() } else { format!("[{}]", column.name) };
    match kind.table() {
        None => "CloudEvents as JSON, one to a line".into(),
        Some(_) if kind == ImportKind::Payments => STATEMENT_CONTENTS.into(),
        Some(import) => {
            let allowed = import.columns.iter().filter(|column| !barred.contains(&column.name));
            Vec::from_iter(allowed.map(named)).join(", ")
        }
    }
}

fn page(visit: &mut Visit<'_>) -> Result<Reply> {
    let allowed = ImportKind::value_variants().iter().filter(|kind| visit.may(kind.needs()));
    let kinds: Vec<_> = allowed
        .map(|kind| {
            Choice::new(kind, capitalised(&kind.to_string().replace('-', " "))).noted(contents(visit, *kind))
        })
        .collect();
    visit.prefill_some("kind", kinds.first().map(|kind| &kind.value));
    visit.show(ImportPage { kinds })
}

/// Fills in the form's field for each column, and gives its choices.
fn mapping(visit: &mut Visit<'_>, kind: ImportKind, layout: &Layout) -> Result<Vec<MappedColumn>> {
    let items = catalog::items(visit.db, visit.now)?;
    let cities = Vec::from_iter(items.iter().filter(|item| item.section == "cities").map(|city| &*city.name));
    let barred = barred_columns(&visit.ui.actor);
    let columns = kind.table().map_or(&[][..], |import| import.columns).iter();
    let mapped = |column: &Column| {
        let source = &layout.mapping.sources[column.name];
        visit.ui.form.values.replace(&format!("{COLUMN}{}", column.name), source);
        let combined =
            Some(source).filter(|source| source.contains(['+', '|']) && !layout.headings.contains(source));
        let combined =
            combined.map(|source| Choice::new(source, source.replace('+', " + ").replace('|', ", or else ")));
        let plain = layout.headings.iter().map(|heading| Choice::new(heading, heading));
        // Other systems know neither of these two, so one value can be chosen for all rows.
        let values = match (kind, column.name) {
            (ImportKind::Services, "kind") => ServiceKind::VARIANTS,
            (ImportKind::Services, "city") => &cities[..],
            _ => &[],
        };
        let fixed =
            values.iter().map(|value| Choice::new(format!("{FIXED}{value}"), format!("Always {value}")));
        MappedColumn { name: column.name, sources: combined.into_iter().chain(plain).chain(fixed).collect() }
    };
    Ok(columns.filter(|column| !barred.contains(&column.name)).map(mapped).collect())
}

fn save(visit: &mut Visit<'_>, WithFile { fields, file }: WithFile<Import>) -> Result<Reply> {
    let Import { kind, upload } = fields;
    let content = upload.text().map_or(Ok(file), |digest| uploads::content(visit.db, digest))?;
    if content.is_empty() {
        return Err(Error::invalid("file", Refusal::EmptyFile));
    }
    let file = text_file::holding(&content)?;
    let chosen = |(name, source): (&str, &str)| Some((name.strip_prefix(COLUMN)?.into(), source.into()));
    let columns = visit.ui.form.values.iter().filter_map(chosen).collect();
    // A suggested mapping of the columns can be used at once, since the preview shows it before any import.
    let options = ReadOptions { columns, accept_columns: true, ..conventions::chosen(visit)? };
    let import = ImportFile { kind, file: file.path().into(), options, progress: ProgressBar::hidden() };
    let layout = import.layout(visit.db)?.filter(|layout| {
        !layout.headings.is_empty() && (layout.origin != Origin::OwnNames || !layout.is_complete)
    });

    let sources = layout.as_ref().map(|layout| &layout.mapping.sources);
    let reading = (kind, sources, import.options.date_order, import.options.decimal_mark);
    if !(visit.is_confirmed(reading) && upload.0.is_some() && visit.typed("again").is_empty()) {
        visit.ui.form.has_new_outcome &= visit.typed("again").is_empty();
        let imported = match visit.preview(import) {
            Err(error) if layout.is_some() && error.is_refusal() => {
                visit.note_faults(error).map(|()| None)?
            }
            imported => Some(imported?),
        };
        let status = if imported.is_some() { Status::Ok } else { Status::UnprocessableEntity };
        let digest = uploads::keep(visit.db, &content, visit.now)?;
        visit.ui.form.values.replace("upload", &digest);
        let mapping = layout.map(|layout| mapping(visit, kind, &layout)).transpose()?.unwrap_or_default();
        return Ok(visit.show(PreviewPage { kind, imported, mapping })?.with_status(status));
    }
    let Imported { added, updated, already_known, held, notes, .. } = visit.perform(import)?;
    let counts = match kind {
        ImportKind::Events => format!("{} accepted, {held} held", counted(added, "event")),
        _ => format!("{}, {updated} updated", counted(added, "new row")),
    };
    let notes: String = notes.iter().map(|note| format!(" {:.600}", sentence(note))).collect();
    let next = if kind == ImportKind::Payments { "/admin/payments/matching" } else { "/admin/import" };
    Reply::done(next, format!("Imported: {counts}, {already_known} already known.{notes:.2000}"))
}

#[get("/import")]
async fn import_form(staff: May<'_, ImportFile>) -> Reply {
    staff.run(page).await
}

#[post("/import", data = "<form>")]
async fn import(staff: May<'_, ImportFile>, form: Upload<Import>) -> Reply {
    staff.slow().submit(form.0, save, page).await
}
