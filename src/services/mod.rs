//! Services: finding them, and the changes in their lives.

pub mod changes;
pub mod listing;

use diesel::prelude::*;

use crate::db::folded;
use crate::db::schema::service_refs;
use crate::db::staging::Import;
use crate::error::{Error, Result};
use crate::tabular::{Column, Kind};

pub const CAPACITY_GB: Kind = Kind::Decimal { may_be_zero: true, max: 1_000_000_000 };
pub const RAM_GB: Kind = Kind::Decimal { may_be_zero: false, max: 1_000_000 };
pub const COUNT: Kind = Kind::Whole { min: 1, max: 100_000 };

pub const IMPORT: Import = Import {
    noun: "service",
    columns: &[
        Column::required("ref", Kind::Label),
        Column::required("client", Kind::Email),
        Column::required("kind", Kind::Choice(&["storage", "vps", "app"])),
        Column::required("city", Kind::Label),
        Column::required("started_at", Kind::Moment),
        Column::optional("cancelled_at", Kind::Moment),
        Column::optional("billed_until", Kind::Moment),
        Column::optional("plan", Kind::Label),
        Column::optional("disk_type", Kind::Label),
        Column::optional("tariff", Kind::Label),
        Column::optional("capacity_gb", CAPACITY_GB),
        Column::optional("vcpus", COUNT),
        Column::optional("ram_gb", RAM_GB),
        Column::optional("os", Kind::Label),
        Column::optional("gpus", Kind::Text),
        Column::optional("backend", Kind::Label),
        Column::optional("max_instances", COUNT),
    ],
    fills: "service_refs, services, configurations, storage_configurations, vps_configurations, \
            app_configurations, cancellations",
};

#[derive(Clone, Copy, Debug, Queryable)]
pub struct ServiceKey {
    pub client_id: i64,
    pub service_id: i64,
}

pub fn find(connection: &mut PgConnection, service_ref: &str) -> Result<ServiceKey> {
    service_refs::table
        .filter(folded(service_refs::name).eq(folded(service_ref.trim())))
        .select((service_refs::client_id, service_refs::service_id))
        .first(connection)
        .optional()?
        .ok_or_else(|| Error::NotFound(format!("no service has the ref {service_ref:?}")))
}

/// The rows of a fact table that belong to a service.
macro_rules! all_facts {
    ($table:ident, $service:expr) => {
        $table::table
            .filter($table::client_id.eq($service.client_id))
            .filter($table::service_id.eq($service.service_id))
    };
}

/// Those of them that are not void.
macro_rules! live_facts {
    ($table:ident, $service:expr) => {
        $crate::services::all_facts!($table, $service).filter($table::void_reason.is_null())
    };
}
pub(crate) use {all_facts, live_facts};
