//! How the demo's clients pay, and what its staff do about money.

use diesel::PgConnection;
use indicatif::ProgressBar;
use rust_decimal::Decimal;

use super::import;
use crate::domain::invoices::by_staff::{self, Credited};
use crate::domain::payments::{arrears, bank, cards, mandates, refunds, statements};
use crate::domain::{clients, invoices, ledger};
use crate::outside::gateway::test;
use crate::values::clock::Instant;
use crate::values::error::Result;
use crate::values::kinds::ReceiptClass;
use crate::values::tabular::{ReadOptions, Table};
use crate::values::text_file;
use crate::workflows::{Setup, hosted_pages};

pub fn give_cards(connection: &mut PgConnection, setup: &Setup) -> Result<()> {
    for email in ["studio@example.com", "blog@example.com", "photos@example.com", "agency@example.com"] {
        let client = clients::find(connection, email)?;
        hosted_pages::customer(connection, setup, client.id)?;
        cards::add(connection, test::SOURCE, client.id, &test::card(false)?)?;
    }
    Ok(())
}

/// A bank statement, and whatever else happens this many months before the present one.
pub fn mid_month(connection: &mut PgConnection, months_ago: u32, now: Instant) -> Result<()> {
    let mut client =
        |name: &str| clients::find(connection, &format!("{name}@example.com")).map(|client| client.id);
    let (studio, shop, blog, photos) =
        (client("studio")?, client("shop")?, client("blog")?, client("photos")?);

    let (day, month) = (now.date_naive(), now.format("%Y%m"));
    let mut statement = String::from("reference,received_on,amount,client,payer,iban,text\n");
    statement += &format!("B{month}-1,{day},420.00,lab@example.com,,,Top-up\n");
    statement += &format!("B{month}-4,{day},-310.00,,Example Racks,,Colocation\n");
    let shops_account = "Beispiel Handel GmbH,DE02120300000000202051";
    if let [(number, due), _, ..] = arrears::open_invoices(connection, shop)?.as_slice() {
        statement +=
            &format!("B{month}-2,{day},{due},,{shops_account},Rechnung {}\n", number.replace('-', " "));
    }
    match months_ago {
        2 => statement += &format!("B{month}-3,{day},400.00,,,,Gateway payout\n"),
        1 => statement += &format!("B{month}-3,{day},35.00,,{shops_account},Hosting thanks\n"),
        _ => {}
    }
    let file = text_file::holding(statement.as_bytes())?;
    let mut table = Table::open(file.path(), statements::TABLE.columns, &ReadOptions::default())?;
    statements::load_table(connection, &mut table, now, &ProgressBar::hidden())?;

    match months_ago {
        3 => by_staff::charge(connection, studio, Decimal::from(80), "Moving the render farm, 2 hours", now)
            .map(drop),
        2 => {
            bank::classify(connection, &format!("B{month}-3"), ReceiptClass::Payout)?;
            ledger::grant(connection, photos, (Decimal::from(10), "referral"), None, now)
        }
        1 => {
            if let Some(latest) = invoices::of_client(connection, studio)?.first() {
                by_staff::credit(
                    connection,
                    &latest.number,
                    Credited::Gross(Decimal::from(25)),
                    "Outage in Porto",
                    now,
                )?;
            }
            let mandate = format!(
                "client,reference,iban,signed_on\nagency@example.com,AGENCY-1,NL91ABNA0417164300,{day}"
            );
            import(connection, &mandates::IMPORT, &mandate, now)?;
            cards::add(connection, test::SOURCE, photos, &test::card(true)?)
        }
        0 => match refunds::refundable(connection, blog)?.first() {
            Some(payment) => refunds::refund(connection, payment, None, "cancelled", now).map(drop),
            None => Ok(()),
        },
        _ => Ok(()),
    }
}
