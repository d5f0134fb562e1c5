//! The ledger as an hledger journal.

use std::io::Write;

use chrono::NaiveDate;
use diesel::pg::PgRowByRowLoadingMode;
use diesel::prelude::*;
use diesel::sql_types::{Date, Nullable, Numeric, Text};
use rust_decimal::Decimal;

use crate::db::schema::ledger_accounts;
use crate::domain::catalog::installation;
use crate::values::error::{During, Result};

#[derive(QueryableByName)]
struct Entry {
    #[diesel(sql_type = Date)]
    posted_on: NaiveDate,
    #[diesel(sql_type = Text)]
    reference: String,
    #[diesel(sql_type = Nullable<Text>)]
    client: Option<String>,
    #[diesel(sql_type = Text)]
    description: String,
    #[diesel(sql_type = Text)]
    debit_account: String,
    #[diesel(sql_type = Text)]
    credit_account: String,
    #[diesel(sql_type = Numeric)]
    amount: Decimal,
    #[diesel(sql_type = Nullable<Date>)]
    true_date: Option<NaiveDate>,
}

pub fn write(connection: &mut PgConnection, out: &mut dyn Write) -> Result<()> {
    let writing = "cannot write the journal";
    let books = installation::get(connection)?;
    let (currency, zeros) = (books.currency, "0".repeat(books.minor_digits.unsigned_abs() as usize));
    writeln!(out, "decimal-mark .\ncommodity 1000.{zeros} {currency}\n").during(writing)?;
    for account in ledger_accounts::table
        .select(ledger_accounts::name)
        .order(ledger_accounts::name)
        .load::<String>(connection)?
    {
        writeln!(out, "account {account}").during(writing)?;
    }

    // Each of these would end or split the field that it stood in.
    let inert = |text: &str| text.replace(|letter: char| letter.is_control() || ";|()".contains(letter), " ");
    for entry in
        diesel::sql_query("TABLE reports.journal").load_iter::<Entry, PgRowByRowLoadingMode>(connection)?
    {
        let Entry {
            posted_on,
            reference,
            client,
            description,
            debit_account,
            credit_account,
            amount,
            true_date,
        } = entry?;
        // hledger calls this a secondary date.
        let true_date = true_date.map(|day| format!("={day}")).unwrap_or_default();
        let tag = client.map(|email| format!("  ; client:{email}")).unwrap_or_default();
        writeln!(out, "\n{posted_on}{true_date} ({}) {}{tag}", inert(&reference), inert(&description))
            .and_then(|()| writeln!(out, "    {debit_account:28}{:>16} {currency}", amount.to_string()))
            .and_then(|()| writeln!(out, "    {credit_account:28}{:>16} {currency}", format!("-{amount}")))
            .during(writing)?;
    }
    out.flush().during(writing)
}
