//! Joins a policy with those that it extends, and checks its names.

use std::collections::{BTreeMap, HashSet};

use super::MAX_GENERATIONS;
use super::syntax::{Name, Number, Policy, Statement, Truth};
use crate::values::error::{Error, Result, refusal};

/// Policies that can extend each other.
#[derive(Default)]
pub struct Library<'a>(BTreeMap<&'a str, &'a Policy>);

/// A policy that has passed its checks.
pub struct Lineage<'a> {
    /// The first extends nothing, and the last is the policy itself.
    pub policies: Vec<&'a Policy>,
    pub values: Needs<'a>,
    pub prices: Needs<'a>,
}

/// Names that a policy reads from outside, each with its first use.
#[derive(Default)]
pub struct Needs<'a>(BTreeMap<&'a str, (&'a Policy, &'a Name)>);

impl<'a> Library<'a> {
    pub fn of(policies: &'a [Policy]) -> Result<Self> {
        let mut library = Self::default();
        for policy in policies {
            if library.0.insert(&policy.name.text, policy).is_some() {
                return Err(policy.source.fault(&policy.name.span, "another policy has this name"));
            }
        }
        Ok(library)
    }

    /// Adds those whose names are still free.
    pub fn or_else(mut self, others: &'a [Policy]) -> Self {
        for policy in others {
            self.0.entry(&policy.name.text).or_insert(policy);
        }
        self
    }

    pub fn names(&self) -> Vec<&'a str> {
        self.0.keys().copied().collect()
    }

    pub fn lineage(&self, name: &str) -> Result<Lineage<'a>> {
        let mut child = *self
            .0
            .get(name)
            .ok_or_else(|| refusal!(UnknownPolicy { name: name.into(), known: self.names().join(", ") }))?;
        let mut policies = vec![child];
        while let Some(parent) = &child.parent {
            let fault = |cause: &str| Err(child.source.fault(&parent.span, cause));
            let Some(found) = self.0.get(parent.text.as_str()) else {
                return fault(&format!("there is no policy `{}` to extend", parent.text));
            };
            if policies.iter().any(|earlier| earlier.name.text == parent.text) {
                let names: Vec<_> = policies.iter().map(|policy| policy.name.text.as_str()).collect();
                return fault(&format!(
                    "this is a circle: {} extends {}",
                    names.join(" extends "),
                    parent.text
                ));
            } else if policies.len() == MAX_GENERATIONS {
                return fault(&format!("a chain of `extends` may have at most {MAX_GENERATIONS} policies"));
            }
            child = found;
            policies.push(child);
        }
        policies.reverse();
        Lineage::checked(policies)
    }
}

impl<'a> Lineage<'a> {
    fn checked(policies: Vec<&'a Policy>) -> Result<Self> {
        let (declared, values, prices) = Default::default();
        let mut walk = Walk { policy: policies[0], declared, values, prices };
        for policy in &policies {
            walk.policy = policy;
            walk.declared.extend(policy.variables.iter().map(|name| name.text.as_str()));
            walk.statements(&policy.rules)?;
        }
        walk.number(&walk.policy.result)?;
        Ok(Self { policies, values: walk.values, prices: walk.prices })
    }

    pub fn full_text(&self) -> String {
        self.policies.iter().map(|policy| policy.text()).collect::<Vec<_>>().join("\n\n")
    }
}

impl Needs<'_> {
    pub fn names(&self) -> Vec<String> {
        self.0.keys().map(|name| (*name).to_owned()).collect()
    }

    /// Points at where the name is first used.
    pub fn fault(&self, name: &str, cause: &str) -> Error {
        match self.0.get(name) {
            Some((policy, name)) => policy.source.fault(&name.span, cause),
            None => refusal!(BadPolicy { cause: cause.into() }),
        }
    }
}

struct Walk<'a> {
    policy: &'a Policy,
    declared: HashSet<&'a str>,
    values: Needs<'a>,
    prices: Needs<'a>,
}

impl<'a> Walk<'a> {
    fn variable(&self, name: &Name) -> Result<()> {
        if self.declared.contains(name.text.as_str()) {
            return Ok(());
        }
        Err(self
            .policy
            .source
            .fault(&name.span, &format!("`{}` is undeclared; add it under `var`", name.text)))
    }

    fn statements(&mut self, statements: &'a [Statement]) -> Result<()> {
        for statement in statements {
            match statement {
                Statement::Assign(name, value) => self.variable(name).and_then(|()| self.number(value))?,
                Statement::If(branches, otherwise) => {
                    for (condition, branch) in branches {
                        self.truth(condition)?;
                        self.statements(branch)?;
                    }
                    self.statements(otherwise)?;
                }
            }
        }
        Ok(())
    }

    fn truth(&mut self, truth: &'a Truth) -> Result<()> {
        match truth {
            Truth::Compare(left, _, right) => self.number(left).and_then(|()| self.number(right)),
            Truth::Not(inner) => self.truth(inner),
            Truth::All(operands) | Truth::Any(operands) => {
                operands.iter().try_for_each(|inner| self.truth(inner))
            }
        }
    }

    fn number(&mut self, number: &'a Number) -> Result<()> {
        match number {
            Number::Literal(_) | Number::Time(_) => {}
            Number::Variable(name) => self.variable(name)?,
            Number::Value(name) => _ = self.values.0.entry(&name.text).or_insert((self.policy, name)),
            Number::Price(name) => _ = self.prices.0.entry(&name.text).or_insert((self.policy, name)),
            Number::Negated(inner) => self.number(inner)?,
            Number::Chain(first, rest) => {
                self.number(first)?;
                rest.iter().try_for_each(|(_, next)| self.number(next))?;
            }
            Number::Call(_, arguments) => arguments.iter().try_for_each(|argument| self.number(argument))?,
        }
        Ok(())
    }
}
