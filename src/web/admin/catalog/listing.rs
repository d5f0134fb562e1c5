//! The catalog's first page, and a page for each section: what holds now, what is coming, and what held before.

use serde_json::Value;

use super::editing::{billing_of, catalog_at, names_in, text};
use super::sections::{self, GROUPS, Section};
use super::terms;
use crate::domain::pages::catalog::{
    self, AgreementRow, CatalogItem, DatedPrice, PolicyRow, PriceListRow, PromotionRow,
};
use crate::values::kinds::PlanBilling;
use crate::web::posted::query_string;
use crate::web::prelude::*;
use crate::web::ui::{Ui, capitalised};

const SHOWN_HISTORY: usize = 100;

pub fn routes() -> Vec<Route> {
    routes![overview, section]
}

/// The prices of one item that change at one time.
struct Coming {
    prices: Vec<DatedPrice>,
    /// Whether these are a new item's first prices, which can be changed but not called off.
    is_start: bool,
}

impl Coming {
    /// The soonest first.
    fn among(prices: &[DatedPrice], items: &[CatalogItem]) -> Vec<Self> {
        let mut prices =
            Vec::from_iter(prices.iter().filter(|price| price.is_coming && price.is_change()).cloned());
        prices.sort_by_key(|price| {
            (price.valid_from, price.list.clone(), price.section.clone(), price.item.clone())
        });
        let starts = |price: &DatedPrice| {
            let is_its_start = |item: &CatalogItem| {
                price.is_of("default", &item.section, &item.name) && item.starts_at == Some(price.since)
            };
            let is_first_seller =
                price.section == "seller" && price.term == "name" && price.earlier.is_none();
            is_first_seller || items.iter().any(is_its_start)
        };
        let same_change = |one: &DatedPrice, next: &DatedPrice| {
            one.valid_from == next.valid_from && next.is_of(&one.list, &one.section, one.name())
        };
        prices
            .chunk_by(same_change)
            .map(|prices| Self { is_start: prices.iter().any(starts), prices: prices.into() })
            .collect()
    }

    fn edit_address(&self) -> String {
        let (price, mut address) = (&self.prices[0], edit_address(&self.prices[0]));
        if !self.is_start {
            address += &query("&", &[("replacing", &price.valid_from.to_rfc3339())]);
        }
        address
    }

    fn remove_address(&self) -> String {
        let price = &self.prices[0];
        let path = sections::setting(price.own_list(), &price.section, price.name());
        query("/admin/catalog/call-off?", &[("from", &price.valid_from.to_rfc3339()), ("path", &path)])
    }
}

fn query(start: &str, pairs: &[(&str, &str)]) -> String {
    format!("{start}{}", query_string(pairs))
}

fn edit_address(price: &DatedPrice) -> String {
    match price.own_list() {
        Some(list) => query(
            "/admin/catalog/list_prices?",
            &[("name", list), ("of", &sections::setting(None, &price.section, price.name()))],
        ),
        None => query(&format!("/admin/catalog/{}?", price.section), &[("name", price.name())]),
    }
}

/// Whose price it is, such as "Disk type ssd" or "Apps, in edu".
fn owner(ui: &Ui, price: &DatedPrice) -> Result<String> {
    let name = Section::find(&price.section)?.entry_title(ui, price.name());
    Ok(price.own_list().map_or(name.clone(), |list| format!("{name}, in {list}")))
}

#[derive(Template)]
#[template(path = "admin/catalog/overview.html")]
struct OverviewPage {
    items: Vec<CatalogItem>,
    coming: Vec<Coming>,
    agreements: Vec<AgreementRow>,
    catalog: Value,
}

impl OverviewPage {
    fn count(&self, section: &Section) -> Option<usize> {
        let listed = &self.catalog[section.key];
        let named = listed.as_object().map(serde_json::Map::len).or(listed.as_array().map(Vec::len));
        let items = self.items.iter().filter(|item| item.section == section.key).count();
        section.has_items().then(|| items.max(named.unwrap_or(0)))
    }
}

#[get("/catalog")]
async fn overview(staff: Admin<'_>) -> Reply {
    fn page(visit: &mut Visit<'_>) -> Result<Reply> {
        let items = catalog::items(visit.db, visit.now)?;
        let coming = Coming::among(&catalog::prices(visit.db, visit.now)?, &items);
        let agreements =
            catalog::agreements(visit.db, visit.now)?.into_iter().filter(|row| row.is_coming).collect();
        let catalog = catalog_at(visit, visit.now)?;
        visit.show(OverviewPage { items, coming, agreements, catalog })
    }
    staff.run(page).await
}

enum Content {
    Items(Vec<CatalogItem>),
    Prices,
    PriceLists(Vec<PriceListRow>),
    Agreements(Vec<AgreementRow>),
    Promotions(Vec<PromotionRow>),
    Policies(Vec<PolicyRow>),
    Seller,
    Numbers,
    Vat,
}

#[derive(Template)]
#[template(path = "admin/catalog/section.html")]
struct SectionPage {
    section: &'static Section,
    content: Content,
    coming: Vec<Coming>,
    /// Newest first.
    prices: Vec<DatedPrice>,
    /// The section as the catalog's file has it now.
    stated: Value,
}

impl SectionPage {
    fn price(&self, ui: &Ui, name: &str, term: &str) -> String {
        let stated = |term| {
            catalog::current(&self.prices, self.section.key, name, term).filter(|stated| *stated != "none")
        };
        match (term, stated("tiers"), stated("policy")) {
            ("price", ..) if billing_of(&self.stated[name]) == PlanBilling::Spot => "The spot price".into(),
            ("price", ..) if billing_of(&self.stated[name]) == PlanBilling::Hourly => {
                let cap =
                    stated("monthly_cap").map(|cap| format!(", up to {}", terms::value(ui, "price", cap)));
                let hourly = terms::value(ui, "price", stated("hourly").unwrap_or("0"));
                format!("{hourly} an hour{}", cap.unwrap_or_default())
            }
            ("per_extra_gb", ..) if stated("pool").is_some() => {
                format!("Pool {}", terms::value(ui, "pool", stated("pool").unwrap_or_default()))
            }
            ("counts", ..) => capitalised(&terms::value(ui, term, stated(term).unwrap_or("both"))),
            ("accrual_hours", ..) if stated(term).is_none() => "The period’s".into(),
            ("price", Some(_), _) => {
                terms::any_value(ui, "tiers", &self.stated[name]["tiers"]).replace('\n', " · ")
            }
            ("price", _, Some(policy)) => format!("By the policy {policy}"),
            ("prorate" | "refund_unused", ..) => {
                capitalised(&terms::value(ui, term, stated(term).unwrap_or("false")))
            }
            ("increment_seconds", ..) => terms::value(ui, term, stated(term).unwrap_or("1")),
            _ => terms::value(ui, term, stated(term).unwrap_or("0")),
        }
    }

    /// What an item is, beside its title.
    fn summary(&self, ui: &Ui, item: &CatalogItem) -> String {
        let entry = &self.stated[&item.name];
        let name = Some(item.name.clone()).filter(|name| name != ui.title(&item.section, name));
        let details = match self.section.key {
            "plans" => {
                let term = entry["months"].as_str().map(|months| format!("{months}-month term"));
                ui.size(entry).into_iter().chain(term).collect()
            }
            "meters" => vec![match entry["unit"].as_str() {
                Some(unit) => format!("{}, priced per {unit}", capitalised(text(&entry["kind"]))),
                None => capitalised(text(&entry["kind"])),
            }],
            _ => Vec::from_iter(item.country.as_ref().map(|country| ui.country(country))),
        };
        Vec::from_iter(details.into_iter().chain(name.map(|name| format!("ID: {name}")))).join(" · ")
    }

    fn is_retired(&self, name: &str) -> bool {
        self.stated[name]["retired"] == "true"
    }

    fn has_spot_plans(&self) -> bool {
        names_in(&self.stated).any(|name| billing_of(&self.stated[name]) == PlanBilling::Spot)
    }

    fn listed(&self, list: &PriceListRow) -> Vec<&DatedPrice> {
        let is_stated = |price: &&DatedPrice| !["inherit", "none"].contains(&&*price.stated);
        self.prices
            .iter()
            .filter(|price| price.list == list.name && price.is_current)
            .filter(is_stated)
            .collect()
    }

    fn history(&self) -> Vec<&DatedPrice> {
        self.prices.iter().filter(|price| !price.is_coming && price.is_change()).take(SHOWN_HISTORY).collect()
    }
}

#[get("/catalog/sections/<section>")]
async fn section(staff: Admin<'_>, section: Text) -> Reply {
    fn page(visit: &mut Visit<'_>, key: Text) -> Result<Reply> {
        let (section, now) = (Section::find(&key)?, visit.now);
        let (mut items, mut prices) = (catalog::items(visit.db, now)?, catalog::prices(visit.db, now)?);
        prices.retain(|price| {
            price.own_list().map_or(price.section == section.key, |_| section.key == "price_lists")
        });
        let coming = Coming::among(&prices, &items);
        items.retain(|item| {
            item.section == section.key
                && item
                    .starts_at
                    .is_none_or(|_| !coming.iter().any(|coming| coming.prices[0].name() == item.name))
        });
        let content = match section.key {
            "price_lists" => Content::PriceLists(catalog::price_lists(visit.db)?),
            "agreements" => Content::Agreements(catalog::agreements(visit.db, now)?),
            "promotions" => Content::Promotions(catalog::promotions(visit.db, now)?),
            "policies" => Content::Policies(catalog::policies(visit.db, now)?),
            "vat" => Content::Vat,
            "seller" => Content::Seller,
            "numbers" => Content::Numbers,
            _ if section.has_items() => Content::Items(items),
            _ => Content::Prices,
        };
        let stated = catalog_at(visit, now)?[section.key].take();
        visit.show(SectionPage { section, content, coming, prices, stated })
    }
    staff.run_on(section, page).await
}
