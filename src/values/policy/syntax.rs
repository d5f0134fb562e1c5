//! A policy as it was written. Chains are lists, so that only nesting makes the tree deep.

use std::ops::Range;
use std::sync::Arc;

use rust_decimal::Decimal;
use unicode_width::UnicodeWidthStr;

use crate::values::error::{Error, refusal};

/// How much of a long line is shown on each side of a fault.
const EXCERPT_CHARS: usize = 60;

/// A text with one or more policies, and what to call it in an error.
#[derive(Debug)]
pub struct Source {
    pub name: String,
    pub text: String,
}

#[derive(Clone, Debug)]
pub struct Name {
    pub text: String,
    pub span: Range<usize>,
}

#[derive(Debug)]
pub struct Policy {
    pub name: Name,
    pub parent: Option<Name>,
    pub variables: Vec<Name>,
    pub rules: Vec<Statement>,
    pub result: Number,
    pub source: Arc<Source>,
    pub span: Range<usize>,
}

#[derive(Debug)]
pub enum Statement {
    Assign(Name, Number),
    /// Each `if` and `else if`, and then the `else`.
    If(Vec<(Truth, Vec<Statement>)>, Vec<Statement>),
}

#[derive(Debug)]
pub enum Number {
    Literal(Decimal),
    Variable(Name),
    /// `instance.NAME`
    Value(Name),
    /// `$NAME`
    Price(Name),
    Time(TimePart),
    Negated(Box<Number>),
    /// Worked from left to right.
    Chain(Box<Number>, Vec<(Operator, Number)>),
    Call(Function, Vec<Number>),
}

#[derive(Debug)]
pub enum Truth {
    Compare(Number, Comparison, Number),
    Not(Box<Truth>),
    All(Vec<Truth>),
    Any(Vec<Truth>),
}

#[derive(Clone, Copy, Debug)]
pub enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
}

#[derive(Clone, Copy, Debug)]
pub enum Comparison {
    Less,
    AtMost,
    Equal,
    Unequal,
    AtLeast,
    Greater,
}

#[derive(Clone, Copy, Debug)]
pub enum Function {
    Min,
    Max,
    Ceil,
    Floor,
    Round,
}

#[derive(Clone, Copy, Debug)]
pub enum TimePart {
    Month,
    Day,
    Weekday,
    Hour,
}

impl Policy {
    /// The policy's own text, with the comments above it.
    pub fn text(&self) -> &str {
        self.source.text[self.span.clone()].trim()
    }
}

impl Source {
    /// Names the line and column, and points at the text.
    pub fn fault(&self, span: &Range<usize>, cause: &str) -> Error {
        let (before, after) = self.text.split_at(span.start);
        let line = before.matches('\n').count() + 1;
        let before = before.rsplit('\n').next().unwrap_or_default();
        let column = before.chars().count() + 1;

        let visible = |letter: char| if letter.is_control() { ' ' } else { letter };
        let before: String = before.chars().skip(column.saturating_sub(EXCERPT_CHARS)).map(visible).collect();
        let after: String =
            after.chars().take_while(|letter| *letter != '\n').take(EXCERPT_CHARS).map(visible).collect();
        let marks = self.text[span.clone()].chars().count().min(after.width()).max(1);
        refusal!(
            BadPolicy,
            "{}, line {line}, column {column}: {cause}\n  {before}{after}\n  {}{}",
            self.name,
            " ".repeat(before.width()),
            "^".repeat(marks)
        )
    }
}
