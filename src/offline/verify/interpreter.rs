//! Runs a policy directly, where the server compiles it to SQL.

use std::collections::HashMap;

use bigdecimal::{RoundingMode, ToPrimitive, Zero};
use chrono::{Datelike, NaiveDateTime, Timelike};

use super::exact::{self, Exact, whole};
use super::usage::Record;
use crate::values::error::{Error, Result, refusal, refuse};
use crate::values::policy::Lineage;
use crate::values::policy::syntax::{
    Comparison, Function, Name, Number, Operator, Statement, TimePart, Truth,
};

/// Products and quotients keep this many decimals, as they do in `values::policy::compile`.
pub const WORKING_DECIMALS: i64 = 80;
/// Comparisons and rounding see this many, so that what a division cut off cannot tip them.
pub const SETTLED_DECIMALS: i64 = 50;
const MAX_WHOLE_DIGITS: i64 = 60;

struct Run<'a> {
    record: &'a Record,
    prices: &'a Record,
    time: NaiveDateTime,
    variables: HashMap<&'a str, Exact>,
}

pub fn run(lineage: &Lineage<'_>, record: &Record, prices: &Record, time: NaiveDateTime) -> Result<Exact> {
    let mut run = Run { record, prices, time, variables: HashMap::new() };
    lineage.policies.iter().try_for_each(|policy| run.statements(&policy.rules))?;
    lineage.policies.last().map_or(Ok(Exact::zero()), |policy| run.number(&policy.result))
}

fn at_most(decimals: i64, number: Exact, mode: RoundingMode) -> Exact {
    if number.fractional_digit_count() > decimals { number.with_scale_round(decimals, mode) } else { number }
}

fn settled(number: Exact) -> Exact {
    at_most(SETTLED_DECIMALS, number, RoundingMode::HalfUp)
}

fn look_up(numbers: &Record, name: &Name) -> Result<Exact> {
    let found = numbers.get(&name.text).map(|number| number.0.clone());
    found.ok_or_else(|| refusal!(BadPolicy, "a policy reads `{}`, which is not given", name.text))
}

fn operate(left: Exact, operator: Operator, right: Exact) -> Result<Exact> {
    let result = match operator {
        Operator::Add => return Ok(left + right),
        Operator::Subtract => return Ok(left - right),
        Operator::Multiply => at_most(WORKING_DECIMALS, left * right, RoundingMode::Down),
        Operator::Divide if settled(right.clone()).is_zero() => {
            refuse!(BadPolicy, "a policy divides by zero")
        }
        Operator::Divide => exact::quotient(&left, &right, WORKING_DECIMALS),
    };
    if result.digits().cast_signed() - result.fractional_digit_count() > MAX_WHOLE_DIGITS {
        refuse!(BadPolicy, "a policy's product or quotient is over the limit of 10^{MAX_WHOLE_DIGITS}");
    }
    Ok(result)
}

impl<'a> Run<'a> {
    fn statements(&mut self, statements: &'a [Statement]) -> Result<()> {
        for statement in statements {
            match statement {
                Statement::Assign(name, value) => _ = self.variables.insert(&name.text, self.number(value)?),
                Statement::If(branches, otherwise) => {
                    let mut chosen = otherwise;
                    for (condition, branch) in branches {
                        if self.truth(condition)? {
                            chosen = branch;
                            break;
                        }
                    }
                    self.statements(chosen)?;
                }
            }
        }
        Ok(())
    }

    fn truth(&self, truth: &Truth) -> Result<bool> {
        Ok(match truth {
            Truth::Not(inner) => !self.truth(inner)?,
            Truth::All(operands) => {
                operands.iter().try_fold(true, |all, next| Ok::<_, Error>(all && self.truth(next)?))?
            }
            Truth::Any(operands) => {
                operands.iter().try_fold(false, |any, next| Ok::<_, Error>(any || self.truth(next)?))?
            }
            Truth::Compare(left, comparison, right) => {
                let order = settled(self.number(left)?).cmp(&settled(self.number(right)?));
                match comparison {
                    Comparison::Less => order.is_lt(),
                    Comparison::AtMost => order.is_le(),
                    Comparison::Equal => order.is_eq(),
                    Comparison::Unequal => order.is_ne(),
                    Comparison::AtLeast => order.is_ge(),
                    Comparison::Greater => order.is_gt(),
                }
            }
        })
    }

    fn number(&self, number: &Number) -> Result<Exact> {
        Ok(match number {
            Number::Literal(literal) => Exact::new(literal.mantissa().into(), literal.scale().into()),
            Number::Variable(name) => self.variables.get(name.text.as_str()).cloned().unwrap_or_default(),
            Number::Value(name) => look_up(self.record, name)?,
            Number::Price(name) => look_up(self.prices, name)?,
            Number::Time(part) => whole(i64::from(match part {
                TimePart::Month => self.time.month(),
                TimePart::Day => self.time.day(),
                TimePart::Weekday => self.time.weekday().number_from_monday(),
                TimePart::Hour => self.time.hour(),
            })),
            Number::Negated(inner) => -self.number(inner)?,
            Number::Chain(first, rest) => {
                rest.iter().try_fold(self.number(first)?, |left, (operator, right)| {
                    operate(left, *operator, self.number(right)?)
                })?
            }
            Number::Call(function, arguments) => self.call(*function, arguments)?,
        })
    }

    fn call(&self, function: Function, arguments: &[Number]) -> Result<Exact> {
        let mut given =
            arguments.iter().map(|argument| self.number(argument)).collect::<Result<Vec<_>>>()?.into_iter();
        let first = given.next().unwrap_or_default();
        Ok(match function {
            Function::Min => given.fold(first, Exact::min),
            Function::Max => given.fold(first, Exact::max),
            Function::Ceil => settled(first).with_scale_round(0, RoundingMode::Ceiling),
            Function::Floor => settled(first).with_scale_round(0, RoundingMode::Floor),
            Function::Round => match Some(given.next().unwrap_or_default())
                .filter(Exact::is_integer)
                .and_then(|digits| digits.to_i64())
            {
                Some(digits @ -28..=28) => exact::rounded(&settled(first), digits),
                _ => refuse!(BadPolicy, "a policy's `round` needs a whole number of digits, from -28 to 28"),
            },
        })
    }
}
