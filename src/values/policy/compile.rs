//! Compiles a policy to the body of a PL/pgSQL function of `(record, prices, local_time)`, which sets
//! `amount` or `fault`.
//!
//! Each operation is one statement, so the output grows in step with the policy. Variables become numbered
//! slots and numbers are printed anew; the only text carried over is a name, inside a quoted literal.

use std::collections::HashMap;

use super::check::Lineage;
use super::syntax::{Comparison, Function, Name, Number, Operator, Statement, TimePart, Truth};

/// Products and quotients keep this many decimals.
const WORKING_DECIMALS: u32 = 80;
/// Comparisons and rounding see this many, so that what a division cut off cannot tip them.
const SETTLED_DECIMALS: u32 = 50;

pub fn compile(lineage: &Lineage<'_>) -> String {
    let mut body = Body::default();
    for policy in &lineage.policies {
        body.statements(&policy.rules);
    }
    let result = lineage.policies.last().map(|policy| body.number(&policy.result, 0)).unwrap_or_default();
    body.fail_if(&format!("abs({result}) >= 1e15"), "the result is over the limit of 10^15");

    let variables = (0..body.variables.len()).map(|slot| format!("v{slot} numeric := 0;\n"));
    let scratch = (0..body.scratch_count).map(|slot| format!("t{slot} numeric;\n"));
    let declarations: String = variables.chain(scratch).collect();
    format!("DECLARE\nholds boolean;\n{declarations}BEGIN\n{}amount := {result};\nEND", body.text)
}

fn quoted(text: &str) -> String {
    format!("E'{}'", text.replace('\\', "\\\\").replace('\'', "''"))
}

fn settled(operand: &str) -> String {
    format!("round({operand}, {SETTLED_DECIMALS})")
}

#[derive(Default)]
struct Body<'a> {
    text: String,
    variables: HashMap<&'a str, usize>,
    scratch_count: usize,
    label_count: usize,
}

impl<'a> Body<'a> {
    fn line(&mut self, line: &str) {
        self.text.extend([line, "\n"]);
    }

    fn fail_if(&mut self, condition: &str, fault: &str) {
        self.line(&format!("IF {condition} THEN fault := {}; RETURN; END IF;", quoted(fault)));
    }

    fn variable(&mut self, name: &'a Name) -> String {
        let next = self.variables.len();
        format!("v{}", self.variables.entry(&name.text).or_insert(next))
    }

    fn keep(&mut self, slot: usize, value: &str) -> String {
        self.scratch_count = self.scratch_count.max(slot + 1);
        self.line(&format!("t{slot} := {value};"));
        format!("t{slot}")
    }

    fn statements(&mut self, statements: &'a [Statement]) {
        for statement in statements {
            match statement {
                Statement::Assign(name, value) => {
                    let (value, variable) = (self.number(value, 0), self.variable(name));
                    self.line(&format!("{variable} := {value};"));
                }
                // Leaving a block keeps a long chain of `else if` flat.
                Statement::If(branches, otherwise) => {
                    self.label_count += 1;
                    let label = format!("choice{}", self.label_count);
                    self.line(&format!("<<{label}>> BEGIN"));
                    for (condition, branch) in branches {
                        self.truth(condition);
                        self.line("IF holds THEN");
                        self.statements(branch);
                        self.line(&format!("EXIT {label}; END IF;"));
                    }
                    self.statements(otherwise);
                    self.line("END;");
                }
            }
        }
    }

    /// Leaves the answer in `holds`. `and` and `or` stop once it is known.
    fn truth(&mut self, truth: &'a Truth) {
        match truth {
            Truth::Compare(left, comparison, right) => {
                let (left, right) = (self.number(left, 0), self.number(right, 1));
                let symbol = match comparison {
                    Comparison::Less => "<",
                    Comparison::AtMost => "<=",
                    Comparison::Equal => "=",
                    Comparison::Unequal => "<>",
                    Comparison::AtLeast => ">=",
                    Comparison::Greater => ">",
                };
                self.line(&format!("holds := {} {symbol} {};", settled(&left), settled(&right)));
            }
            Truth::Not(inner) => {
                self.truth(inner);
                self.line("holds := NOT holds;");
            }
            Truth::All(operands) | Truth::Any(operands) => {
                let is_undecided = matches!(truth, Truth::All(_));
                self.line(&format!("holds := {is_undecided};"));
                for operand in operands {
                    self.line(&format!("IF holds = {is_undecided} THEN"));
                    self.truth(operand);
                    self.line("END IF;");
                }
            }
        }
    }

    /// Gives a literal or a slot that holds the number. Scratch slots below `slot` are left alone.
    fn number(&mut self, number: &'a Number, slot: usize) -> String {
        match number {
            Number::Literal(literal) => format!("{literal}::numeric"),
            Number::Variable(name) => self.variable(name),
            Number::Value(name) => self.read(slot, "record", name, "it has no number for instance."),
            Number::Price(name) => self.read(slot, "prices", name, "no price is stated for $"),
            Number::Time(part) => {
                let field = match part {
                    TimePart::Month => "month",
                    TimePart::Day => "day",
                    TimePart::Weekday => "isodow",
                    TimePart::Hour => "hour",
                };
                self.keep(slot, &format!("extract({field} FROM local_time)"))
            }
            Number::Negated(inner) => {
                let inner = self.number(inner, slot);
                self.keep(slot, &format!("0 - {inner}"))
            }
            Number::Chain(first, rest) => {
                let first = self.number(first, slot);
                rest.iter().fold(first, |left, (operator, right)| {
                    let right = self.number(right, slot + 1);
                    self.operate(slot, &left, *operator, &right)
                })
            }
            Number::Call(function, arguments) => self.call(slot, *function, arguments),
        }
    }

    fn read(&mut self, slot: usize, object: &str, name: &Name, missing: &str) -> String {
        let kept = self.keep(slot, &format!("({object} ->> {})::numeric", quoted(&name.text)));
        self.fail_if(&format!("{kept} IS NULL"), &format!("{missing}{}", name.text));
        kept
    }

    fn operate(&mut self, slot: usize, left: &str, operator: Operator, right: &str) -> String {
        let value = match operator {
            Operator::Add => return self.keep(slot, &format!("{left} + {right}")),
            Operator::Subtract => return self.keep(slot, &format!("{left} - {right}")),
            Operator::Multiply => format!("trunc({left} * {right}, {WORKING_DECIMALS})"),
            Operator::Divide => {
                self.fail_if(&format!("{} = 0", settled(right)), "division by zero");
                format!("div({left} * 1e{WORKING_DECIMALS}, {right}) * 1e-{WORKING_DECIMALS}")
            }
        };
        let kept = self.keep(slot, &format!("trim_scale({value})"));
        self.fail_if(&format!("abs({kept}) >= 1e60"), "a product or quotient is over the limit of 10^60");
        kept
    }

    fn call(&mut self, slot: usize, function: Function, arguments: &'a [Number]) -> String {
        let first = self.number(&arguments[0], slot);
        match function {
            Function::Ceil => self.keep(slot, &format!("ceil({})", settled(&first))),
            Function::Floor => self.keep(slot, &format!("floor({})", settled(&first))),
            Function::Round => {
                let digits = arguments.get(1).map_or("0".into(), |digits| self.number(digits, slot + 1));
                let is_unfit = format!("{digits} <> trunc({digits}) OR abs({digits}) > 28");
                self.fail_if(&is_unfit, "`round` needs a whole number of digits, from -28 to 28");
                self.keep(slot, &format!("round({}, {digits}::integer)", settled(&first)))
            }
            Function::Min | Function::Max => arguments[1..].iter().fold(first, |best, next| {
                let next = self.number(next, slot + 1);
                let pick = if matches!(function, Function::Min) { "least" } else { "greatest" };
                self.keep(slot, &format!("{pick}({best}, {next})"))
            }),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::values::policy::{Library, parse};

    fn compiled_length(rules: &str) -> usize {
        let policies =
            parse("test", &format!("Policy P {{ var {{ x; }} rules {{ {rules} }} return x; }}")).unwrap();
        compile(&Library::of(&policies).unwrap().lineage("P").unwrap()).len()
    }

    #[test]
    fn output_grows_in_step_with_the_policy() {
        let rule = "if (x > 1) { x = x * x + x; } else { x = x / 2; } ";
        assert!(compiled_length(&rule.repeat(1000)) < 11 * compiled_length(&rule.repeat(100)));
    }

    #[test]
    fn quotes_cannot_end_a_literal() {
        assert_eq!(quoted(r"a'\"), r"E'a''\\'");
    }
}
