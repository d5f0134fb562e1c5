//! The numbers that the provider's own books give to the ledger's accounts.

use std::sync::LazyLock;

use diesel::prelude::*;
use regex::Regex;

use crate::db::rows::{query, rows};
use crate::db::schema::{account_numbers, ledger_accounts};
use crate::values::error::{Result, refuse};

/// The accounts into which `billing.split_entries` splits sales and VAT, and those above them.
static BY_TREATMENT: LazyLock<Regex> = LazyLock::new(|| {
    let rate = r"(:[1-9][0-9]?(\.[0-9]*[1-9])?)?";
    let taxed = format!("domestic{rate}|(one-stop-shop|foreign)(:[A-Z]{{2}}{rate})?");
    let untaxed = "reverse-charge|zero-rated|outside-scope";
    Regex::new(&format!("^(revenues:sales:({taxed}|{untaxed})|liabilities:vat:({taxed}))$"))
        .expect("the pattern is valid")
});

rows! {
    pub struct Account {
        pub account: String,
        /// Its own, or that of the nearest account above it.
        pub account_number: Option<String>,
        pub has_own_number: bool,
        pub purpose: Option<String>,
    }
}

pub fn all(connection: &mut PgConnection) -> Result<Vec<Account>> {
    let sql = "
        SELECT account, account_number, own.number IS NOT NULL AS has_own_number, purpose
        FROM reports.accounts
        LEFT JOIN account_numbers AS own USING (account)
        LEFT JOIN ledger_accounts ON name = account
        ORDER BY account";
    query(sql).all(connection)
}

/// Gives the number that it had.
pub fn set(connection: &mut PgConnection, account: &str, number: Option<&str>) -> Result<Option<String>> {
    let in_ledger = diesel::select(diesel::dsl::exists(ledger_accounts::table.find(account)));
    if !BY_TREATMENT.is_match(account) && !in_ledger.get_result(connection)? {
        refuse!(UnknownAccount { account: account.into() });
    }
    let removed = diesel::delete(account_numbers::table.find(account)).returning(account_numbers::number);
    let earlier = removed.get_result(connection).optional()?;
    if let Some(number) = number {
        diesel::insert_into(account_numbers::table)
            .values((account_numbers::account.eq(account), account_numbers::number.eq(number)))
            .execute(connection)?;
    }
    Ok(earlier)
}
