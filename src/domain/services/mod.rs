//! Services: finding them, and the changes in their lives.

pub mod addons;
pub mod bids;
pub mod changes;
pub mod directory;
pub mod projects;

use diesel::prelude::*;
use diesel::sql_types::{BigInt, Jsonb, Text, Timestamptz};
use strum::VariantNames;

use crate::db::folded;
use crate::db::rows::{query, rows};
use crate::db::schema::service_refs;
use crate::db::staging::Import;
use crate::domain::catalog::spot_prices::PRICE;
use crate::domain::catalog::{MAX_CAPACITY_GB, MAX_COUNT, MAX_RAM_GB};
use crate::domain::clients::CLIENT_HEADINGS;
use crate::values::clock::Instant;
use crate::values::error::{Result, refusal};
use crate::values::ids::{ClientId, ServiceId};
use crate::values::kinds::ServiceKind;
use crate::values::tabular::{Column, Kind};

pub const CAPACITY_GB: Kind = Kind::Decimal { may_be_zero: true, max: MAX_CAPACITY_GB };
pub const RAM_GB: Kind = Kind::Decimal { may_be_zero: false, max: MAX_RAM_GB };
pub const COUNT: Kind = Kind::Whole { min: 1, max: MAX_COUNT };

pub const IMPORT: Import = Import {
    noun: "service",
    columns: &[
        Column::required("ref", Kind::Label).also_called("domain hostname | serviceid id"),
        Column::required("client", Kind::Client).also_called(CLIENT_HEADINGS),
        Column::required("kind", Kind::Choice(ServiceKind::VARIANTS)),
        Column::required("city", Kind::Label),
        Column::required("started_at", Kind::Moment).also_called("registrationdate signupdate startdate"),
        Column::optional("cancelled_at", Kind::Moment)
            .also_called("terminationdate cancellationdate enddate")
            .zeros_mean_none(),
        Column::optional("billed_until", Kind::Moment).also_called("nextinvoicedate nextduedate paiduntil"),
        Column::optional("plan", Kind::Label).also_called("productservice product package"),
        Column::optional("disk_type", Kind::Label),
        Column::optional("tariff", Kind::Label),
        Column::optional("capacity_gb", CAPACITY_GB),
        Column::optional("vcpus", COUNT),
        Column::optional("ram_gb", RAM_GB),
        Column::optional("os", Kind::Label),
        Column::optional("gpus", Kind::Text),
        Column::optional("backend", Kind::Label),
        Column::optional("max_instances", COUNT),
        Column::optional("plan_price", PRICE).of_money().also_called("recurringamount"),
        Column::optional("term_months", Kind::Parsed(term_in_months))
            .also_called("billingcycle abrechnungszyklus"),
        Column::optional("addons", Kind::Text),
        Column::optional("max_bid", PRICE).of_money(),
        Column::optional("restart", Kind::Parsed(yes_or_no)),
        Column::optional("project", Kind::Label),
    ],
    fills: "service_refs, services, configurations, storage_configurations, vps_configurations, \
            app_configurations, cancellations, addon_switches, bids, projects, project_services",
};

/// Other systems name a term. A word that is not known here is kept as it is, and is compared with no plan.
fn term_in_months(text: &str) -> Result<String, String> {
    let months = match text.to_lowercase().replace([' ', '-'], "").as_str() {
        "monthly" | "monatlich" => "1",
        "quarterly" | "vierteljährlich" => "3",
        "semiannually" | "halbjährlich" => "6",
        "annually" | "yearly" | "jährlich" => "12",
        "biennially" => "24",
        "triennially" => "36",
        "onetime" | "freeaccount" => "0",
        _ => text,
    };
    Ok(months.into())
}

/// Spreadsheets write a truth in their own language.
fn yes_or_no(text: &str) -> Result<String, String> {
    match text.to_lowercase().as_str() {
        "true" | "yes" | "1" | "wahr" | "ja" | "verdadeiro" | "sim" => Ok("true".into()),
        "false" | "no" | "0" | "falsch" | "nein" | "falso" | "não" => Ok("false".into()),
        _ => Err("it must be true or false".into()),
    }
}

#[derive(Clone, Copy, Debug, Queryable, QueryableByName)]
#[diesel(table_name = service_refs)]
pub struct ServiceKey {
    pub client_id: ClientId,
    pub service_id: ServiceId,
}

pub fn find(connection: &mut PgConnection, service_ref: &str) -> Result<ServiceKey> {
    service_refs::table
        .filter(folded(service_refs::ref_).eq(folded(service_ref.trim())))
        .select((service_refs::client_id, service_refs::service_id))
        .first(connection)
        .optional()?
        .ok_or_else(|| refusal!(UnknownService { service: service_ref.into() }))
}

/// A service as it is configured at an instant, or at its start if that is later.
#[derive(QueryableByName)]
pub struct Service {
    #[diesel(sql_type = Text)]
    pub name: String,
    #[diesel(sql_type = Text)]
    pub kind: ServiceKind,
    /// Each part of the configuration as text, under its name in files.
    #[diesel(sql_type = Jsonb)]
    pub size: serde_json::Value,
}

pub fn get(connection: &mut PgConnection, service_id: ServiceId, at: Instant) -> Result<Service> {
    let query = "
        SELECT ref AS name, service_kind AS kind,
            services.size_at(client_id, service_id, greatest($2, started_at)) AS size
        FROM services.directory
        WHERE service_id = $1";
    let found = diesel::sql_query(query)
        .bind::<BigInt, _>(service_id)
        .bind::<Timestamptz, _>(at)
        .get_result(connection);
    found.optional()?.ok_or_else(|| refusal!(NotFound))
}

rows! {
    /// A client who pays a price, and the item that the price belongs to.
    pub struct Payer {
        pub client_id: ClientId,
        pub section: String,
        pub item: Option<String>,
    }
}

/// Those who would be charged this one of the catalog's own prices at that instant, or later.
pub fn clients_paying(
    connection: &mut PgConnection,
    item_id: i32,
    term: &str,
    at: Instant,
) -> Result<Vec<Payer>> {
    query("SELECT * FROM catalog.clients_paying($1, $2, $3)")
        .with(item_id)
        .with(term)
        .with(at)
        .all(connection)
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
        $crate::domain::services::all_facts!($table, $service).filter($table::void_reason.is_null())
    };
}
pub(crate) use {all_facts, live_facts};

/// Rating this many takes long enough that the pages leave out what would rate them all again and again.
const MANY: i64 = 500;

/// Whether the client has at least `MANY` services that are not cancelled.
pub fn are_many(connection: &mut PgConnection, client_id: ClientId, now: Instant) -> Result<bool> {
    rows! {
        struct Alive {
            count: i64,
        }
    }
    let sql = "
        SELECT count(*) FROM rating.service_lives
        WHERE client_id = $1 AND coalesce(cancelled_at > $2, true)";
    Ok(query(sql).with(client_id).with(now).one::<Alive>(connection)?.count >= MANY)
}
