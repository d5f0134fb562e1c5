//! What surrounds a page, and what every form has.

use std::fmt::Display;

use askama::Template;

use super::html_safe;
use crate::actions::Permission;
use crate::values::language::Language;
use crate::web::assets::VERSION;
use crate::web::ui::{SECRET_FIELDS, Ui};

#[derive(Template)]
#[template(path = "components/head.html")]
pub struct Head<'a> {
    ui: &'a Ui,
    version: &'a str,
}

#[derive(Template)]
#[template(path = "components/header.html")]
pub struct Header<'a> {
    ui: &'a Ui,
}

#[derive(Template)]
#[template(path = "components/footer.html")]
pub struct Footer<'a> {
    ui: &'a Ui,
}

#[derive(Template)]
#[template(path = "components/notices.html")]
pub struct Notices<'a> {
    ui: &'a Ui,
}

#[derive(Template)]
#[template(path = "components/hidden.html")]
pub struct Hidden {
    fields: Vec<(String, String)>,
}

/// Sends a form's values again, as confirmed, or goes back to change them.
#[derive(Template)]
#[template(path = "components/confirmation.html")]
pub struct Confirmation<'a> {
    ui: &'a Ui,
    hidden: Hidden,
    label: String,
    is_dangerous: bool,
}

html_safe!(Head<'_>, Header<'_>, Footer<'_>, Notices<'_>, Hidden, Confirmation<'_>);

impl Confirmation<'_> {
    pub fn dangerous(self) -> Self {
        Self { is_dangerous: true, ..self }
    }
}

impl Ui {
    pub fn head(&self) -> Head<'_> {
        Head { ui: self, version: &VERSION }
    }

    pub fn header(&self) -> Header<'_> {
        Header { ui: self }
    }

    pub fn footer(&self) -> Footer<'_> {
        Footer { ui: self }
    }

    /// What the last form did, or why this one was refused.
    pub fn notices(&self) -> Notices<'_> {
        Notices { ui: self }
    }

    /// Whether this page is one of these, or below it.
    fn is_under(&self, paths: &str) -> bool {
        let here = &self.arrival.path;
        paths
            .split(' ')
            .any(|path| here == path || path != self.base() && here.starts_with(&format!("{path}/")))
    }

    /// Every form that is posted needs it.
    pub fn token(&self) -> Hidden {
        Hidden { fields: vec![("form_token".into(), self.form_token.clone())] }
    }

    /// The token, and a key with which a double click or a reload acts only once.
    pub fn token_for_once(&self) -> Hidden {
        let mut hidden = self.token();
        hidden.fields.push(("once".into(), self.form.once_key().unwrap_or(&self.fresh_key).into()));
        hidden
    }

    /// A field that the reader does not see, with the value that it was given or sent with.
    pub fn hidden(&self, name: &str) -> Hidden {
        Hidden { fields: vec![(name.into(), self.form.values.get(name).into())] }
    }

    pub fn confirmation(&self, label: impl Display) -> Confirmation<'_> {
        let sent = self.form.values.iter().filter(|(name, _)| !SECRET_FIELDS.contains(name));
        let hidden = Hidden { fields: sent.map(|(name, value)| (name.into(), value.into())).collect() };
        Confirmation { ui: self, hidden, label: label.to_string(), is_dangerous: false }
    }
}
