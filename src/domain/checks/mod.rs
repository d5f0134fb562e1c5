//! Tests a live installation against what Tarifa guarantees. It only reads. The rules are in `sql/checks`.

pub mod alerts;
mod damage;
pub mod gauges;

use chrono::NaiveDate;
use diesel::prelude::*;
use diesel::sql_types::{Array, BigInt, Date, Nullable, Timestamptz};
use indicatif::ProgressBar;

use crate::db::schema::{clients, invoices};
use crate::db::{self, TextRow};
use crate::domain::evidence;
use crate::offline::verify::{Evidence, check};
use crate::values::clock::Instant;
use crate::values::error::{Error, Result};
use crate::values::ids::ClientId;

/// Views in the schema `checks`.
const RULES_OF_THE_BOOKS: [&str; 6] = [
    "numbers_have_no_gaps",
    "documents_add_up",
    "documents_are_posted_once",
    "the_ledger_balances",
    "payments_are_booked_once",
    "cards_are_charged_once",
];
/// Functions in that schema, each with its arguments: `$1` is some clients' ids, and `$2` is now.
const RULES_OF_USAGE: [(&str, &str); 3] =
    [("sums_match_events", "$1"), ("records_are_summed", "$1"), ("usage_is_billed_once", "$1, $2")];
const CLIENTS_AT_ONCE: usize = 200;

pub struct Finding {
    pub rule: String,
    pub faults: Vec<String>,
    /// What it lists may be intended, so it is for a person to look at, and does not fail the check.
    pub is_doubtful: bool,
}

/// A query for what breaks a rule. `$1` is now, and `$2` the first day to check.
struct Rule {
    name: &'static str,
    query: &'static str,
    is_doubtful: bool,
}

impl Rule {
    const fn must(name: &'static str, query: &'static str) -> Self {
        Self { name, query, is_doubtful: false }
    }

    const fn should(name: &'static str, query: &'static str) -> Self {
        Self { name, query, is_doubtful: true }
    }
}

const OTHER_RULES: &[Rule] = &[
    Rule::must(
        "later numbers have later dates",
        "SELECT fault FROM checks.later_numbers_have_later_dates WHERE coalesce(issued_on >= $2, true)",
    ),
    Rule::must(
        "no periodic job is put off",
        "SELECT format('%s is put off until %s', job, run_at) FROM checks.late_jobs($1) WHERE run_at > $1",
    ),
    Rule::should(
        "no periodic job is late",
        "SELECT format('%s has been due since %s', job, run_at) FROM checks.late_jobs($1) WHERE run_at < $1",
    ),
    Rule::should(
        "live books hold no test payment",
        "SELECT format('%s of %s was paid in test mode', reference, amount) FROM payments
        WHERE NOT is_live AND EXISTS (SELECT FROM live_gateways)",
    ),
];

/// Every rule, with what breaks it. Only documents issued since that date are recomputed from their evidence.
pub fn run(
    connection: &mut PgConnection,
    since: Option<NaiveDate>,
    now: Instant,
    progress: &ProgressBar,
) -> Result<Vec<Finding>> {
    let client_ids: Vec<i64> = clients::table.select(clients::id).order(clients::id).load(connection)?;
    let mut issued = invoices::table.select((invoices::client_id, invoices::number)).into_boxed();
    if let Some(since) = since {
        issued = issued.filter(invoices::issued_on.ge(since));
    }
    let documents: Vec<(ClientId, String)> = issued.order(invoices::id).load(connection)?;
    progress.set_length((RULES_OF_USAGE.len() * client_ids.len() + documents.len()) as u64);

    let mut findings = Vec::new();
    let mut found = |rule: &str, faults| {
        findings.push(Finding { rule: rule.replace('_', " "), faults, is_doubtful: false })
    };
    for rule in RULES_OF_THE_BOOKS {
        let query = diesel::sql_query(format!("SELECT fault AS text FROM checks.{rule} ORDER BY fault"));
        found(rule, query.load::<TextRow>(connection)?.into_iter().map(|row| row.text).collect());
    }
    for (rule, arguments) in RULES_OF_USAGE {
        let mut faults = Vec::new();
        for some in client_ids.chunks(CLIENTS_AT_ONCE) {
            let query = diesel::sql_query(format!("SELECT checks.{rule}({arguments}) AS text"));
            let query = query.bind::<Array<BigInt>, _>(some).bind::<Timestamptz, _>(now);
            let rows = db::in_snapshot(connection, |connection| Ok(query.load::<TextRow>(connection)?))?;
            faults.extend(rows.into_iter().map(|row| row.text));
            progress.inc(some.len() as u64);
        }
        found(rule, faults);
    }
    let mut faults = Vec::new();
    for (client_id, number) in &documents {
        let own = faults_in_document(connection, *client_id, number)?;
        faults.extend(own.iter().map(|fault| format!("{number}: {fault}")));
        progress.inc(1);
    }
    found("documents follow from their evidence", faults);
    for &Rule { name, query, is_doubtful } in OTHER_RULES.iter().chain(damage::RULES) {
        let query = diesel::sql_query(format!("SELECT * FROM ({query}) AS found (text) ORDER BY text"));
        let rows: Vec<TextRow> =
            query.bind::<Timestamptz, _>(now).bind::<Nullable<Date>, _>(since).load(connection)?;
        let faults = rows.into_iter().map(|row| row.text).collect();
        findings.push(Finding { rule: name.into(), faults, is_doubtful });
    }
    findings.push(damage::unreachable_emails(connection)?);
    Ok(findings)
}

fn faults_in_document(
    connection: &mut PgConnection,
    client_id: ClientId,
    number: &str,
) -> Result<Vec<String>> {
    let json = evidence::unsigned(connection, client_id, number)?;
    match Evidence::parse(&json).and_then(|evidence| check::recompute(&evidence)) {
        Ok(verdict) => Ok(verdict.faults),
        Err(Error::Refused(cause)) => Ok(vec![cause.to_string()]),
        Err(other) => Err(other),
    }
}
