//! Promotions: what each code gives, and who may enter it. What a later file leaves out stays as it was.

use std::collections::{BTreeSet, HashSet};

use diesel::prelude::*;
use rust_decimal::Decimal;
use serde_json::Value;

use super::file::{CatalogFile, Promotion};
use super::scalar::Scalar;
use super::{ADDED, Applying, Change, MAX_AMOUNT, check_name, installation};
use crate::db::folded;
use crate::db::rows::{query, rows};
use crate::db::schema::{agreements, promotion_versions as versions, promotions};
use crate::values::clock::Instant;
use crate::values::error::{Result, refusal, refuse};

const SECTION: &str = "promotions";
const MAX_CODE: usize = 50;
const MAX_MONTHS: i32 = 1200;

#[derive(Clone, Default, Queryable, Selectable, Insertable, AsChangeset)]
#[diesel(table_name = versions, treat_none_as_null = true)]
struct Terms {
    credit: Option<Decimal>,
    credit_months: Option<i32>,
    discount_percent: Option<Decimal>,
    months: Option<i32>,
    plan_ids: Option<Vec<Option<i32>>>,
    max_uses: Option<i32>,
    until: Option<Instant>,
    new_clients_only: bool,
    retired: bool,
}

impl Terms {
    /// A later version takes over an earlier change, in whatever it had left as it was.
    fn following(mut self, old: &Self, new: &Self) -> Self {
        macro_rules! follow {
            ($($term:ident),+) => {
                $(if self.$term == old.$term {
                    self.$term.clone_from(&new.$term);
                })+
            };
        }
        follow!(credit, credit_months, discount_percent, months, plan_ids);
        follow!(max_uses, until, new_clients_only, retired);
        self
    }

    fn checked(self, path: &str) -> Result<Self> {
        let fault = match (self.credit, self.discount_percent) {
            (None, None) => "a promotion needs `credit` or a `discount_percent`",
            (None, _) if self.credit_months.is_some() => "`credit_months` needs `credit`",
            (_, None) if self.months.is_some() => "`months` needs a `discount_percent`",
            _ => return Ok(self),
        };
        refuse!(BadCatalog, "{path}: {fault}")
    }
}

rows! {
    /// A promotion's terms as a file states them.
    struct Written {
        terms: Value,
    }
}

/// Removes the change to a promotion that was to hold from this instant. It gives None for a path that names none.
pub(super) fn call_off(
    connection: &mut PgConnection,
    from: Instant,
    path: &str,
) -> Result<Option<Vec<Change>>> {
    let Some(code) = path.strip_prefix("promotions.") else { return Ok(None) };
    let named = promotions::table.filter(folded(promotions::code).eq(folded(code))).select(promotions::id);
    let Some(id): Option<i32> = named.first(connection).optional()? else { return Ok(Some(Vec::new())) };
    let scheduled = versions::table.filter(versions::promotion_id.eq(id).and(versions::valid_from.eq(from)));
    let change = |_| Change::called_off(path.into(), "scheduled".into(), None);
    Ok(Some(Vec::from_iter((0..diesel::delete(scheduled).execute(connection)?).map(change))))
}

impl Applying<'_> {
    pub(super) fn promotions(&mut self, file: &CatalogFile) -> Result<()> {
        let mut seen = HashSet::new();
        for (code, stated) in file.promotions.iter().flatten() {
            let (code, path) = (code.trim(), format!("{SECTION}.{}", code.trim()));
            check_name(SECTION, code, &mut seen)?;
            if code.chars().count() > MAX_CODE || code.contains(char::is_whitespace) {
                refuse!(BadCatalog, "{path}: a code has up to {MAX_CODE} characters, and no spaces");
            }
            let id = self.find_or_add_promotion(code, &path)?;
            let before = self.written(id)?;
            self.store_promotion(id, &path, stated)?;
            self.note_promotion(&path, &before, id)?;
        }
        Ok(())
    }

    fn find_or_add_promotion(&mut self, code: &str, path: &str) -> Result<i32> {
        let named = promotions::table.filter(folded(promotions::code).eq(folded(code)));
        if let Some(id) = named.select(promotions::id).first(self.connection).optional()? {
            return Ok(id);
        }
        self.note(path, None, ADDED);
        let name = format!("promotion {code}");
        let agreement_id: i32 = diesel::insert_into(agreements::table)
            .values(agreements::name.eq(&name))
            .on_conflict_do_nothing()
            .returning(agreements::id)
            .get_result(self.connection)
            .optional()?
            .ok_or_else(|| {
                refusal!(BadCatalog, "{path}: an agreement is named {name:?}; choose another code")
            })?;
        Ok(diesel::insert_into(promotions::table)
            .values((promotions::code.eq(code), promotions::agreement_id.eq(agreement_id)))
            .returning(promotions::id)
            .get_result(self.connection)?)
    }

    fn store_promotion(&mut self, id: i32, path: &str, stated: &Promotion) -> Result<()> {
        let earlier = versions::table
            .filter(versions::promotion_id.eq(id).and(versions::valid_from.le(self.effective_from)))
            .order(versions::valid_from.desc());
        let before = earlier.select(Terms::as_select()).first(self.connection).optional()?;
        let terms = self.restated_promotion(path, stated, before.clone().unwrap_or_default())?;
        self.store_promotion_version(id, self.effective_from, &terms)?;

        let Some(before) = before else { return Ok(()) };
        let scheduled: Vec<(Instant, Terms)> = versions::table
            .filter(versions::promotion_id.eq(id).and(versions::valid_from.gt(self.effective_from)))
            .select((versions::valid_from, Terms::as_select()))
            .load(self.connection)?;
        for (from, later) in scheduled {
            self.store_promotion_version(id, from, &later.following(&before, &terms).checked(path)?)?;
        }
        Ok(())
    }

    fn store_promotion_version(&mut self, id: i32, from: Instant, terms: &Terms) -> Result<()> {
        diesel::insert_into(versions::table)
            .values((versions::promotion_id.eq(id), versions::valid_from.eq(from), terms))
            .on_conflict((versions::promotion_id, versions::valid_from))
            .do_update()
            .set(terms)
            .execute(self.connection)?;
        Ok(())
    }

    fn restated_promotion(&mut self, path: &str, stated: &Promotion, mut terms: Terms) -> Result<Terms> {
        let digits = installation::get(self.connection)?.minor_digits.unsigned_abs();
        let setting = |key: &str| format!("{path}.{key}");
        let amounts = [
            (&mut terms.credit, "credit", &stated.credit, MAX_AMOUNT, digits),
            (&mut terms.discount_percent, "discount_percent", &stated.discount_percent, 100, 4),
        ];
        for (term, key, stated, max, decimals) in amounts {
            Scalar::restate(stated, term, |amount| amount.number(&setting(key), max, decimals))?;
            *term = term.filter(|amount| !amount.is_zero());
        }
        let counts = [
            (&mut terms.credit_months, "credit_months", &stated.credit_months, MAX_MONTHS),
            (&mut terms.months, "months", &stated.months, MAX_MONTHS),
            (&mut terms.max_uses, "max_uses", &stated.max_uses, i32::MAX),
        ];
        for (term, key, stated, max) in counts {
            Scalar::restate(stated, term, |count| count.count(&setting(key), max))?;
        }
        let flags = [
            (&mut terms.new_clients_only, "new_clients_only", &stated.new_clients_only),
            (&mut terms.retired, "retired", &stated.retired),
        ];
        for (term, key, stated) in flags {
            *term = stated.as_ref().map_or(Ok(*term), |flag| flag.truth(&setting(key)))?;
        }
        Scalar::restate(&stated.until, &mut terms.until, |until| self.instant(&setting("until"), until))?;
        if let Some(names) = &stated.plans {
            let plan_id = |name: &Scalar| match self.find_item("plans", &name.text().replace('\0', " "))? {
                None => Err(name.fault(&setting("plans"), "there is no such plan")),
                id => Ok(id),
            };
            let ids: Vec<_> = names.iter().map(plan_id).collect::<Result<_>>()?;
            terms.plan_ids = Some(ids).filter(|ids| !ids.is_empty());
        }
        terms.checked(path)
    }

    fn written(&mut self, id: i32) -> Result<Value> {
        let sql = "SELECT catalog.promotion(found) AS terms FROM credit.promotion_terms($1, $2) AS found";
        let found: Option<Written> =
            query(sql).with(id).with(self.effective_from).optional(self.connection)?;
        Ok(found.map(|found| found.terms).unwrap_or_default())
    }

    fn note_promotion(&mut self, path: &str, before: &Value, id: i32) -> Result<()> {
        let after = self.written(id)?;
        let text = |value: &Value| match value {
            Value::Array(names) => Some(Vec::from_iter(names.iter().filter_map(Value::as_str)).join(", ")),
            _ => value.as_str().map(String::from),
        };
        let keys = [before, &after].into_iter().filter_map(Value::as_object).flat_map(|terms| terms.keys());
        for key in BTreeSet::from_iter(keys).into_iter().filter(|key| before[key] != after[key]) {
            self.note(
                &format!("{path}.{key}"),
                text(&before[key]),
                &text(&after[key]).unwrap_or("none".into()),
            );
        }
        Ok(())
    }
}
