//! The catalog as staff see it: what holds now, what is coming, and what held before.

use chrono::NaiveDateTime;
use diesel::PgConnection;
use rust_decimal::Decimal;

use crate::db::rows::{query, rows};
use crate::values::clock::Instant;
use crate::values::error::Result;

rows! {
    pub struct CatalogItem {
        pub section: String,
        /// Empty in a section such as `vps`.
        pub name: String,
        pub country: Option<String>,
        /// Only for one that is not on sale yet.
        pub starts_at: Option<NaiveDateTime>,
    }

    #[derive(Clone)]
    pub struct DatedPrice {
        pub list: String,
        pub section: String,
        pub item: Option<String>,
        pub term: String,
        pub stated: String,
        /// What it replaces.
        pub earlier: Option<String>,
        pub valid_from: Instant,
        pub since: NaiveDateTime,
        pub is_coming: bool,
        pub is_current: bool,
    }

    pub struct PriceListRow {
        pub name: String,
        pub overrides: Option<String>,
    }

    pub struct AgreementRow {
        pub name: String,
        pub parties: String,
        pub valid_from: Instant,
        pub since: NaiveDateTime,
        pub until: Option<NaiveDateTime>,
        pub is_coming: bool,
        pub has_ended: bool,
        pub price_list: Option<String>,
        pub discount_percent: Option<Decimal>,
        pub monthly_minimum: Option<Decimal>,
        pub upfront: Option<Decimal>,
        pub monthly_grant: Option<Decimal>,
        pub service_class: Option<String>,
        pub class_price: Option<Decimal>,
    }

    pub struct PromotionRow {
        pub code: String,
        pub valid_from: Instant,
        pub since: NaiveDateTime,
        pub is_coming: bool,
        pub has_ended: bool,
        /// As a catalog file states them.
        pub terms: serde_json::Value,
        pub uses: i64,
        pub cost: Decimal,
    }

    pub struct PolicyRow {
        pub name: String,
        pub since: NaiveDateTime,
        pub is_coming: bool,
        pub value_names: Vec<String>,
        pub price_names: Vec<String>,
    }
}

impl DatedPrice {
    /// Empty in a section such as `vps`.
    pub fn name(&self) -> &str {
        self.item.as_deref().unwrap_or_default()
    }

    /// None for one of the general prices.
    pub fn own_list(&self) -> Option<&str> {
        Some(&*self.list).filter(|list| *list != "default")
    }

    pub fn is_of(&self, list: &str, section: &str, name: &str) -> bool {
        (&*self.list, &*self.section, self.name()) == (list, section, name)
    }

    /// False for a value that a file only repeated, which is stored too.
    pub fn is_change(&self) -> bool {
        self.earlier.as_ref() != Some(&self.stated)
    }
}

/// One of the general prices, as it holds now.
pub fn current<'a>(prices: &'a [DatedPrice], section: &str, name: &str, term: &str) -> Option<&'a str> {
    let price = prices
        .iter()
        .find(|price| price.is_current && price.term == term && price.is_of("default", section, name));
    price.map(|price| &*price.stated)
}

pub fn items(connection: &mut PgConnection, now: Instant) -> Result<Vec<CatalogItem>> {
    let sql = "
        SELECT
            item.section, coalesce(named.name, '')::text AS name,
            (SELECT country FROM cities WHERE id = item.id) AS country,
            CASE WHEN exists_from > $1 THEN pages.local(exists_from) END AS starts_at
        FROM catalog_items AS item
        LEFT JOIN rating.named_items AS named USING (id)
        WHERE item.section <> 'policies'
        ORDER BY item.section, named.name";
    query(sql).with(now).all(connection)
}

/// Every price, VAT rate, number pattern and detail of the seller that was ever stated, newest first.
/// A `none` is left out unless it ends an earlier value, such as a meter's tiers.
pub fn prices(connection: &mut PgConnection, now: Instant) -> Result<Vec<DatedPrice>> {
    let sql = "
        SELECT *
        FROM (
            SELECT
                price_list AS list, section, item, term, stated, valid_from, pages.local(valid_from) AS since,
                lag(stated) OVER same_term AS earlier,
                valid_from > $1 AS is_coming,
                valid_from <= $1 AND lead(valid_from > $1, 1, true) OVER same_term AS is_current
            FROM (
                SELECT price_list, section, item, term, stated, valid_from FROM reports.prices
                UNION ALL
                SELECT 'default', 'vat', country, 'percent', percent::text, valid_from FROM vat_rates
                UNION ALL
                SELECT 'default', 'seller', NULL, key, coalesce(nullif(value, ''), 'none'), valid_from
                FROM seller_details
                UNION ALL
                SELECT 'default', 'numbers', NULL, kind, pattern, valid_from FROM number_patterns
            ) AS dated
            WINDOW same_term AS (PARTITION BY price_list, section, item, term ORDER BY valid_from)
        ) AS price
        WHERE stated <> 'none' OR earlier <> 'none'
        ORDER BY valid_from DESC, section, item, term";
    query(sql).with(now).all(connection)
}

pub fn price_lists(connection: &mut PgConnection) -> Result<Vec<PriceListRow>> {
    let sql = "
        SELECT DISTINCT ON (list.name)
            list.name::text,
            (SELECT nullif(name::text, 'default') FROM price_lists WHERE id = overrides_id) AS overrides
        FROM price_lists AS list
        JOIN price_list_versions AS version ON version.price_list_id = list.id
        ORDER BY list.name, version.valid_from DESC";
    query(sql).all(connection)
}

/// A row for each version.
pub fn agreements(connection: &mut PgConnection, now: Instant) -> Result<Vec<AgreementRow>> {
    let sql = "
        SELECT
            agreement AS name, left(string_agg(coalesce(party, applies_to), ', ' ORDER BY party), 200) AS parties,
            valid_from, pages.local(valid_from) AS since, pages.local(valid_until) AS until,
            valid_from > $1 AS is_coming, coalesce(valid_until <= $1, false) AS has_ended,
            min(price_list) AS price_list, min(discount_percent) AS discount_percent,
            min(monthly_minimum) AS monthly_minimum, min(upfront) AS upfront, min(monthly_grant) AS monthly_grant,
            min(service_class) AS service_class, min(class_price) AS class_price
        FROM reports.agreements
        GROUP BY agreement, valid_from, valid_until
        ORDER BY has_ended, is_coming DESC, agreement, valid_from DESC";
    query(sql).with(now).all(connection)
}

/// A row for the version that holds now, and for each that is coming.
pub fn promotions(connection: &mut PgConnection, now: Instant) -> Result<Vec<PromotionRow>> {
    let sql = "
        SELECT
            used.code, valid_from::timestamptz, pages.local(valid_from) AS since, valid_from > $1 AS is_coming,
            retired OR coalesce(version.until <= $1 OR version.max_uses <= uses, false) AS has_ended,
            catalog.promotion(version) AS terms, uses, cost
        FROM reports.promotions AS used
        JOIN promotions ON promotions.code = used.code
        JOIN promotion_versions AS version ON promotion_id = promotions.id
        WHERE valid_from >= coalesce((SELECT valid_from FROM credit.promotion_terms(promotions.id, $1)), $1)
        ORDER BY has_ended, used.code, valid_from";
    query(sql).with(now).all(connection)
}

pub fn policies(connection: &mut PgConnection, now: Instant) -> Result<Vec<PolicyRow>> {
    let sql = "
        SELECT DISTINCT ON (policy.name)
            policy.name::text, pages.local(valid_from) AS since, valid_from > $1 AS is_coming, value_names, price_names
        FROM policies AS policy
        JOIN policy_versions AS version ON version.item_id = policy.id
        ORDER BY policy.name, valid_from DESC";
    query(sql).with(now).all(connection)
}
