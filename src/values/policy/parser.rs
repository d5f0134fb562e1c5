//! Reads policies by recursive descent, which is what lets it bound their depth.

use std::ops::Range;
use std::sync::Arc;

use super::syntax::{
    Comparison, Function, Name, Number, Operator, Policy, Source, Statement, TimePart, Truth,
};
use super::tokens::{Kind, Token, tokens};
use super::{MAX_BYTES, MAX_DEPTH};
use crate::values::error::{Error, Result, refuse};

const KEYWORDS: [&str; 10] =
    ["Policy", "extends", "var", "rules", "return", "if", "else", "not", "and", "or"];
const SUMS: [(&str, Operator); 2] = [("+", Operator::Add), ("-", Operator::Subtract)];
const PRODUCTS: [(&str, Operator); 2] = [("*", Operator::Multiply), ("/", Operator::Divide)];
const COMPARISONS: [(&str, Comparison); 6] = [
    ("<", Comparison::Less),
    ("<=", Comparison::AtMost),
    ("==", Comparison::Equal),
    ("!=", Comparison::Unequal),
    (">=", Comparison::AtLeast),
    (">", Comparison::Greater),
];
const TIME_PARTS: [(&str, TimePart); 4] = [
    ("month", TimePart::Month),
    ("day", TimePart::Day),
    ("weekday", TimePart::Weekday),
    ("hour", TimePart::Hour),
];

/// `name` is what errors call the text.
pub fn parse(name: &str, text: &str) -> Result<Vec<Policy>> {
    if text.len() > MAX_BYTES {
        refuse!(BadPolicy, "{name} is over the limit of {} KiB", MAX_BYTES >> 10);
    }
    let source = Arc::new(Source { name: name.into(), text: text.replace('\0', "\u{fffd}") });
    let mut parser = Parser { source: &source, tokens: tokens(&source)?, next: 0, depth: 0 };
    let mut policies = vec![parser.policy()?];
    while parser.peek().kind != Kind::End {
        policies.push(parser.policy()?);
    }
    Ok(policies)
}

/// Brackets can hold a number or a condition, and which it is shows only once they are read.
enum Expression {
    Number(Number),
    Truth(Truth),
}

type Spanned = (Expression, Range<usize>);

struct Parser<'a> {
    source: &'a Arc<Source>,
    tokens: Vec<Token<'a>>,
    next: usize,
    depth: usize,
}

impl<'a> Parser<'a> {
    fn peek(&self) -> &Token<'a> {
        &self.tokens[self.next]
    }

    fn read_up_to(&self) -> usize {
        self.next.checked_sub(1).map_or(0, |last| self.tokens[last].span.end)
    }

    fn take(&mut self, text: &str) -> bool {
        let is_next = self.peek().text == text;
        self.next += usize::from(is_next);
        is_next
    }

    fn take_one_of<T: Copy>(&mut self, options: &[(&str, T)]) -> Option<T> {
        options.iter().find(|(text, _)| self.take(text)).map(|(_, meaning)| *meaning)
    }

    fn expected(&self, wanted: &str) -> Error {
        let token = self.peek();
        let found = if token.kind == Kind::End { "the end".into() } else { format!("`{}`", token.text) };
        self.source.fault(&token.span, &format!("expected {wanted}, but found {found}"))
    }

    fn require(&mut self, text: &str) -> Result<()> {
        if self.take(text) { Ok(()) } else { Err(self.expected(&format!("`{text}`"))) }
    }

    fn word(&mut self) -> Result<Name> {
        let Token { kind: Kind::Word, text, span } = self.peek().clone() else {
            return Err(self.expected("a name"));
        };
        self.next += 1;
        Ok(Name { text: text.into(), span })
    }

    fn name(&mut self, wanted: &str) -> Result<Name> {
        let is_name = self.peek().kind == Kind::Word && !KEYWORDS.contains(&self.peek().text);
        if is_name { self.word() } else { Err(self.expected(wanted)) }
    }

    fn nested<T>(&mut self, read: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        if self.depth == MAX_DEPTH {
            let cause = format!("this is nested deeper than the limit of {MAX_DEPTH}");
            return Err(self.source.fault(&self.peek().span, &cause));
        }
        self.depth += 1;
        let inner = read(self);
        self.depth -= 1;
        inner
    }

    fn policy(&mut self) -> Result<Policy> {
        let start = self.read_up_to();
        self.require("Policy")?;
        let name = self.name("the policy's name")?;
        let parent = self.take("extends").then(|| self.name("a policy's name")).transpose()?;
        self.require("{")?;
        let variables = if self.take("var") { self.declarations()? } else { Vec::new() };
        let rules = if self.take("rules") { self.block()? } else { Vec::new() };
        self.require("return")?;
        let result = self.number()?;
        self.require(";")?;
        self.require("}")?;
        let (source, span) = (self.source.clone(), start..self.read_up_to());
        Ok(Policy { name, parent, variables, rules, result, source, span })
    }

    fn declarations(&mut self) -> Result<Vec<Name>> {
        self.require("{")?;
        let mut names = Vec::new();
        while !self.take("}") {
            loop {
                names.push(self.name("a variable's name")?);
                if self.take(":") && !self.take("float") && !self.take("double") {
                    return Err(self.expected("`float` or `double`"));
                }
                if !self.take(",") {
                    break;
                }
            }
            self.require(";")?;
            self.take(",");
        }
        Ok(names)
    }

    fn block(&mut self) -> Result<Vec<Statement>> {
        self.require("{")?;
        let mut statements = Vec::new();
        while !self.take("}") {
            statements.push(self.statement()?);
        }
        Ok(statements)
    }

    fn branch(&mut self) -> Result<Vec<Statement>> {
        self.nested(
            |parser| if parser.peek().text == "{" { parser.block() } else { Ok(vec![parser.statement()?]) },
        )
    }

    fn statement(&mut self) -> Result<Statement> {
        if !self.take("if") {
            let name = self.name("a variable, `if` or `}`")?;
            self.require("=")?;
            let value = self.number()?;
            self.require(";")?;
            return Ok(Statement::Assign(name, value));
        }
        let mut branches = Vec::new();
        loop {
            let condition = self.expression()?;
            branches.push((self.as_truth(condition)?, self.branch()?));
            if !self.take("else") {
                return Ok(Statement::If(branches, Vec::new()));
            } else if !self.take("if") {
                return Ok(Statement::If(branches, self.branch()?));
            }
        }
    }

    fn number(&mut self) -> Result<Number> {
        let expression = self.expression()?;
        self.as_number(expression)
    }

    fn as_number(&self, (expression, span): Spanned) -> Result<Number> {
        match expression {
            Expression::Number(number) => Ok(number),
            Expression::Truth(_) => {
                Err(self.source.fault(&span, "expected a number, but this is a condition"))
            }
        }
    }

    fn as_truth(&self, (expression, span): Spanned) -> Result<Truth> {
        match expression {
            Expression::Truth(truth) => Ok(truth),
            Expression::Number(_) => {
                Err(self.source.fault(&span, "expected a condition such as `x > 0`, but this is a number"))
            }
        }
    }

    fn expression(&mut self) -> Result<Spanned> {
        self.joined("or", Truth::Any, |parser| parser.joined("and", Truth::All, Self::negation))
    }

    fn joined(
        &mut self,
        word: &str,
        join: fn(Vec<Truth>) -> Truth,
        operand: fn(&mut Self) -> Result<Spanned>,
    ) -> Result<Spanned> {
        let first = operand(self)?;
        if self.peek().text != word {
            return Ok(first);
        }
        let (start, mut operands) = (first.1.start, vec![self.as_truth(first)?]);
        while self.take(word) {
            let next = operand(self)?;
            operands.push(self.as_truth(next)?);
        }
        Ok((Expression::Truth(join(operands)), start..self.read_up_to()))
    }

    fn negation(&mut self) -> Result<Spanned> {
        let start = self.peek().span.start;
        let truth = if self.take("not") {
            let inner = self.nested(Self::negation)?;
            Truth::Not(Box::new(self.as_truth(inner)?))
        } else {
            let left = self.sum()?;
            if self.peek().text == "=" {
                return Err(self
                    .source
                    .fault(&self.peek().span, "to compare, write `==`; or is a `;` missing?"));
            }
            let Some(comparison) = self.take_one_of(&COMPARISONS) else { return Ok(left) };
            let right = self.sum()?;
            Truth::Compare(self.as_number(left)?, comparison, self.as_number(right)?)
        };
        Ok((Expression::Truth(truth), start..self.read_up_to()))
    }

    fn sum(&mut self) -> Result<Spanned> {
        self.chain(&SUMS, |parser| parser.chain(&PRODUCTS, Self::operand))
    }

    fn chain(
        &mut self,
        operators: &[(&str, Operator)],
        operand: fn(&mut Self) -> Result<Spanned>,
    ) -> Result<Spanned> {
        let (first, mut rest) = (operand(self)?, Vec::new());
        while let Some(operator) = self.take_one_of(operators) {
            let next = operand(self)?;
            rest.push((operator, self.as_number(next)?));
        }
        if rest.is_empty() {
            return Ok(first);
        }
        let span = first.1.start..self.read_up_to();
        Ok((Expression::Number(Number::Chain(Box::new(self.as_number(first)?), rest)), span))
    }

    fn operand(&mut self) -> Result<Spanned> {
        let start = self.peek().span.start;
        let number = if let Kind::Number(literal) = self.peek().kind {
            self.next += 1;
            Number::Literal(literal)
        } else if self.take("(") {
            let (inner, _) = self.nested(Self::expression)?;
            self.require(")")?;
            return Ok((inner, start..self.read_up_to()));
        } else if self.take("-") {
            let inner = self.nested(Self::operand)?;
            Number::Negated(Box::new(self.as_number(inner)?))
        } else if self.take("$") {
            Number::Price(Name { text: self.word()?.text, span: start..self.read_up_to() })
        } else {
            let name = self.name("a number, a name or `(`")?;
            self.after_name(name)?
        };
        Ok((Expression::Number(number), start..self.read_up_to()))
    }

    fn after_name(&mut self, name: Name) -> Result<Number> {
        if self.take("(") {
            return self.nested(|parser| parser.call(&name));
        } else if !self.take(".") {
            return Ok(Number::Variable(name));
        }
        match name.text.as_str() {
            "instance" => {
                Ok(Number::Value(Name { text: self.word()?.text, span: name.span.start..self.read_up_to() }))
            }
            "time" => self
                .take_one_of(&TIME_PARTS)
                .map(Number::Time)
                .ok_or_else(|| self.expected("`month`, `day`, `weekday` or `hour`")),
            _ => Err(self.source.fault(&name.span, "only `instance` and `time` can come before a dot")),
        }
    }

    fn call(&mut self, name: &Name) -> Result<Number> {
        let (function, counts, takes) = match name.text.as_str() {
            "min" => (Function::Min, 2..=usize::MAX, "two numbers or more"),
            "max" => (Function::Max, 2..=usize::MAX, "two numbers or more"),
            "ceil" => (Function::Ceil, 1..=1, "one number"),
            "floor" => (Function::Floor, 1..=1, "one number"),
            "round" => (Function::Round, 1..=2, "a number, and then the digits to keep"),
            _ => {
                return Err(self
                    .source
                    .fault(&name.span, "the functions are min, max, ceil, floor and round"));
            }
        };
        let mut arguments = vec![self.number()?];
        while self.take(",") {
            arguments.push(self.number()?);
        }
        self.require(")")?;
        if !counts.contains(&arguments.len()) {
            return Err(self.source.fault(&name.span, &format!("`{}` takes {takes}", name.text)));
        }
        Ok(Number::Call(function, arguments))
    }
}
