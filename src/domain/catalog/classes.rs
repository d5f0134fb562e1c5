//! Service classes: their price, promises, credits, and how far that price can be negotiated.

use std::collections::{BTreeMap, HashSet};

use rust_decimal::Decimal;
use serde_json::json;

use super::file::{CreditStep, ServiceClass};
use super::prices::Entry;
use super::{Applying, DEFAULT_LIST, MAX_AMOUNT, check_name, installation};
use crate::values::error::{Result, refuse};

const SECTION: &str = "service_classes";
const MAX_STEPS: usize = 20;

impl Applying<'_> {
    pub(super) fn classes(
        &mut self,
        list_id: i32,
        prefix: &str,
        classes: &Option<BTreeMap<String, ServiceClass>>,
    ) -> Result<()> {
        let mut seen = HashSet::new();
        for (name, class) in classes.iter().flatten() {
            let (name, path) = (name.trim(), format!("{prefix}{SECTION}.{}", name.trim()));
            check_name(SECTION, name, &mut seen)?;
            let item_id = match list_id {
                DEFAULT_LIST => self.find_or_add_item(SECTION, name, &path, None)?,
                _ => self.listed_item(SECTION, name, &path)?,
            };
            self.class(&Entry { list_id, item_id, path }, class)?;
        }
        Ok(())
    }

    fn class(&mut self, entry: &Entry, class: &ServiceClass) -> Result<()> {
        let digits = installation::get(self.connection)?.minor_digits.unsigned_abs();
        let numbers = [
            ("monthly", &class.monthly, MAX_AMOUNT, digits),
            ("availability_percent", &class.availability_percent, 100, 6),
            ("bandwidth_mbps", &class.bandwidth_mbps, 1_000_000_000, 6),
            ("delay_ms", &class.delay_ms, 1_000_000_000, 6),
            ("loss_percent", &class.loss_percent, 100, 6),
            ("quality_credit_percent", &class.quality_credit_percent, 100, 4),
            ("floor_percent", &class.floor_percent, 100, 4),
            ("busy_floor_percent", &class.busy_floor_percent, 100, 4),
            ("rounds", &class.rounds, 100, 0),
            ("quote_hours", &class.quote_hours, 8784, 0),
        ];
        for (term, stated, max, decimals) in numbers {
            let Some(stated) = stated else { continue };
            let value = entry.value(term, stated, |setting| stated.number(setting, max, decimals))?;
            self.state_term(entry, term, stated, value, None)?;
        }
        if let Some(stated) = &class.price_list {
            let list_id = entry.value("price_list", stated, |setting| {
                stated.unless_none().map_or(Ok(0), |name| self.list_id(setting, name)).map(Decimal::from)
            })?;
            self.state_term(entry, "price_list", stated, list_id, None)?;
        }
        class.retired.iter().try_for_each(|stated| self.price(entry, SECTION, "retired", stated))?;
        let setting = entry.setting("credits");
        match class.credits.as_deref() {
            None => Ok(()),
            Some(steps @ [first, ..]) if steps.len() <= MAX_STEPS => {
                let step = |CreditStep { below, percent }: &CreditStep| {
                    let below = below.number(&setting, 100, 6)?;
                    let percent = percent.number(&setting, 100, 4)?;
                    Ok(json!({ "below": below, "percent": percent }))
                };
                let schedule = steps.iter().map(step).collect::<Result<_>>()?;
                self.state_term(entry, "credits", &first.below, Some(steps.len().into()), Some(schedule))
            }
            Some(_) => {
                refuse!(
                    BadCatalog,
                    "{setting}: it needs 1 to {MAX_STEPS} steps; for no credit, state a percent of 0"
                )
            }
        }
    }
}
