//! One field of a form, with its label, hint, value and fault.

use std::fmt::Display;

use askama::Template;

use super::html_safe;
use crate::values::language::Language;
use crate::web::ui::{SHOWN, Ui};

#[derive(Clone)]
pub struct Choice {
    pub value: String,
    pub label: String,
    /// Small print under the label, which only radio buttons show.
    pub note: String,
    /// Goes into `data-needs`, by which the style sheet shows further fields while this radio button is chosen.
    pub needs: Vec<&'static str>,
}

impl Choice {
    pub fn new(value: impl Display, label: impl Display) -> Self {
        Self { value: value.to_string(), label: label.to_string(), note: String::new(), needs: Vec::new() }
    }

    pub fn noted(self, note: impl Display) -> Self {
        Self { note: note.to_string(), ..self }
    }
}

#[derive(PartialEq)]
enum Control {
    /// An input of this HTML type.
    Input(&'static str),
    Lines,
    Code,
    Select,
    Radios,
    Checkbox,
}

#[derive(Template)]
#[template(path = "components/field.html")]
pub struct Field<'a> {
    ui: &'a Ui,
    name: String,
    label: String,
    hint: String,
    control: Control,
    choices: Vec<Choice>,
    /// What a list calls the choice of nothing.
    blank: Option<String>,
    /// Shown after the input, such as "GB".
    unit: String,
    /// Further attributes of the input.
    attributes: Vec<(&'static str, &'static str)>,
    is_optional: bool,
    is_marked_optional: bool,
    is_remembered: bool,
    is_in_row: bool,
}

html_safe!(Field<'_>);

impl Ui {
    pub fn field(&self, name: impl Display, label: impl Display) -> Field<'_> {
        Field {
            ui: self,
            name: name.to_string(),
            label: label.to_string(),
            hint: String::new(),
            control: Control::Input("text"),
            choices: Vec::new(),
            blank: None,
            unit: String::new(),
            attributes: Vec::new(),
            is_optional: false,
            is_marked_optional: false,
            is_remembered: false,
            is_in_row: false,
        }
    }

    pub fn languages(&self) -> Vec<Choice> {
        Language::all().map(|language| Choice::new(language, language.name())).collect()
    }
}

impl Field<'_> {
    fn value(&self) -> &str {
        if self.control == Control::Input("password") { "" } else { self.ui.form.values.get(&self.name) }
    }

    fn is_chosen(&self, choice: &Choice) -> bool {
        self.ui.form.values.iter().any(|(name, value)| name == self.name && value == choice.value)
    }

    fn fault(&self) -> Option<&str> {
        self.ui
            .form
            .faults
            .iter()
            .find(|fault| fault.field.as_ref() == Some(&self.name))
            .map(|fault| &*fault.text)
    }

    fn first_shown(&self) -> &str {
        let (form, shown) = (&self.ui.form, format!("{SHOWN}{}", self.name));
        if form.is_posted || form.values.has(&shown) { form.values.get(&shown) } else { self.value() }
    }

    fn input(self, kind: &'static str) -> Self {
        Self { control: Control::Input(kind), ..self }
    }

    fn with(mut self, attribute: &'static str, value: &'static str) -> Self {
        self.attributes.push((attribute, value));
        self
    }

    fn choosing(mut self, control: Control, choices: &[Choice]) -> Self {
        self.choices.extend_from_slice(choices);
        Self { control, ..self }
    }

    pub fn hint(self, hint: impl Display) -> Self {
        Self { hint: hint.to_string(), ..self }
    }

    pub fn optional(self) -> Self {
        Self { is_optional: true, is_marked_optional: true, ..self }
    }

    /// It may be left empty, and its label need not say so.
    pub fn unmarked(self) -> Self {
        Self { is_optional: true, ..self }
    }

    /// The form also sends back the value that was first shown, so that only a change is acted on.
    pub fn remembered(self) -> Self {
        Self { is_remembered: true, ..self }
    }

    /// For a field in a row, whose column has the heading.
    pub fn in_row(self) -> Self {
        Self { is_in_row: true, ..self.unmarked() }
    }

    pub fn autocomplete(self, purpose: &'static str) -> Self {
        self.with("autocomplete", purpose)
    }

    /// Leaves the field out of the requests that the script sends for the live price.
    pub fn not_live(self) -> Self {
        self.with("data-not-live", "")
    }

    pub fn email(self) -> Self {
        self.input("email").with("spellcheck", "false")
    }

    pub fn url(self) -> Self {
        self.input("url")
    }

    pub fn password(self, purpose: &'static str) -> Self {
        self.input("password").autocomplete(purpose)
    }

    /// It is a text input, since one of type number drops a decimal comma in some browsers, without a word.
    pub fn number(self, unit: impl Display) -> Self {
        Self {
            unit: unit.to_string(),
            ..self.with("inputmode", "decimal").with("class", "short").autocomplete("off")
        }
    }

    pub fn money(self) -> Self {
        let mark = self.ui.currency_mark();
        self.number(mark)
    }

    pub fn whole(self) -> Self {
        self.input("number").with("min", "0").with("class", "short")
    }

    pub fn date(self) -> Self {
        self.input("date")
    }

    pub fn time(self) -> Self {
        Self { unit: self.ui.time_zone.clone(), ..self.input("datetime-local").with("step", "1") }
    }

    pub fn colour(self) -> Self {
        self.input("color")
    }

    pub fn file(self, accepted: &'static str) -> Self {
        self.input("file").with("accept", accepted)
    }

    pub fn lines(self) -> Self {
        Self { control: Control::Lines, ..self }
    }

    pub fn code(self) -> Self {
        Self { control: Control::Code, ..self }
    }

    pub fn checkbox(self) -> Self {
        Self { control: Control::Checkbox, ..self }
    }

    pub fn select(self, choices: impl AsRef<[Choice]>) -> Self {
        self.choosing(Control::Select, choices.as_ref())
    }

    pub fn radios(self, choices: impl AsRef<[Choice]>) -> Self {
        self.choosing(Control::Radios, choices.as_ref())
    }

    /// Adds one option to a list.
    pub fn option(self, value: impl Display, label: impl Display) -> Self {
        self.choosing(Control::Select, &[Choice::new(value, label)])
    }

    /// Adds one radio button.
    pub fn radio(self, value: impl Display, label: impl Display, note: impl Display) -> Self {
        self.choosing(Control::Radios, &[Choice::new(value, label).noted(note)])
    }

    pub fn blank(self, label: impl Display) -> Self {
        Self { blank: Some(label.to_string()), ..self }
    }
}
