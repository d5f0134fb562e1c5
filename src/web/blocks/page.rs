//! A page is a title and a list of blocks. Each kind of block has its template.

use std::sync::Arc;

use askama::Template;
use rocket::http::Status;
use rust_decimal::Decimal;
use rust_decimal::prelude::ToPrimitive;

use super::endpoint::Reply;
use super::form::{Control, Form, sentence};
use super::table::Table;
use super::visit::{Area, Visit};
use crate::actions::Permission;
use crate::domain::invoices::Document;
use crate::domain::rating::Group;
use crate::values::error::Result;
use crate::values::{money, period};

#[derive(Clone)]
pub enum Block {
    Heading(String),
    Text(String),
    Warning(String),
    /// Something to copy, and a picture of it to scan.
    Secret(String, Option<String>),
    /// A title, and source text.
    Code(String, String),
    Actions(Vec<Action>),
    Figures(Vec<Figure>),
    Facts(Vec<(String, String)>),
    Charts(Vec<Chart>),
    Table(Table),
    Form(Form),
    /// The running bill's lines, and its labelled totals.
    Bill(Arc<Vec<Group>>, Vec<(&'static str, String)>),
    Invoice(Arc<Document>, Arc<Vec<Group>>),
}

#[derive(Clone)]
pub struct Action {
    pub label: String,
    pub address: String,
    /// It acts at once, instead of leading to a page.
    pub is_immediate: bool,
}

#[derive(Clone)]
pub struct Figure {
    pub label: &'static str,
    pub value: String,
    pub unit: String,
    pub note: String,
}

#[derive(Clone)]
pub struct Chart {
    pub title: &'static str,
    pub is_upright: bool,
    /// Each bar's label, amount and length out of 100.
    pub bars: Vec<(String, String, u32)>,
}

pub struct Page {
    pub title: String,
    pub is_narrow: bool,
    pub blocks: Vec<Block>,
}

/// What surrounds the blocks.
#[derive(Default)]
pub struct Frame {
    email: Option<String>,
    /// Each link's label and address, and whether the page is under it.
    navigation: Vec<(&'static str, &'static str, bool)>,
    form_token: String,
    area: &'static str,
    has_test_gateway: bool,
    is_rehearsal: bool,
    is_done: bool,
}

const NAVIGATION: [(&str, &str, Permission); 18] = [
    ("Overview", "/account", Permission::Owner),
    ("Services", "/account/services", Permission::Owner),
    ("Usage", "/account/usage", Permission::Owner),
    ("Invoices", "/account/invoices", Permission::Owner),
    ("Billing", "/account/billing", Permission::Owner),
    ("Profile", "/account/profile", Permission::Owner),
    ("Dashboard", "/admin", Permission::AnyStaff),
    ("Clients", "/admin/clients", Permission::AnyStaff),
    ("Services", "/admin/services", Permission::AnyStaff),
    ("Events", "/admin/events", Permission::AnyStaff),
    ("Invoices", "/admin/invoices", Permission::AnyStaff),
    ("Payments", "/admin/payments", Permission::Accounts),
    ("Reports", "/admin/reports", Permission::Accounts),
    ("Import", "/admin/import", Permission::AnyStaff),
    ("Catalog", "/admin/catalog", Permission::Admin),
    ("Staff", "/admin/staff", Permission::Admin),
    ("Audit", "/admin/audit", Permission::Admin),
    ("Prices", "/prices", Permission::Anyone),
];

impl Frame {
    /// For a page that no route gave.
    pub fn bare(is_rehearsal: bool) -> Self {
        Self { is_rehearsal, ..Self::default() }
    }

    pub fn of(visit: &Visit<'_>, is_rehearsal: bool) -> Self {
        let path = &visit.incoming.path;
        let is_current = |address: &str| {
            path == address || (address.matches('/').count() > 1 && path.starts_with(address))
        };
        // Someone can be both a client and staff.
        let actors = [Area::Account, Area::Admin].map(|area| area.actor(visit.user.as_ref()));
        let links = NAVIGATION.iter().filter(|(.., needs)| actors.iter().any(|actor| actor.may(*needs)));
        Self {
            email: visit.user.as_ref().map(|user| user.email.clone()),
            navigation: links.map(|(label, address, _)| (*label, *address, is_current(address))).collect(),
            form_token: visit.form_token(),
            area: visit.area.path(),
            has_test_gateway: visit.has_test_gateway(),
            is_rehearsal,
            is_done: visit.incoming.input.contains_key("done"),
        }
    }
}

#[derive(Template)]
#[template(path = "page.html")]
struct Html<'a> {
    page: &'a Page,
    frame: &'a Frame,
}

impl Html<'_> {
    fn amount(&self, amount: &Decimal) -> String {
        money::grouped(amount)
    }

    fn day(&self, day: &chrono::NaiveDate) -> String {
        period::day(*day)
    }
}

impl Block {
    /// None for a table that has no rows, and is not being searched.
    pub fn unless_empty(self) -> Option<Self> {
        Some(self).filter(
            |block| !matches!(block, Self::Table(table) if table.rows.is_empty() && table.search.is_none()),
        )
    }

    pub fn facts<'a>(facts: impl IntoIterator<Item = (&'a str, String)>) -> Self {
        Self::Facts(facts.into_iter().map(|(label, text)| (label.to_owned(), text)).collect())
    }
}

impl Page {
    pub fn new(title: impl Into<String>, blocks: Vec<Block>) -> Self {
        Self { title: title.into(), is_narrow: false, blocks }
    }

    pub fn short(title: impl Into<String>, blocks: Vec<Block>) -> Self {
        Self { is_narrow: true, ..Self::new(title, blocks) }
    }

    pub fn secret(title: &str, secret: String) -> Self {
        Self::short(
            title,
            vec![Block::Warning("Copy it now: it is not shown again.".into()), Block::Secret(secret, None)],
        )
    }

    pub fn failure(status: Status, cause: Option<String>) -> Self {
        let (title, usual) = match status.code {
            404 => ("Not found", "There is nothing at this address."),
            403 => (
                "Not allowed",
                "This is not open to you, or the form has expired. Go back and load it again.",
            ),
            413 => (
                "Too large",
                "A form can hold 64 KiB, and an upload 32 MiB. The command line takes larger files.",
            ),
            500.. => ("Something went wrong", "The fault is on our side. Please try again in a moment."),
            _ => ("That did not work", "The request could not be understood."),
        };
        let explanation = Block::Text(cause.map_or(usual.into(), |cause| sentence(&cause)));
        Self::short(title, vec![explanation, Block::Actions(vec![link("Back to the start", "/")])])
    }

    pub fn render_for(&self, frame: &Frame) -> String {
        Html { page: self, frame }
            .render()
            .unwrap_or_else(|cause| format!("The page could not be shown: {cause}"))
    }

    pub fn reply(self) -> Result<Reply> {
        Ok(Reply::Page(self))
    }
}

pub fn link(label: &str, address: impl ToString) -> Action {
    Action { label: label.into(), address: address.to_string(), is_immediate: false }
}

pub fn button(label: &str, address: impl ToString) -> Action {
    Action { is_immediate: true, ..link(label, address) }
}

/// Those of the actions whose condition holds.
pub fn actions(offered: impl IntoIterator<Item = (bool, Action)>) -> Block {
    Block::Actions(
        offered.into_iter().filter(|(is_offered, _)| *is_offered).map(|(_, action)| action).collect(),
    )
}

pub fn figure(label: &'static str, amount: Decimal, unit: &str, note: impl Into<String>) -> Figure {
    Figure { label, value: money::grouped(&amount), unit: unit.into(), note: note.into() }
}

pub fn chart(title: &'static str, is_upright: bool, amounts: Vec<(String, Decimal)>) -> Chart {
    let largest = amounts.iter().map(|(_, amount)| *amount).max().unwrap_or_default();
    let length = |amount: Decimal| {
        (amount * Decimal::ONE_HUNDRED).checked_div(largest).and_then(|share| share.to_u32())
    };
    let bars = amounts
        .into_iter()
        .map(|(label, amount)| (label, money::grouped(&amount), length(amount).unwrap_or(0)));
    Chart { title, is_upright, bars: bars.collect() }
}
