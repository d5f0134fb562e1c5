//! A short, coloured label, such as a state.

use std::fmt::Display;

use askama::Template;

use super::html_safe;
use crate::web::ui::Ui;

#[derive(Template)]
#[template(path = "components/badge.html")]
pub struct Badge {
    tone: &'static str,
    label: String,
}

html_safe!(Badge);

impl Ui {
    /// The badge of a stored word, such as `overdue`, with its message from `set`.
    pub fn badge(&self, set: &str, word: impl Display) -> Badge {
        self.labelled_badge(&word, self.name(set, &word))
    }

    pub fn labelled_badge(&self, word: impl Display, label: impl Display) -> Badge {
        let tone = match word.to_string().as_str() {
            "paid" | "running" | "active" | "valid" | "delivered" | "matched" | "accepted" => "good",
            "open" | "pending" | "scheduled" | "waiting" | "coming" => "info",
            "suspense" | "closing" | "correction" | "unchecked" | "lost" => "warning",
            "overdue" | "failed" | "suspended" | "in_arrears" | "out_of_credit" | "invalid" => "bad",
            _ => "plain",
        };
        Badge { tone, label: label.to_string() }
    }
}
