//! A list with its search box and its pages.

use rust_decimal::Decimal;

use super::form::sentence;
use super::page::Block;
use super::visit::Visit;
use crate::actions::Permission;
use crate::domain::listing::{Listing, Rows};
use crate::values::error::Result;
use crate::values::ids::ClientId;
use crate::values::tabular::write::Shape;
use crate::values::{money, period};

const ROWS_PER_PAGE: u32 = 20;

#[derive(Clone, Default)]
pub struct Cell {
    pub text: String,
    /// `number`, `badge` or nothing.
    pub style: &'static str,
    pub link: Option<String>,
}

#[derive(Clone, Default)]
pub struct Table {
    pub title: String,
    /// What to do next, where there are no rows.
    pub when_empty: String,
    pub headings: Vec<Cell>,
    pub rows: Vec<Vec<Cell>>,
    /// The search box's name and text, where the list is long enough to need one.
    pub search: Option<(String, String)>,
    /// The rest of the page's query, which a search must not lose.
    pub kept: Vec<(String, String)>,
    pub previous: Option<String>,
    pub next: Option<String>,
}

pub fn query_string<'a>(pairs: impl IntoIterator<Item = (&'a str, &'a str)>) -> String {
    form_urlencoded::Serializer::for_suffix("?".to_owned(), 1).extend_pairs(pairs).finish()
}

impl Table {
    pub fn plain(title: &str, headings: &[&str], rows: impl IntoIterator<Item = Vec<String>>) -> Self {
        let cell = |text: String| Cell { text, ..Cell::default() };
        let rows = rows.into_iter().map(|row| row.into_iter().map(cell).collect()).collect();
        let headings = headings.iter().map(|heading| cell((*heading).into())).collect();
        Self { title: title.into(), when_empty: "None.".into(), headings, rows, ..Self::default() }
    }

    /// Aligns this column, and those after it, to the right.
    pub fn with_numbers_from(mut self, column: usize) -> Self {
        let rows = self.rows.iter_mut().chain([&mut self.headings]);
        rows.flat_map(|row| row.iter_mut().skip(column)).for_each(|cell| cell.style = "number");
        self
    }

    fn fill(&mut self, found: &Rows, link_of: impl Fn(usize) -> Option<String>, hides_client: bool) {
        let is_shown = |name: &str| !(name.starts_with('_') || hides_client && name == "client");
        self.rows = vec![Vec::new(); found.records.len()];
        for heading in found.headings.iter().filter(|heading| is_shown(&heading.name)) {
            if (0..found.records.len()).all(|row| found.text(row, &heading.name).is_empty()) {
                continue;
            }
            let is_number = matches!(heading.shape, Shape::Decimal | Shape::Whole);
            let style = if is_number { "number" } else { "" };
            self.headings.push(Cell { text: sentence(&heading.name.replace('_', " ")), style, link: None });
            for (index, row) in self.rows.iter_mut().enumerate() {
                let raw = found.text(index, &heading.name);
                let (text, style) = match (heading.shape, raw.parse::<Decimal>(), raw.parse()) {
                    (Shape::Decimal, Ok(amount), _) => (money::grouped(&amount), style),
                    (Shape::Date, _, Ok(day)) => (period::day(day), "date"),
                    _ if heading.name == "state" && !raw.is_empty() => (raw.replace('_', " "), "badge"),
                    _ => (raw.into(), style),
                };
                let link = link_of(index).filter(|_| row.is_empty());
                row.push(Cell { text, style, link });
            }
        }
    }
}

impl Visit<'_> {
    /// Its search and page are query parameters named after its title, so a page can have several.
    pub fn table(&mut self, title: &str, when_empty: &str, listing: Listing) -> Result<Block> {
        let key = title.to_lowercase().replace(|letter: char| !letter.is_ascii_alphabetic(), "_");
        let (search_name, page_name) = (format!("{key}_search"), format!("{key}_page"));
        let (search, page) =
            (self.text(&search_name), self.text(&page_name).parse().map_or(0, |page: u32| page.min(100_000)));
        let mut found =
            listing.search(search).page(self.db, page * ROWS_PER_PAGE, ROWS_PER_PAGE + 1, self.now)?;
        let has_more = found.records.len() > ROWS_PER_PAGE as usize;
        found.records.truncate(ROWS_PER_PAGE as usize);

        let to_page = |page: u32| {
            let others = self.incoming.query.iter().filter(|(name, _)| *name != page_name && name != "done");
            let page = page.to_string();
            query_string(
                others
                    .map(|(name, value)| (name.as_str(), value.as_str()))
                    .chain([(page_name.as_str(), page.as_str())]),
            )
        };
        let mut table = Table {
            title: title.into(),
            when_empty: if search.is_empty() {
                when_empty.into()
            } else {
                "Nothing matches. Try fewer letters.".into()
            },
            search: (found.records.len() > 4 || page > 0 || !search.is_empty())
                .then(|| (search_name, search.into())),
            kept: self
                .incoming
                .query
                .iter()
                .filter(|(name, _)| !name.starts_with(&key) && name != "done")
                .cloned()
                .collect(),
            previous: page.checked_sub(1).map(to_page),
            next: has_more.then(|| to_page(page + 1)),
            ..Table::default()
        };
        let link_of = |row| match (found.text(row, "_link"), found.text(row, "_staff_link")) {
            ("", "") => None,
            ("", link) => {
                let needs = match link {
                    _ if link.starts_with("/payments") => Permission::Accounts,
                    _ if link.ends_with("/answer") => Permission::AnyStaff,
                    _ => Permission::Support,
                };
                (self.is_staff() && self.may(needs)).then(|| format!("/admin{link}"))
            }
            (link, _) => Some(format!("{}{link}", self.area.path())),
        };
        table.fill(&found, link_of, !self.is_staff() || self.segment(1) == "clients");
        Ok(Block::Table(table))
    }

    /// A view in `pages`: all of it, or one client's rows.
    pub fn list(
        &mut self,
        title: &str,
        when_empty: &str,
        view: &'static str,
        client_id: Option<ClientId>,
    ) -> Result<Block> {
        let listing = self.listing(view)?;
        self.table(
            title,
            when_empty,
            client_id.into_iter().fold(listing, |listing, id| listing.equal("_client", id)),
        )
    }
}
