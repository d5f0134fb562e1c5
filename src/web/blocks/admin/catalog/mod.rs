//! Forms for the catalog. Each builds a small catalog file, and applies it as the command line would.

pub mod agreements;
pub mod backtest;
pub mod classes;
pub mod items;
pub mod meters;
pub mod plans;
pub mod policies;
pub mod price_lists;
pub mod rescheduling;
mod stating;

use serde_json::Value;

use crate::domain::catalog::{exists_from, export, installation};
use crate::values::clock::Instant;
use crate::web::blocks::kit::*;

pub fn show(visit: &mut Visit<'_>) -> Result<Reply> {
    let new = |noun: &str, path: &str| link(&format!("New {noun}"), format!("/admin/catalog/{path}"));
    let mut links: Vec<_> = items::NAMED.iter().map(|(section, noun)| new(noun, section)).collect();
    links.extend([
        new("plan", "plans"),
        new("meter", "meters"),
        link("VAT rate", "/admin/catalog/vat"),
        link("Seller", "/admin/catalog/seller"),
    ]);
    let pricing = vec![
        new("price list", "price_lists"),
        new("agreement", "agreements"),
        new("policy", "policies"),
        new("service class", "service_classes"),
        link("Call off a price change", "/admin/catalog/call-off"),
        link("Move an agreement", "/admin/catalog/move-agreement"),
        link("Backtest a draft", "/admin/catalog/backtest"),
    ];
    let blocks = vec![
        Block::Actions(links),
        Block::Actions(pricing),
        visit.list("Items", "None yet. Add a city first.", "catalog_items", None)?,
        visit.list("Price lists", "None, so everyone pays the prices above.", "price_lists", None)?,
        visit.list(
            "Agreements",
            "None. One gives a client a price list, discount or minimum.",
            "agreements",
            None,
        )?,
        visit.list("Policies", "None. One prices a meter by a formula.", "policies", None)?,
        visit.list(
            "VAT rates",
            "None, so no VAT is charged. State the seller, then a rate.",
            "vat_rates",
            None,
        )?,
        visit.list("Price history", "No price has been stated.", "price_history", None)?,
    ];
    Page::new("Catalog", blocks).reply()
}

/// Empty for something new. Once sent, `name` is what was typed, and `item` still says what the form is for.
fn opened_for<'a>(visit: &Visit<'a>) -> &'a str {
    visit.text(if visit.incoming.is_post { "item" } else { "name" })
}

/// A form about one named thing, which asks for the name where it is new.
fn named_form(visit: &Visit<'_>, noun: &str) -> Form {
    match opened_for(visit) {
        "" => Form::new(format!("A new {noun}"), "Save").field("name", "Name", Kind::Label),
        name => Form::new(sentence(&format!("{noun} {name}")), "Save").hidden("name", name),
    }
}

/// When the form's item came, or will come, into the catalog.
fn item_start(visit: &mut Visit<'_>) -> Result<Option<Instant>> {
    let (section, name) = (visit.segment(2), opened_for(visit));
    exists_from(visit.db, section, name)
}

/// The instant that the form shows, and changes unless it is given another: now, or the start of an item yet to come.
fn shown_at(visit: &mut Visit<'_>) -> Result<Instant> {
    Ok(item_start(visit)?.map_or(visit.now, |start| start.max(visit.now)))
}

/// One section of the catalog's file, as the form shows it.
fn current(visit: &mut Visit<'_>, section: &str) -> Result<Value> {
    if installation::find(visit.db)?.is_none() {
        return Ok(Value::Null);
    }
    let at = shown_at(visit)?;
    Ok(export::as_json(visit.db, at)?[section].take())
}

fn names_in(section: &Value) -> impl Iterator<Item = &String> {
    section.as_object().into_iter().flat_map(|items| items.keys())
}

fn text(value: &Value) -> &str {
    value.as_str().unwrap_or_default()
}

fn lines(text: &str) -> impl Iterator<Item = &str> {
    text.lines().map(str::trim).filter(|line| !line.is_empty())
}

fn list_options(visit: &mut Visit<'_>) -> Result<Vec<(String, String)>> {
    let lists = visit.rows("price_lists", |all| all)?.pairs("list", "list");
    Ok([vec![("default".into(), "The catalog's own prices".into())], lists].concat())
}
