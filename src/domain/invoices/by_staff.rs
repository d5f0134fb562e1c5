//! Documents that staff issue by hand. Each function gives the new number.

use diesel::prelude::*;
use diesel::sql_types::{BigInt, Bool, Integer, Nullable, Numeric, Text, Timestamptz};
use rust_decimal::Decimal;

use super::owner;
use crate::domain::clients::standing;
use crate::values::clock::Instant;
use crate::values::error::Result;
use crate::values::ids::ClientId;

#[derive(Clone, Copy)]
pub enum Credited {
    Gross(Decimal),
    Line(i32),
    AllThatIsLeft,
}

define_sql_function! {
    #[sql_name = "billing.credit"]
    fn issue_credit(
        client: BigInt,
        number: Text,
        gross: Nullable<Numeric>,
        line: Nullable<Integer>,
        reason: Text,
        at: Timestamptz,
    ) -> Text;
}

define_sql_function! {
    #[sql_name = "billing.charge_once"]
    fn issue_charge(client: BigInt, net: Numeric, description: Text, at: Timestamptz) -> Text;
}

pub fn credit(
    connection: &mut PgConnection,
    number: &str,
    what: Credited,
    reason: &str,
    now: Instant,
) -> Result<String> {
    let (gross, line) = match what {
        Credited::Gross(gross) => (Some(gross), None),
        Credited::Line(line) => (None, Some(line)),
        Credited::AllThatIsLeft => (None, None),
    };
    let client_id = owner(connection, number)?;
    connection.transaction(|connection| {
        let note = diesel::select(issue_credit(client_id, number, gross, line, reason, now))
            .get_result(connection)?;
        standing::resume_if_covered(connection, client_id, now)?;
        Ok(note)
    })
}

pub fn charge(
    connection: &mut PgConnection,
    client_id: ClientId,
    net: Decimal,
    description: &str,
    now: Instant,
) -> Result<String> {
    Ok(diesel::select(issue_charge(client_id, net, description, now)).get_result(connection)?)
}

define_sql_function! {
    #[sql_name = "billing.reissue"]
    fn issue_again(client: BigInt, number: Text, keeps_vat: Bool, reason: Text, at: Timestamptz) -> Text;
}

pub fn reissue(
    connection: &mut PgConnection,
    client_id: ClientId,
    number: &str,
    keeps_vat: bool,
    reason: &str,
    now: Instant,
) -> Result<String> {
    let replacement =
        diesel::select(issue_again(client_id, number, keeps_vat, reason, now)).get_result(connection)?;
    standing::resume_if_covered(connection, client_id, now)?;
    Ok(replacement)
}
