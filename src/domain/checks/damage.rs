//! Looks for what release 0.1.0 could store by mistake. `docs/upgrading.md` says how to mend each kind.

use diesel::prelude::*;

use super::{Finding, Rule};
use crate::db::schema::users;
use crate::values::error::Result;
use crate::values::tabular::Kind;

pub const RULES: &[Rule] = &[
    Rule::must("staff chose their own passwords", "TABLE checks.staff_with_imported_passwords"),
    Rule::must("no record is dated ahead", "SELECT fault FROM checks.records_dated_ahead($1)"),
    Rule::must("nothing is due on a written-off invoice", "TABLE checks.reopened_write_offs"),
    Rule::should(
        "no document is dated ahead",
        "SELECT format('%s is dated %s', number, issued_on) FROM invoices WHERE issued_on > rating.today($1) + 1",
    ),
    Rule::should("payments recover bad debts", "TABLE checks.unrecovered_write_offs"),
    Rule::should("no receipt hides another", "TABLE checks.placeholder_receipts"),
    Rule::should("no line is credited above its cost", "TABLE checks.overcredited_lines"),
    Rule::should("billed terms have their discounts", "TABLE checks.undiscounted_terms"),
    Rule::should("items have prices from their start", "TABLE checks.items_without_first_prices"),
    Rule::should("VAT ids have a possible form", "TABLE checks.impossible_vat_ids"),
    Rule::should("no cancelled machine runs", "TABLE checks.cancelled_machines_that_run"),
];

pub fn unreachable_emails(connection: &mut PgConnection) -> Result<Finding> {
    let emails: Vec<String> = users::table.select(users::email).order(users::email).load(connection)?;
    let faults = emails.into_iter().filter(|email| Kind::Email.read_argument(email).is_err()).collect();
    Ok(Finding { rule: "mail can reach each address".into(), faults, is_doubtful: true })
}
