//! What an agreement gives, apart from whom it covers and when it starts.

use diesel::prelude::*;
use diesel::sql_types::{Array, Integer, Nullable, Timestamptz};
use rust_decimal::Decimal;

use super::file::Agreement;
use super::scalar::Scalar;
use super::{Applying, MAX_AMOUNT, installation};
use crate::db::TextRow;
use crate::db::schema::agreement_versions;
use crate::values::clock::Instant;
use crate::values::error::{Result, refuse};

#[derive(Clone, Default, PartialEq, Queryable, Selectable, Insertable)]
#[diesel(table_name = agreement_versions)]
pub struct Terms {
    pub until: Option<Instant>,
    price_list_id: Option<i32>,
    discount_percent: Option<Decimal>,
    pub monthly_minimum: Option<Decimal>,
    upfront: Option<Decimal>,
    pub monthly_grant: Option<Decimal>,
    grant_months: Option<i32>,
    service_class_id: Option<i32>,
    class_price: Option<Decimal>,
    allowed_class_ids: Option<Vec<Option<i32>>>,
}

impl Terms {
    /// Carries a change from `old` to `new` into this later version, in each term that it had left as in `old`.
    pub fn following(mut self, old: &Self, new: &Self) -> Self {
        macro_rules! follow {
            ($($term:ident),+) => {
                $(if self.$term == old.$term {
                    self.$term.clone_from(&new.$term);
                })+
            };
        }
        follow!(
            until,
            price_list_id,
            discount_percent,
            monthly_minimum,
            upfront,
            monthly_grant,
            grant_months
        );
        follow!(service_class_id, class_price, allowed_class_ids);
        self
    }
}

impl Applying<'_> {
    pub(super) fn restated_terms(
        &mut self,
        path: &str,
        stated: &Agreement,
        before: &Terms,
        from: Instant,
    ) -> Result<Terms> {
        let (mut terms, digits) =
            (before.clone(), installation::get(self.connection)?.minor_digits.unsigned_abs());
        let setting = |key| format!("{path}.{key}");
        let amounts = [
            (&mut terms.monthly_minimum, "monthly_minimum", &stated.monthly_minimum),
            (&mut terms.upfront, "upfront", &stated.upfront),
            (&mut terms.monthly_grant, "monthly_grant", &stated.monthly_grant),
            (&mut terms.class_price, "class_price", &stated.class_price),
        ];
        for (term, key, stated) in amounts {
            Scalar::restate(stated, term, |amount| amount.number(&setting(key), MAX_AMOUNT, digits))?;
        }
        Scalar::restate(&stated.until, &mut terms.until, |until| self.instant(&setting("until"), until))?;
        Scalar::restate(&stated.discount_percent, &mut terms.discount_percent, |percent| {
            percent.number(&setting("discount_percent"), 100, 4)
        })?;
        Scalar::restate(&stated.grant_months, &mut terms.grant_months, |months| {
            months.count(&setting("grant_months"), 1200)
        })?;

        Scalar::restate(&stated.service_class, &mut terms.service_class_id, |name| {
            self.class_id(&setting("service_class"), name)
        })?;
        if terms.service_class_id != before.service_class_id {
            terms.price_list_id = self.class_list(terms.service_class_id, from)?;
        }
        Scalar::restate(&stated.price_list, &mut terms.price_list_id, |name| {
            self.list_id(&setting("price_list"), name)
        })?;
        if let Some(names) = &stated.service_classes {
            let ids = names.iter().map(|name| self.class_id(&setting("service_classes"), name));
            let allowed = (!matches!(&names[..], [only] if only.text() == "any"))
                .then(|| ids.collect::<Result<Vec<_>>>());
            terms.allowed_class_ids =
                allowed.transpose()?.map(|ids: Vec<i32>| ids.into_iter().map(Some).collect());
            terms.allowed_class_ids.iter_mut().for_each(|ids| ids.sort_unstable());
        }
        if terms.class_price.is_some() && terms.service_class_id.is_none() {
            refuse!(BadCatalog, "{path}: a class_price needs a service_class");
        } else if terms.grant_months.is_some() && terms.monthly_grant.is_none() {
            refuse!(BadCatalog, "{path}: grant_months needs a monthly_grant");
        }
        Ok(terms)
    }

    fn class_id(&mut self, setting: &str, stated: &Scalar) -> Result<i32> {
        let found = self.find_item("service_classes", &stated.text().replace('\0', " "))?;
        found.ok_or_else(|| stated.fault(setting, "there is no such service class"))
    }

    fn class_list(&mut self, class_id: Option<i32>, at: Instant) -> Result<Option<i32>> {
        let list = diesel::dsl::sql::<Nullable<Integer>>("nullif(rating.price(rating.sheet('{1}', ")
            .bind::<Timestamptz, _>(at)
            .sql("), ")
            .bind::<Nullable<Integer>, _>(class_id)
            .sql(", 'price_list')::integer, 0)");
        Ok(diesel::select(list).get_result(self.connection)?)
    }

    fn class_names(&mut self, ids: &[Option<i32>]) -> Result<String> {
        let query = "
            SELECT coalesce(string_agg(name, ', ' ORDER BY name), 'none') AS text
            FROM service_classes
            WHERE id = ANY ($1)";
        Ok(diesel::sql_query(query)
            .bind::<Array<Nullable<Integer>>, _>(ids)
            .get_result::<TextRow>(self.connection)?
            .text)
    }

    pub(super) fn described_terms(&mut self, terms: &Terms) -> Result<Vec<String>> {
        let class = terms.service_class_id.map(|id| self.class_names(&[Some(id)])).transpose()?;
        let allowed = terms.allowed_class_ids.as_ref().map(|ids| self.class_names(ids)).transpose()?;
        let parts = [
            terms.price_list_id.map(|id| self.list_name(id)).transpose()?.map(|name| format!("list {name}")),
            terms.discount_percent.map(|percent| format!("{percent}% off")),
            terms.monthly_minimum.map(|amount| format!("minimum {amount}")),
            terms.upfront.map(|amount| format!("upfront {amount}")),
            terms.monthly_grant.map(|amount| format!("a grant of {amount} a month")),
            terms.grant_months.map(|months| format!("grant_months {months}")),
            class.map(|name| format!("class {name}")),
            terms.class_price.map(|price| format!("at {price} a month")),
            allowed.map(|names| format!("may ask for: {names}")),
            terms
                .until
                .map(|until| self.local_text(until))
                .transpose()?
                .map(|until| format!("until {until}")),
        ];
        Ok(parts.into_iter().flatten().collect())
    }
}
