//! The form for an item's title and description, in each language.

use serde_json::json;

use super::editing::{Opened, text};
use super::stating::at_its_field;
use crate::actions::catalog::ApplyCatalog;
use crate::domain::catalog::CatalogFile;
use crate::values::language::Language;
use crate::web::prelude::*;

const PARTS: [&str; 2] = ["title", "description"];

pub fn routes() -> Vec<Route> {
    routes![form, save]
}

#[derive(Template)]
#[template(path = "admin/catalog/texts.html")]
struct TextsPage {
    opened: Opened,
}

fn open(visit: &mut Visit<'_>) -> Result<Opened> {
    let [section, name] = ["section", "name"].map(|name| visit.ui.arrival.query.get(name).to_owned());
    Some(Opened::in_list(visit, None, &section, &name)?)
        .filter(|opened| !opened.name.is_empty())
        .ok_or(refusal!(NotFound))
}

fn page(visit: &mut Visit<'_>) -> Result<Reply> {
    let opened = open(visit)?;
    for language in Language::all() {
        let texts = &opened.catalog["texts"][language.code()][opened.section.key][&opened.name];
        PARTS.iter().for_each(|part| visit.prefill(&format!("{part}_{language}"), text(&texts[part])));
    }
    visit.show(TextsPage { opened })
}

#[get("/catalog/texts")]
async fn form(staff: May<'_, ApplyCatalog>) -> Reply {
    staff.run(page).await
}

#[post("/catalog/texts", data = "<form>")]
async fn save(staff: May<'_, ApplyCatalog>, form: Posted<Nothing>) -> Reply {
    fn state(visit: &mut Visit<'_>, _: Nothing) -> Result<Reply> {
        let (Opened { section, name, .. }, mut file) = (open(visit)?, json!({ "effective_from": visit.now }));
        for (language, part) in Language::all().flat_map(|language| PARTS.map(|part| (language, part))) {
            let field = format!("{part}_{language}");
            if visit.is_changed(&field) {
                let typed = Some(visit.typed(&field)).filter(|typed| !typed.is_empty());
                file["texts"][language.code()][section.key][&name][part] = typed.unwrap_or("none").into();
            }
        }
        let apply =
            ApplyCatalog { file: CatalogFile::parse(&file.to_string())?, notify: false, replacing: None };
        let applied = visit.perform(apply).map_err(|error| at_its_field(error, visit))?;
        if applied.changes.is_empty() {
            return Reply::warning(section.address(), "Nothing changed, since the texts are as they were.");
        }
        Reply::done(section.address(), format!("Customers now see the new texts of {name}."))
    }
    staff.submit(form, state, page).await
}
