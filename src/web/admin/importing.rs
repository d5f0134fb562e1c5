//! Importing a file: a trial that is rolled back, and then the import itself.

use crate::db::staging::Import;
use crate::db::{self, uploads};
use crate::domain::payments::bank;
use crate::domain::{clients, moving_in, services, usage};
use crate::values::tabular::ReadOptions;
use crate::web::conventions;
use crate::web::kit::*;

const KINDS: [(&str, Rule, Import); 9] = [
    ("clients", Rule::Support, clients::IMPORT),
    ("services", Rule::Support, services::IMPORT),
    ("sessions", Rule::Support, usage::sessions::IMPORT),
    ("transfers", Rule::Support, usage::transfers::IMPORT),
    ("payments", Rule::Accounts, bank::IMPORT),
    ("balances", Rule::Accounts, moving_in::BALANCES),
    ("invoices", Rule::Accounts, moving_in::INVOICES),
    ("cards", Rule::Admin, moving_in::CARDS),
    ("projects", Rule::Support, usage::machines::PROJECTS),
];

/// Columns that need more than their file does, since a file may do only what its sender may do by form.
const GUARDED_COLUMNS: [(&str, Rule); 4] = [
    ("password_hash", Rule::Admin),
    ("group", Rule::Accounts),
    ("payment", Rule::Accounts),
    ("billed_until", Rule::Accounts),
];

const EVENTS: &str = "events";

fn barred_columns(visit: &Visit<'_>) -> Vec<&'static str> {
    GUARDED_COLUMNS.iter().filter(|(_, rule)| !visit.may(*rule)).map(|(name, _)| *name).collect()
}

fn form(visit: &mut Visit<'_>) -> Result<Form> {
    let barred = barred_columns(visit);
    let names = |import: &Import| {
        let all = import.columns.iter().map(|column| column.name);
        all.filter(|name| !barred.contains(name)).collect::<Vec<_>>().join(", ")
    };
    let tables =
        KINDS.iter().filter(|(_, rule, _)| visit.may(*rule)).map(|(kind, _, import)| (*kind, names(import)));
    let events =
        visit.may(Rule::Support).then(|| (EVENTS, "None: CloudEvents as JSON, one to a line".into()));
    let (kinds, columns): (Vec<_>, Vec<_>) =
        tables.chain(events).map(|(kind, columns)| (kind, vec![sentence(kind), columns])).unzip();
    let columns = Table::plain("Columns", &["Kind", "Columns"], columns);
    let form = Form::new("Import a file", "Preview").choice("kind", "It holds", &kinds);
    let form = form
        .value(visit.text("kind"))
        .control("file", "File", Kind::Text, Control::Input("file"))
        .hint("CSV, .xlsx or JSON Lines, up to 32 MiB.");
    Ok(conventions::fields(form).hidden("upload", "").below(Block::Table(columns)))
}

struct Loaded {
    /// Each count, under its label.
    counts: Vec<(&'static str, i64)>,
    note: Option<String>,
}

fn load(visit: &mut Visit<'_>, content: &[u8], is_kept: bool) -> Result<Loaded> {
    let options = ReadOptions { barred_columns: barred_columns(visit), ..conventions::chosen(visit) };
    let now = visit.now;
    let table = KINDS.iter().find(|(kind, ..)| *kind == visit.text("kind"));
    let loaded = db::transaction_kept_if(visit.db, is_kept, |db| match table {
        Some((.., import)) => {
            let outcome = import.load_bytes(db, content, &options, now)?;
            let counts = vec![("New rows", outcome.added), ("Updated rows", outcome.updated)];
            Ok(Loaded { counts, note: outcome.note })
        }
        None => {
            let receipt = usage::events::import_bytes(db, content, now)?;
            let counts = vec![
                ("Accepted", receipt.accepted),
                ("Held", receipt.held),
                ("Already known", receipt.duplicates),
            ];
            Ok(Loaded { counts, note: None })
        }
    })?;
    usage::held::retry(visit.db, now).map(|()| loaded)
}

pub const IMPORT: FormPage = (form, |visit| {
    let is_confirmed = visit.optional("confirmed").is_some();
    let content = if is_confirmed {
        uploads::content(visit.db, visit.text("upload"))?
    } else {
        visit.incoming.file.clone()
    };
    if content.is_empty() {
        return Err(Error::invalid("file", Refusal::EmptyFile));
    }

    let Loaded { counts, note } = load(visit, &content, is_confirmed)?;
    let figures = Block::Figures(
        counts.into_iter().map(|(label, count)| figure(label, count.into(), "", "")).collect(),
    );
    let results = [figures].into_iter().chain(note.map(|note| Block::Warning(sentence(&note))));
    if is_confirmed {
        let next = Block::Actions(vec![link("Import another", "/admin/import")]);
        return Page::short("Imported", results.chain([next]).collect()).reply();
    }
    let mut form = form(visit)?
        .confirmation(visit, "Import")
        .explained("The file has no faults. Nothing is loaded yet.");
    form.fields.retain(|field| field.name != "upload");
    let form = form.hidden("upload", uploads::keep(visit.db, &content, visit.now)?);
    Ok(Reply::Preview(results.fold(form, Form::above).into_page()))
});
