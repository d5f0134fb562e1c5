//! Customers read their own language, whole, and nothing that was meant for the provider.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::Path;

use regex::Regex;

use crate::harness::{ANA, PASSWORD, Site, Tarifa, files_in, project_path, serve_with_password};

/// A flag, a name with an underscore, a message that no file has, a time in UTC, or the product's own name.
const NOT_FOR_CUSTOMERS: &str =
    r"(^|\s)--[a-z]|[a-z]_[a-z]|⟦|\d\dZ\b|\bUTC\b|\b(True|False|false|null)\b|\bTarifa\b";

/// Each message's text, by its key.
fn messages(language: &Path) -> BTreeMap<String, String> {
    let (file, message) =
        (fs::read_to_string(language).unwrap(), Regex::new(r"(?m)^([a-z][\w-]*) =(.*(?:\n +.*)*)").unwrap());
    message.captures_iter(&file).map(|found| (found[1].into(), found[2].into())).collect()
}

#[test]
fn every_language_has_each_message_with_the_same_variables() {
    let variable = Regex::new(r"\$\w+").unwrap();
    let shape = |language: &Path| {
        let mut parts = BTreeSet::new();
        for (key, text) in messages(language) {
            parts.extend(variable.find_iter(&text).map(|name| format!("{key} with {}", name.as_str())));
            parts.insert(key);
        }
        parts
    };
    let (english, languages) =
        (shape(&project_path("locales/en.ftl")), files_in(project_path("locales"), "ftl"));
    assert!(english.len() > 800 && languages.len() >= 3);
    for language in languages {
        let differences = Vec::from_iter(shape(&language).symmetric_difference(&english).cloned());
        assert!(differences.is_empty(), "only one of English and {} has {differences:?}", language.display());
    }
}

#[test]
fn the_code_says_only_messages_that_exist() {
    let (english, said) =
        (messages(&project_path("locales/en.ftl")), Regex::new(r#"\.say\(\s*"([^"]+)""#).unwrap());
    let files = [
        files_in(project_path("src"), "rs"),
        files_in(project_path("templates"), "html"),
        files_in(project_path("templates"), "txt"),
    ];
    let code = String::from_iter(files.concat().into_iter().map(|file| fs::read_to_string(file).unwrap()));
    let keys = BTreeSet::from_iter(said.captures_iter(&code).map(|found| found[1].to_owned()));
    assert!(keys.len() > 400);
    assert_eq!(Vec::from_iter(keys.iter().filter(|key| !english.contains_key(*key))), [""; 0]);
}

#[test]
fn no_message_has_a_flag_or_an_internal_name() {
    let (internal, variable) = (Regex::new(NOT_FOR_CUSTOMERS).unwrap(), Regex::new(r"\$\w+").unwrap());
    for language in files_in(project_path("locales"), "ftl") {
        for (key, text) in messages(&language) {
            assert!(
                !internal.is_match(&variable.replace_all(&text, "")),
                "{key} in {}: {text}",
                language.display()
            );
        }
    }
}

#[test]
fn no_page_of_the_demo_shows_a_customer_anything_internal() {
    let tarifa = Tarifa::empty();
    tarifa.set_clock("2026-12-20T12:00:00Z");
    let site = Site::start(tarifa.command("demo"));
    let (internal, link) =
        (Regex::new(NOT_FOR_CUSTOMERS).unwrap(), Regex::new(r##"<a [^>]*href="([/?][^"#]*)"##).unwrap());
    let (digits, download) = (
        Regex::new(r"\d+").unwrap(),
        Regex::new(r"/(pdf|ubl|csv|receipt|evidence|personal-data)$|json|format=|lang=|sort=").unwrap(),
    );
    // A policy's text and an event's data are shown as they are, since the customer recomputes the bill from them.
    let verbatim = Regex::new(r"(?s)<(pre|code)\b.*?</(pre|code)>").unwrap();
    for client in ["shop", "lab", "photos", "blog"] {
        let visitor = site.signed_in(&format!("{client}@example.com"), "Demo-2026!");
        let (mut waiting, mut seen) = (vec!["/account".to_owned()], BTreeSet::new());
        while let Some(address) = waiting.pop() {
            if address == "/"
                || download.is_match(&address)
                || !seen.insert(digits.replace_all(&address, "").into_owned())
            {
                continue;
            }
            let mut page = visitor.get(&address);
            assert!([200, 422].contains(&page.status), "{address}: {}", page.text());
            let path = address.split('?').next().unwrap();
            let targets = link
                .captures_iter(&page.body)
                .map(|found| found[1].replace("&#38;", "&").replace("&amp;", "&"));
            waiting.extend(
                targets
                    .map(|target| if target.starts_with('?') { format!("{path}{target}") } else { target }),
            );
            page.body = verbatim.replace_all(&page.body, "").into();
            // A meter's own name stands in the lines of its invoices, and a file to compare needs these columns.
            let text = page.text().replace("batch_job", "").replace("opened_at, closed_at", "");
            assert!(
                !internal.is_match(&text),
                "{address} shows {:?}: {text}",
                internal.find(&text).unwrap().as_str()
            );
        }
        assert!(seen.len() > 20, "{seen:?}");
    }
}

#[test]
fn a_visitor_gets_their_browsers_language_and_a_client_their_own() {
    let tarifa = Tarifa::new();
    let site = serve_with_password(&tarifa, ANA);
    for (accepted, heading) in
        [("fr, de-AT;q=0.8, en;q=0.5", "Anmelden"), ("pt-BR", "Iniciar sessão"), ("fr", "Sign in")]
    {
        site.stranger()
            .get_with("/login", &[("accept-language", accepted)])
            .assert_shows(&[&format!("<h1>{heading}")]);
    }
    tarifa.import("clients", &format!("email,name,country,language\n{ANA},Ana,PT,de"));
    let ana = site.signed_in(ANA, PASSWORD);
    ana.get_with("/account", &[("accept-language", "pt")]).assert_shows(&["lang=\"de\"", "0,00 €"]);
    ana.fill_in("/security", &[("current", PASSWORD), ("password", "weak")])
        .assert_refuses(&["Großbuchstabe"]);
    tarifa.refuses(
        "import clients -",
        &format!("email,name,country,language\n{ANA},Ana,PT,xx"),
        "de, en, pt",
    );
}
