//! The views and functions of `sql/`, embedded, and running them.

use std::collections::BTreeSet;

use diesel::PgConnection;
use diesel::connection::SimpleConnection;

use super::holds;
use crate::values::error::{Error, Result};

macro_rules! sql_files {
    ($($name:literal),+ $(,)?) => {
        &[$(($name, include_str!(concat!("../../sql/", $name, ".sql")))),+]
    };
}

/// In order of dependence.
const SQL_FILES: &[(&str, &str)] = sql_files![
    "store/read_events",
    "store/counts",
    "store/write_events",
    "store/imported",
    "store/sessions",
    "store/rebuilding",
    "store/levels",
    "store/prefetch",
    "store/commits",
    "rating/arithmetic",
    "rating/rules",
    "rating/calendar",
    "rating/agreements",
    "rating/scope",
    "rating/prices",
    "rating/price_lists",
    "rating/policies",
    "rating/periods",
    "rating/parts",
    "rating/increments",
    "rating/running_time",
    "rating/instances",
    "rating/spot",
    "rating/plan_hours",
    "rating/storage",
    "rating/sums",
    "rating/traffic",
    "rating/traffic_pools",
    "rating/meter_quantities",
    "rating/meters",
    "rating/plans",
    "rating/addons",
    "rating/many_rates",
    "rating/service_levels",
    "rating/agreed_periods",
    "rating/vat",
    "rating/vat_ids",
    "rating/worksheet",
    "rating/inputs",
    "formulas/01_hourly_rates",
    "formulas/02_instances",
    "formulas/03_storage",
    "formulas/04_meters",
    "formulas/05_plans",
    "formulas/06_hourly_plans",
    "formulas/07_service_classes",
    "formulas/08_lines_by_rate",
    "formulas/09_setup_fees",
    "formulas/10_addons",
    "formulas/11_lines",
    "formulas/12_traffic_pools",
    "formulas/13_service_level_credits",
    "formulas/14_agreements",
    "formulas/15_service_costs",
    "formulas/16_vat",
    "formulas/17_client_totals",
    "formulas/18_promotions",
    "formulas/columns",
    "clients/standing",
    "clients/names",
    "clients/countries",
    "clients/addresses",
    "webhooks/announce",
    "ledger/post",
    "ledger/as_of",
    "ledger/replacements",
    "ledger/invoice_parts",
    "ledger/standing",
    "ledger/charges",
    "ledger/write_offs",
    "ledger/settle",
    "ledger/grants",
    "ledger/credit_notes",
    "ledger/reissues",
    "ledger/invoice_states",
    "ledger/statements",
    "services/directory",
    "services/projects",
    "services/configurations",
    "services/retired",
    "services/announce",
    "services/addons",
    "services/bids",
    "services/resize",
    "services/order",
    "services/pending_orders",
    "services/billed_until",
    "catalog/stating",
    "catalog/scheduled",
    "catalog/payers",
    "catalog/classes",
    "catalog/plans",
    "catalog/checks",
    "catalog/spot_prices",
    "catalog/export",
    "billing/line_types",
    "billing/wording",
    "billing/english",
    "billing/rated_lines",
    "billing/corrections",
    "billing/unbilled",
    "billing/numbers",
    "billing/headings",
    "billing/e_invoices",
    "billing/freeze",
    "billing/issue",
    "billing/credit_offsets",
    "billing/creditable",
    "billing/credit",
    "billing/one_off",
    "billing/reissue",
    "billing/plans",
    "billing/overbilled_terms",
    "billing/skipping",
    "billing/pattern_changes",
    "billing/sample",
    "billing/clock",
    "billing/arrivals",
    "billing/close",
    "billing/running_bill",
    "billing/pools",
    "billing/backtest",
    "billing/estimate",
    "billing/carrying_over",
    "billing/opening_balances",
    "billing/tax_parts",
    "billing/earned",
    "billing/split_entries",
    "billing/focus_charges",
    "credit/available",
    "credit/budgets",
    "credit/watch",
    "credit/resume",
    "credit/grants",
    "credit/promotions",
    "payments/receive",
    "payments/states",
    "payments/cards",
    "payments/matching",
    "payments/bank",
    "payments/statement_gaps",
    "payments/mandates",
    "payments/debit_files",
    "payments/debit_outcomes",
    "payments/payers",
    "payments/refunds",
    "payments/chargebacks",
    "payments/arrears",
    "usage/locks",
    "usage/sessions",
    "usage/levels",
    "usage/sums",
    "usage/records",
    "usage/late",
    "usage/follow",
    "usage/reading",
    "usage/receive",
    "usage/pending",
    "usage/held",
    "usage/running",
    "usage/facts",
    "usage/nova",
    "usage/named",
    "usage/unbilled",
    "usage/report",
    "import/faults",
    "import/clients",
    "import/services",
    "import/sessions",
    "import/transfers",
    "import/spot_prices",
    "import/payments",
    "import/known_entries",
    "import/booking_entries",
    "import/statements",
    "import/bank_rows",
    "import/mandates",
    "import/invoices",
    "import/balances",
    "import/cards",
    "import/projects",
    "evidence/facts",
    "evidence/plans",
    "evidence/hosting",
    "evidence/terms",
    "evidence/document",
    "checks/books",
    "checks/usage",
    "checks/jobs",
    "checks/damage",
    "checks/alerts",
    "checks/gauges",
    "reports/invoices",
    "reports/ledger",
    "reports/payments",
    "reports/bank",
    "reports/vat",
    "reports/vat_returns",
    "reports/revenue",
    "reports/accounting",
    "reports/as_of",
    "reports/focus",
    "reports/attention",
    "reports/unbilled_usage",
    "reports/facts",
    "reports/hosting",
    "reports/events",
    "reports/service_levels",
    "reports/promotions",
    "reports/projects",
    "personal_data/change_email",
    "personal_data/export",
    "personal_data/erase_person",
    "personal_data/erase_client",
    "pages/services",
    "pages/search",
    "pages/prices",
    "pages/costs",
    "pages/charts",
    "pages/timeline",
    "pages/accounting_model",
    "pages/month_end",
    "pages/matching",
];

pub const UNINSTALL: &str = include_str!("../../sql/uninstall.sql");
const KEPT_PLANS: &[(&str, &str)] = sql_files!["kept_plans"];
const DISTRIBUTE: &[(&str, &str)] = sql_files!["citus/distribute", "citus/guard_shards"];
/// They adapt `store` to a distributed installation.
const CITUS_FILES: &[(&str, &str)] = sql_files![
    "citus/read_events",
    "citus/counts",
    "citus/write_events",
    "citus/imported",
    "citus/sessions",
    "citus/rebuilding",
    "citus/levels",
    "citus/prefetch",
    "citus/write_views",
    "citus/commits"
];
pub const IS_DISTRIBUTED: &str =
    "EXISTS (SELECT FROM pg_tables WHERE (schemaname, tablename) = ('shards', 'events'))";

pub fn all_text() -> String {
    [SQL_FILES, CITUS_FILES, KEPT_PLANS].concat().iter().map(|(_, sql)| *sql).collect()
}

/// The views that accountants may build on.
pub fn public_views() -> Vec<&'static str> {
    let views = SQL_FILES.iter().flat_map(|(_, sql)| sql.split("CREATE OR REPLACE VIEW ").skip(1));
    views
        .filter_map(|rest| rest.split(' ').next())
        .filter(|name| name.starts_with("reports.") || name.starts_with("formulas."))
        .collect()
}

pub fn uninstall(connection: &mut PgConnection) -> Result<()> {
    run_locally(connection, &[("uninstall", UNINSTALL)])
}

pub fn move_to_workers(connection: &mut PgConnection) -> Result<()> {
    run(connection, DISTRIBUTE)
}

/// One for each folder.
pub fn schemas() -> Vec<&'static str> {
    Vec::from_iter(BTreeSet::from_iter(SQL_FILES.iter().filter_map(|(name, _)| name.split('/').next())))
}

/// The next upgrade drops each internal schema, and accountants can read all of `formulas`. So neither may take over
/// a schema that someone else made.
fn creating_schema(name: &str) -> String {
    let comment = match name {
        "reports" => return "CREATE SCHEMA IF NOT EXISTS reports;".into(),
        "formulas" => "How Tarifa works out a bill",
        _ => "Internal to Tarifa",
    };
    format!(
        "SELECT refuse('schema_name_is_free', 'Tarifa needs the schema name `{name}`; rename yours')
        FROM pg_namespace
        WHERE nspname = '{name}' AND obj_description(oid, 'pg_namespace') IS DISTINCT FROM '{comment}';
        CREATE SCHEMA IF NOT EXISTS {name};
        COMMENT ON SCHEMA {name} IS '{comment}';"
    )
}

pub fn install(connection: &mut PgConnection) -> Result<()> {
    let creating: String = schemas().into_iter().map(creating_schema).collect();
    run_locally(connection, &[("its schemas", &creating)])?;
    run_locally(connection, SQL_FILES)?;
    if holds(connection, IS_DISTRIBUTED)? {
        run_locally(connection, CITUS_FILES)?;
    }
    run_locally(connection, KEPT_PLANS)
}

/// Citus would otherwise copy each view and function to its workers, which need none of them.
fn run_locally(connection: &mut PgConnection, files: &[(&str, &str)]) -> Result<()> {
    connection.batch_execute("SET LOCAL citus.enable_ddl_propagation = off")?;
    run(connection, files)?;
    Ok(connection.batch_execute("SET LOCAL citus.enable_ddl_propagation = on")?)
}

fn run(connection: &mut PgConnection, files: &[(&str, &str)]) -> Result<()> {
    files.iter().try_for_each(|(name, sql)| {
        connection.batch_execute(sql).map_err(|cause| match Error::from(cause) {
            Error::Database(cause) => Error::Unavailable(format!("cannot install sql/{name}.sql: {cause}")),
            refusal => refusal,
        })
    })
}
