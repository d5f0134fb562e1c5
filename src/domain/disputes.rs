//! A client contests a line, and staff answer. Each line can be contested once.

use diesel::prelude::*;
use diesel::sql_types::{BigInt, Integer, Nullable, Text, Timestamptz};

use crate::db::queue;
use crate::db::schema::disputes;
use crate::db::task::Notice;
use crate::domain::invoices::reissues;
use crate::domain::ledger;
use crate::values::clock::Instant;
use crate::values::error::{Result, refuse};
use crate::values::ids::ClientId;

/// The client, the invoice's number and the line's position.
pub type LineKey<'a> = (ClientId, &'a str, i32);

/// What is contested is what the line cost, with its VAT.
pub fn open(
    connection: &mut PgConnection,
    (client_id, number, position): LineKey<'_>,
    message: &str,
    comparison: Option<&str>,
    now: Instant,
) -> Result<()> {
    ledger::lock(connection, client_id)?;
    reissues::require_not_reissued(connection, client_id, number)?;
    let query = "
        INSERT INTO disputes (client_id, invoice, position, opened_at, amount, message, comparison)
        SELECT
            client_id, invoice, position, $4,
            greatest(ledger.zero(), cost.net + formulas.vat_on(cost.net, vat_percent)), $5, $6
        FROM invoice_lines
        LEFT JOIN billing.line_costs($1, $2) AS cost ON cost.line_position = position
        WHERE (client_id, invoice, position) = ($1, $2, $3)
        ON CONFLICT (client_id, invoice, position) DO NOTHING";
    let opened = diesel::sql_query(query)
        .bind::<BigInt, _>(client_id)
        .bind::<Text, _>(number)
        .bind::<Integer, _>(position)
        .bind::<Timestamptz, _>(now)
        .bind::<Text, _>(message)
        .bind::<Nullable<Text>, _>(comparison)
        .execute(connection)?;
    if opened == 0 {
        refuse!(AlreadyContested);
    }
    Ok(())
}

pub fn settle(
    connection: &mut PgConnection,
    line: LineKey<'_>,
    answer: &str,
    credit_note: Option<String>,
    now: Instant,
) -> Result<()> {
    let open = disputes::table.find(line).filter(disputes::settled_at.is_null());
    let settled =
        (disputes::settled_at.eq(now), disputes::answer.eq(answer), disputes::credit_note.eq(&credit_note));
    if diesel::update(open).set(settled).execute(connection)? == 0 {
        refuse!(DisputeSettled);
    }
    let (client_id, number, _) = line;
    queue::mail(
        connection,
        client_id,
        Notice::DisputeSettled { invoice: number.into(), answer: answer.into(), credit_note },
    )
}
