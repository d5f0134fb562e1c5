//! The catalog's sections and terms, in the staff's words.

use crate::domain::catalog::Change;
use crate::domain::pages::price_list::{self, Vat};
use crate::web::prelude::*;
use crate::web::ui::{Ui, capitalised};

pub struct Section {
    /// As in the catalog's file.
    pub key: &'static str,
    pub title: &'static str,
    /// What one of its items is called. It is empty where the section has prices but no items.
    pub noun: &'static str,
    pub about: &'static str,
    /// The terms that its list shows.
    pub columns: &'static [&'static str],
}

pub const GROUPS: [(&str, &[Section]); 3] =
    [("Products", &PRODUCTS), ("Deals", &DEALS), ("Billing", &BILLING)];

const PRODUCTS: [Section; 10] = [
    Section {
        key: "plans",
        title: "Plans",
        noun: "plan",
        about: "A fixed size at a fixed price, paid ahead for each term.",
        columns: &["price"],
    },
    Section {
        key: "vps",
        title: "Virtual servers",
        noun: "",
        about: "What a server without a plan costs while it runs.",
        columns: &["per_vcpu_hour", "per_ram_gb_hour", "startup", "increment_seconds", "monthly_cap_hours"],
    },
    Section {
        key: "app",
        title: "Apps",
        noun: "",
        about: "What each instance of an app costs while it runs.",
        columns: &["per_instance_hour", "startup", "increment_seconds", "monthly_cap_hours"],
    },
    Section {
        key: "cities",
        title: "Locations",
        noun: "location",
        about: "Where services run. Each service there pays the regional fee.",
        columns: &["regional_fee"],
    },
    Section {
        key: "disk_types",
        title: "Disks",
        noun: "disk type",
        about: "The kinds of storage that a service can have.",
        columns: &["monthly", "per_gb_month", "per_gb_written"],
    },
    Section {
        key: "tariffs",
        title: "Traffic",
        noun: "tariff",
        about: "How much traffic is included, and what more costs.",
        columns: &["monthly", "included_tb", "per_extra_gb"],
    },
    Section {
        key: "gpus",
        title: "GPUs",
        noun: "GPU",
        about: "Added to a server’s hourly rate.",
        columns: &["hourly"],
    },
    Section {
        key: "operating_systems",
        title: "Operating systems",
        noun: "operating system",
        about: "A licence is added to a server’s hourly rate.",
        columns: &["hourly"],
    },
    Section {
        key: "backends",
        title: "Backends",
        noun: "backend",
        about: "What an app runs on. It is added to each instance’s hourly rate.",
        columns: &["hourly"],
    },
    Section {
        key: "meters",
        title: "Meters",
        noun: "meter",
        about: "Anything else that your platform reports as events.",
        columns: &["price"],
    },
];

const DEALS: [Section; 4] = [
    Section {
        key: "service_classes",
        title: "Service levels",
        noun: "service level",
        about: "What you promise for a monthly fee, and what you credit if you miss it.",
        columns: &["monthly", "availability_percent"],
    },
    Section {
        key: "price_lists",
        title: "Price lists",
        noun: "price list",
        about: "Other prices, for the services that an agreement gives them to.",
        columns: &[],
    },
    Section {
        key: "agreements",
        title: "Agreements",
        noun: "agreement",
        about: "A price list, discount or minimum for some of your clients.",
        columns: &[],
    },
    Section {
        key: "policies",
        title: "Policies",
        noun: "policy",
        about: "Formulas that price a meter’s events.",
        columns: &[],
    },
];

const BILLING: [Section; 3] = [
    Section { key: "seller", title: "Seller", noun: "", about: "Who your invoices are from.", columns: &[] },
    Section {
        key: "vat",
        title: "VAT",
        noun: "VAT rate",
        about: "The rate of each country where you charge VAT.",
        columns: &[],
    },
    Section {
        key: "billing",
        title: "Part months",
        noun: "",
        about: "What is charged when a service begins or ends within a month.",
        columns: &["prorate", "refund_unused"],
    },
];

impl Section {
    pub fn find(key: &str) -> Result<&'static Self> {
        GROUPS
            .iter()
            .flat_map(|(_, sections)| *sections)
            .find(|section| section.key == key)
            .ok_or(refusal!(NotFound))
    }

    pub fn has_items(&self) -> bool {
        !self.noun.is_empty()
    }

    pub fn address(&self) -> String {
        format!("/admin/catalog/sections/{}", self.key)
    }
}

/// The terms that no customer reads, so the language files have no word for them.
const TERMS: [(&str, &str); 11] = [
    ("availability_percent", "Availability promised"),
    ("bandwidth_mbps", "Bandwidth promised"),
    ("delay_ms", "Most delay"),
    ("loss_percent", "Most packet loss"),
    ("quality_credit_percent", "Credit for missing one"),
    ("floor_percent", "Lowest offer in an idle location"),
    ("busy_floor_percent", "Lowest offer in a full one"),
    ("rounds", "Rounds of offers"),
    ("quote_hours", "Hours that an offer lasts"),
    ("credits", "Credits for downtime"),
    ("measurable", "Customers can measure it themselves"),
];

pub fn label(ui: &Ui, term: &str) -> String {
    match TERMS.iter().find(|(known, _)| *known == term) {
        Some((_, label)) => (*label).into(),
        None if ui.has("term", term) || term.starts_with('$') => ui.term_label(term),
        None => capitalised(&term.replace('_', " ")),
    }
}

/// What stands after a term's number.
pub fn unit<'a>(ui: &'a Ui, term: &str) -> &'a str {
    match term.rsplit('_').next() {
        _ if price_list::is_money(term) => ui.currency_mark(),
        Some("percent") => "%",
        Some("mbps") => "Mbit/s",
        Some("ms") => "ms",
        _ => "",
    }
}

/// A term's value, from the text that the catalog gives it.
pub fn value(ui: &Ui, term: &str, stated: &str) -> String {
    let shown = ui.term_value(Vat::default(), term, stated);
    match (term, unit(ui, term)) {
        ("tiers", _) => stated.into(),
        ("monthly_cap_hours", _) if stated == "0" => "no limit".into(),
        _ if price_list::is_money(term) || stated == "inherit" => shown,
        (_, "" | "%") => shown + unit(ui, term),
        (_, unit) => format!("{shown} {unit}"),
    }
}

/// A change's setting, with its values before and after.
pub fn worded(ui: &Ui, change: &Change) -> (String, String, String) {
    let Some(term) = change.term.as_deref() else {
        return (change.setting_in_words(), change.before.clone().unwrap_or_default(), change.after.clone());
    };
    let before = change.before.as_ref().map(|before| value(ui, term, before));
    (label(ui, term), before.unwrap_or_default(), value(ui, term, &change.after))
}

/// Where an item's prices stand in a catalog file, such as `gpus.t4`.
pub fn setting(list: Option<&str>, section: &str, name: &str) -> String {
    let list = list.into_iter().flat_map(|list| ["price_lists", list]);
    Vec::from_iter(list.chain([section, name]).filter(|key| !key.is_empty())).join(".")
}
