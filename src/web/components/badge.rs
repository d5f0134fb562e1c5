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

impl Badge {
    pub fn good(self) -> Self {
        Self { tone: "good", ..self }
    }

    pub fn info(self) -> Self {
        Self { tone: "info", ..self }
    }

    pub fn warning(self) -> Self {
        Self { tone: "warning", ..self }
    }

    pub fn bad(self) -> Self {
        Self { tone: "bad", ..self }
    }

    /// Gives it the colour of a stored word, such as `overdue`.
    pub fn coloured_as(self, word: impl Display) -> Self {
        match word.to_string().as_str() {
            "paid" | "running" | "active" | "valid" | "delivered" | "matched" | "accepted" => self.good(),
            "open" | "pending" | "scheduled" | "waiting" | "coming" => self.info(),
            "suspense" | "closing" | "correction" | "unchecked" | "lost" => self.warning(),
            "overdue" | "failed" | "suspended" | "in_arrears" | "out_of_credit" | "invalid" => self.bad(),
            _ => self,
        }
    }
}

impl Ui {
    /// The badge of a stored word, with its message from `set`.
    pub fn badge(&self, set: &str, word: impl Display) -> Badge {
        self.labelled_badge(self.name(set, &word)).coloured_as(word)
    }

    /// It is grey until it is given a tone.
    pub fn labelled_badge(&self, label: impl Display) -> Badge {
        Badge { tone: "plain", label: label.to_string() }
    }
}
