//! The catalog's sections, in the staff's words.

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

const PRODUCTS: [Section; 12] = [
    Section {
        key: "plans",
        title: "Plans",
        noun: "plan",
        about: "A fixed size, paid ahead for each term or billed by the hour.",
        columns: &["price"],
    },
    Section {
        key: "addons",
        title: "Add-ons",
        noun: "add-on",
        about: "Extras that customers switch on, for a monthly fee or else a share of the service’s price.",
        columns: &["monthly", "percent"],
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
        key: "traffic_pools",
        title: "Traffic pools",
        noun: "pool",
        about: "A client’s services on a pool’s tariffs share their allowances.",
        columns: &["per_extra_gb", "counts", "accrual_hours"],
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

const DEALS: [Section; 5] = [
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
        key: "promotions",
        title: "Promotions",
        noun: "promotion",
        about: "Codes that give credit or a discount.",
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

const BILLING: [Section; 4] = [
    Section { key: "seller", title: "Seller", noun: "", about: "Who your invoices are from.", columns: &[] },
    Section {
        key: "numbers",
        title: "Invoice numbers",
        noun: "",
        about: "How invoices and credit notes are numbered.",
        columns: &[],
    },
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

    pub fn can_retire(&self) -> bool {
        self.has_items() && (!self.columns.is_empty() || self.key == "promotions")
    }

    /// Such as "Plan small", or "Apps" in a section without items.
    pub fn entry_title(&self, ui: &Ui, name: &str) -> String {
        match self.key {
            _ if name.is_empty() => self.title.into(),
            "vat" => format!("VAT in {}", ui.country(name)),
            _ => format!("{} {}", capitalised(self.noun), ui.title(self.key, name)),
        }
    }

    pub fn address(&self) -> String {
        format!("/admin/catalog/sections/{}", self.key)
    }
}

/// Where an item's prices stand in a catalog file, such as `gpus.t4`.
pub fn setting(list: Option<&str>, section: &str, name: &str) -> String {
    let list = list.into_iter().flat_map(|list| ["price_lists", list]);
    Vec::from_iter(list.chain([section, name]).filter(|key| !key.is_empty())).join(".")
}

/// The title of the entry at such a place.
pub fn title_at(ui: &Ui, setting: &str) -> Option<String> {
    let (section, name) = setting.split_once('.').unwrap_or((setting, ""));
    match name.split_once('.').filter(|_| section == "price_lists") {
        Some((list, entry)) => Some(format!("{}, in {list}", title_at(ui, entry)?)),
        None => Some(Section::find(section).ok()?.entry_title(ui, name)),
    }
}
