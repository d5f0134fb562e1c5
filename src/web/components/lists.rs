//! What goes with a list: tabs, filters, sortable headings and pages.

use std::fmt::Display;

use askama::Template;

use super::field::Choice;
use super::html_safe;
use crate::domain::pages::list::List;
use crate::web::ui::Ui;

/// Links that choose a value for one parameter of the page's query. The first has the empty value.
#[derive(Template)]
#[template(path = "components/tabs.html")]
pub struct Tabs<'a> {
    ui: &'a Ui,
    parameter: &'static str,
    label: String,
    choices: Vec<Choice>,
}

#[derive(Template)]
#[template(path = "components/filters.html")]
pub struct Filters<'a> {
    ui: &'a Ui,
    /// What the search looks in. With none, there is no search.
    searched: String,
    has_dates: bool,
}

#[derive(Template)]
#[template(path = "components/sortable.html")]
pub struct Sortable<'a> {
    ui: &'a Ui,
    column: &'static str,
    label: String,
    is_number: bool,
}

#[derive(Template)]
#[template(path = "components/pager.html")]
pub struct Pager<'a> {
    ui: &'a Ui,
    /// The first page is 1.
    page: u32,
    has_more: bool,
}

html_safe!(Tabs<'_>, Filters<'_>, Sortable<'_>, Pager<'_>);

impl Tabs<'_> {
    pub fn tab(self, value: &str, label: impl Display) -> Self {
        self.tab_if(true, value, label)
    }

    pub fn tab_if(
        mut self,
        is_shown: impl std::borrow::Borrow<bool>,
        value: &str,
        label: impl Display,
    ) -> Self {
        self.choices.extend(is_shown.borrow().then(|| Choice::new(value, label)));
        self
    }

    /// Another tab is another list, so it drops the filters. Another status keeps them.
    fn link(&self, choice: &Choice) -> String {
        match (self.parameter, &*choice.value) {
            ("tab", "") => self.ui.arrival.path.clone(),
            ("tab", tab) => format!("?tab={tab}"),
            (parameter, value) => self.ui.link_with(parameter, value),
        }
    }
}

impl Filters<'_> {
    pub fn dated(self) -> Self {
        Self { has_dates: true, ..self }
    }
}

impl Sortable<'_> {
    pub fn number(self) -> Self {
        Self { is_number: true, ..self }
    }

    /// The value for `aria-sort`, where the list is sorted by this column.
    fn direction(&self) -> Option<&'static str> {
        match self.ui.arrival.query.get("sort") {
            sort if sort == self.column => Some("ascending"),
            sort if sort.strip_prefix('-') == Some(self.column) => Some("descending"),
            _ => None,
        }
    }

    fn link(&self) -> String {
        let is_next_descending = self.direction().map_or(self.is_number, |now| now == "ascending");
        self.ui.link_with("sort", format!("{}{}", if is_next_descending { "-" } else { "" }, self.column))
    }
}

impl Ui {
    /// The tab that the query asks for.
    pub fn tab(&self) -> &str {
        self.arrival.query.get("tab")
    }

    pub fn tabs(&self) -> Tabs<'_> {
        Tabs { ui: self, parameter: "tab", label: self.say("sections").to_string(), choices: Vec::new() }
    }

    pub fn statuses(&self) -> Tabs<'_> {
        let all = Tabs {
            ui: self,
            parameter: "status",
            label: self.say("status").to_string(),
            choices: Vec::new(),
        };
        all.tab("", self.say("all"))
    }

    pub fn filters(&self, searched: impl Display) -> Filters<'_> {
        Filters { ui: self, searched: searched.to_string(), has_dates: false }
    }

    /// Whether a list is narrowed by anything, so that having no rows may only mean that none match.
    pub fn is_filtered(&self) -> bool {
        ["q", "project", "status", "from", "until"]
            .iter()
            .any(|name| !self.arrival.query.get(name).is_empty())
    }

    pub fn sortable(&self, column: &'static str, label: impl Display) -> Sortable<'_> {
        Sortable { ui: self, column, label: label.to_string(), is_number: false }
    }

    pub fn pager<Row>(&self, list: &List<Row>) -> Pager<'_> {
        Pager { ui: self, page: list.page + 1, has_more: list.has_more }
    }
}
