//! A form, described once: to show it, to check what comes back, and to show it again with its errors.

use super::page::{Block, Page};
use super::visit::Visit;
use crate::values::error::{Error, FieldFault, Result};
use crate::values::refusal::Refusal;
use crate::values::tabular::Kind;

pub const ONCE: &str = "once";
/// Before a field's name, for the value that it was shown with.
pub const SHOWN: &str = "shown_";

#[derive(Clone, PartialEq)]
pub enum Control {
    /// An input of this HTML type.
    Input(&'static str),
    Lines,
    /// Source text, whose own reader sets its limits.
    Code,
    /// Each option's value and label.
    Select(Vec<(String, String)>),
    Checkbox,
    Hidden,
}

#[derive(Clone)]
pub struct Field {
    pub name: String,
    pub label: String,
    pub control: Control,
    kind: Kind,
    pub is_required: bool,
    /// What an optional list calls the choice of nothing.
    pub when_blank: &'static str,
    pub value: String,
    pub hint: String,
    pub error: Option<String>,
}

#[derive(Clone)]
pub struct Form {
    pub title: String,
    pub button: String,
    pub fields: Vec<Field>,
    pub error: Option<String>,
    pub is_search: bool,
    above: Vec<Block>,
    below: Vec<Block>,
}

pub fn sentence(text: &str) -> String {
    let mut letters = text.chars();
    letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).collect()
}

impl Form {
    pub fn new(title: impl Into<String>, button: &str) -> Self {
        let (fields, above, below) = Default::default();
        Self {
            title: title.into(),
            button: button.into(),
            fields,
            error: None,
            is_search: false,
            above,
            below,
        }
    }

    pub fn control(mut self, name: &str, label: &str, kind: Kind, control: Control) -> Self {
        let is_required = !matches!(control, Control::Checkbox | Control::Hidden);
        let (value, hint) = Default::default();
        self.fields.push(Field {
            name: name.into(),
            label: label.into(),
            control,
            kind,
            is_required,
            when_blank: "None",
            value,
            hint,
            error: None,
        });
        self
    }

    pub fn field(self, name: &str, label: &str, kind: Kind) -> Self {
        self.control(
            name,
            label,
            kind,
            Control::Input(if matches!(kind, Kind::Email | Kind::StoredEmail) { "email" } else { "text" }),
        )
    }

    pub fn time(self, name: &str, label: &str) -> Self {
        self.field(name, label, Kind::Moment).hint("Local, such as 2026-03-01 or 2026-03-01 14:30.")
    }

    pub fn password(self, name: &str, label: &str) -> Self {
        self.control(name, label, Kind::Text, Control::Input("password"))
    }

    pub fn select(self, name: &str, label: &str, options: Vec<(String, String)>) -> Self {
        self.control(name, label, Kind::Text, Control::Select(options))
    }

    pub fn choice(self, name: &str, label: &str, values: &[&str]) -> Self {
        self.select(
            name,
            label,
            values.iter().map(|value| ((*value).into(), sentence(&value.replace('-', " ")))).collect(),
        )
    }

    pub fn code(self, name: &str, label: &str) -> Self {
        self.control(name, label, Kind::Text, Control::Code)
    }

    pub fn checkbox(self, name: &str, label: &str) -> Self {
        self.control(name, label, Kind::Text, Control::Checkbox)
    }

    pub fn hidden(self, name: &str, value: impl ToString) -> Self {
        self.control(name, "", Kind::Text, Control::Hidden).value(value)
    }

    pub fn reason(self) -> Self {
        self.field("reason", "Reason", Kind::Text)
    }

    /// A double click or a reload of this form acts only once.
    pub fn once(self) -> Result<Self> {
        Ok(self.hidden(ONCE, crate::runtime::secret::random_token()?))
    }

    /// Also sends back the value that the last field was shown with.
    pub fn remembering(self) -> Self {
        match self.fields.last().cloned() {
            Some(field) => self.hidden(&format!("{SHOWN}{}", field.name), field.value),
            None => self,
        }
    }

    fn edit_last(mut self, edit: impl FnOnce(&mut Field)) -> Self {
        self.fields.last_mut().map(edit);
        self
    }

    pub fn optional(self) -> Self {
        self.edit_last(|field| field.is_required = false)
    }

    pub fn or_all(self) -> Self {
        self.optional().edit_last(|field| field.when_blank = "All")
    }

    pub fn value(self, value: impl ToString) -> Self {
        self.edit_last(|field| field.value = value.to_string())
    }

    pub fn hint(self, hint: &str) -> Self {
        self.edit_last(|field| field.hint = hint.into())
    }

    pub fn above(mut self, block: Block) -> Self {
        self.above.push(block);
        self
    }

    pub fn explained(self, text: impl Into<String>) -> Self {
        self.above(Block::Text(text.into()))
    }

    pub fn below(mut self, block: Block) -> Self {
        self.below.push(block);
        self
    }

    pub fn is_only_a_button(&self) -> bool {
        self.fields.iter().all(|field| field.control == Control::Hidden)
    }

    pub fn has_file(&self) -> bool {
        self.fields.iter().any(|field| field.control == Control::Input("file"))
    }

    pub fn check(&self, visit: &Visit<'_>) -> Result<()> {
        let fault = |field: &Field| match (visit.text(&field.name), &field.control) {
            (_, Control::Input("file")) => None,
            ("", _) => field.is_required.then(|| "please fill this in".into()),
            (_, Control::Code) => None,
            (given, Control::Select(options)) => {
                options.iter().all(|(value, _)| value != given).then(|| "choose one from the list".into())
            }
            (given, _) => field.kind.read_argument(given).err(),
        };
        let faults: Vec<_> = self
            .fields
            .iter()
            .filter_map(|field| {
                Some(FieldFault {
                    field: field.name.clone(),
                    refusal: Refusal::InvalidValue { cause: fault(field)? },
                })
            })
            .collect();
        if faults.is_empty() { Ok(()) } else { Err(Error::Invalid(faults)) }
    }

    /// With what was typed, except passwords.
    pub fn filled(mut self, visit: &Visit<'_>) -> Self {
        for field in self.fields.iter_mut().filter(|field| field.control != Control::Input("password")) {
            field.value = visit.text(&field.name).into();
        }
        self
    }

    pub fn with_error(mut self, error: Error) -> Self {
        let faults = if let Error::Invalid(faults) = error {
            faults.into_iter().map(|fault| (fault.field, fault.refusal.to_string())).collect()
        } else {
            vec![(String::new(), error.to_string())]
        };
        for (name, cause) in faults {
            let field =
                self.fields.iter_mut().find(|field| field.name == name && field.control != Control::Hidden);
            *field.map_or(&mut self.error, |field| &mut field.error) =
                Some(if cause.contains('\n') { cause } else { sentence(&cause) });
        }
        self
    }

    /// The same values again, hidden, under a button that sends them with `confirmed`.
    pub fn confirmation(mut self, visit: &Visit<'_>, button: &str) -> Self {
        self = Self { button: button.into(), above: Vec::new(), below: Vec::new(), ..self.filled(visit) };
        self.fields.iter_mut().for_each(|field| field.control = Control::Hidden);
        self.hidden("confirmed", "yes")
    }

    /// What the audit log keeps: no password, code or token.
    pub fn summary(&self, visit: &Visit<'_>) -> String {
        let is_secret = |field: &Field| {
            field.control == Control::Input("password")
                || ["code", ONCE].contains(&&*field.name)
                || field.name.starts_with(SHOWN)
        };
        let given =
            self.fields.iter().filter(|field| !is_secret(field) && !visit.text(&field.name).is_empty());
        given
            .map(|field| format!("{}: {}", field.name, visit.text(&field.name)))
            .collect::<Vec<_>>()
            .join(", ")
    }

    pub fn into_page(mut self) -> Page {
        let (above, below) = (std::mem::take(&mut self.above), std::mem::take(&mut self.below));
        let is_narrow = !above.iter().chain(&below).any(|block| matches!(block, Block::Table(_)))
            && self.fields.iter().all(|field| field.control != Control::Code);
        Page {
            title: self.title.clone(),
            is_narrow,
            blocks: [above, vec![Block::Form(self)], below].concat(),
        }
    }
}
