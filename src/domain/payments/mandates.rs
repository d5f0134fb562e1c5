//! Clients' mandates for SEPA direct debit.

use chrono::NaiveDate;
use diesel::prelude::*;
use serde::Serialize;
use utoipa::ToSchema;

use crate::db::rows::{query, rows};
use crate::db::schema::mandates;
use crate::db::staging::Import;
use crate::values::bank_account::{iban_to_debit, mandate_reference};
use crate::values::clock::Instant;
use crate::values::error::Result;
use crate::values::ids::ClientId;
use crate::values::tabular::{Column, Kind};

pub const IMPORT: Import = Import {
    noun: "mandate",
    columns: &[
        Column::required("client", Kind::Client).also_called("email customeremail emailaddress"),
        Column::required("reference", Kind::Parsed(mandate_reference))
            .also_called("mandatereference mandatsreferenz mandateid mandate"),
        Column::required("iban", Kind::Parsed(iban_to_debit)),
        Column::required("signed_on", Kind::Moment)
            .in_the_past()
            .also_called("dateofsignature signaturedate mandatedate mandatsdatum"),
        Column::optional("holder", Kind::Label).also_called("accountholder accountholdername kontoinhaber"),
        Column::optional("last_debited_on", Kind::Moment),
    ],
    fills: "mandates",
};

rows! {
    #[derive(Serialize, ToSchema)]
    pub struct Mandate {
        pub reference: String,
        pub holder: String,
        pub iban: String,
        pub signed_on: NaiveDate,
    }

    /// The seller, as one who collects.
    pub struct Creditor {
        pub creditor_id: String,
        pub name: String,
        pub notice_days: i32,
        pub first_collection_day: NaiveDate,
    }
}

/// None where the seller takes no direct debits.
pub fn creditor(connection: &mut PgConnection, now: Instant) -> Result<Option<Creditor>> {
    query("SELECT *, payments.first_collection_day($1) FROM payments.creditor($1)")
        .with(now)
        .optional(connection)
}

/// The one under which the client's invoices are collected now.
pub fn usable(connection: &mut PgConnection, client_id: ClientId) -> Result<Option<Mandate>> {
    let sql = "SELECT * FROM payments.usable_mandates(rating.as_of()) WHERE payer_id = $1";
    query(sql).with(client_id).optional(connection)
}

/// The one that has not ended. It may have lapsed, or charging may be stopped.
pub fn current(connection: &mut PgConnection, client_id: ClientId) -> Result<Option<Mandate>> {
    query("SELECT * FROM mandates WHERE payer_id = $1 AND ended_because IS NULL")
        .with(client_id)
        .optional(connection)
}

pub fn get(connection: &mut PgConnection, reference: &str) -> Result<Mandate> {
    query("SELECT * FROM mandates WHERE reference = $1").with(reference).one(connection)
}

/// A reference that no mandate has yet. The caller holds the client's lock.
pub fn new_reference(connection: &mut PgConnection, client_id: ClientId, today: NaiveDate) -> Result<String> {
    let earlier: i64 =
        mandates::table.filter(mandates::payer_id.eq(client_id)).count().get_result(connection)?;
    Ok(format!("M{client_id}-{}-{}", today.format("%Y%m%d"), earlier + 1))
}

/// Says whether there was one.
pub fn end(connection: &mut PgConnection, client_id: ClientId, reason: &str) -> Result<bool> {
    let current =
        mandates::table.filter(mandates::payer_id.eq(client_id).and(mandates::ended_because.is_null()));
    Ok(diesel::update(current).set(mandates::ended_because.eq(reason)).execute(connection)? > 0)
}
