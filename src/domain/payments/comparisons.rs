//! What the books know of a gateway's charges, and when they were last compared with its records.

use std::collections::{HashMap, HashSet};

use diesel::prelude::*;
use diesel::sql_types::{Array, BigInt, Nullable, Text};

use crate::db::TextRow;
use crate::db::schema::{gateway_comparisons, gateway_customers};
use crate::outside::gateway::{ListedCharge, Source};
use crate::values::clock::Instant;
use crate::values::error::Result;
use crate::values::ids::ClientId;

#[derive(Queryable, Selectable)]
#[diesel(table_name = gateway_comparisons)]
pub struct Comparison {
    pub compared_at: Instant,
    pub is_stale: bool,
}

pub fn latest(connection: &mut PgConnection, source: Source) -> Result<Option<Comparison>> {
    let own = gateway_comparisons::table.find(source.gateway);
    Ok(own.select(Comparison::as_select()).first(connection).optional()?)
}

pub fn note(connection: &mut PgConnection, source: Source, now: Instant) -> Result<()> {
    let fresh = (gateway_comparisons::compared_at.eq(now), gateway_comparisons::is_stale.eq(false));
    diesel::insert_into(gateway_comparisons::table)
        .values((gateway_comparisons::gateway.eq(source.gateway), fresh))
        .on_conflict(gateway_comparisons::gateway)
        .do_update()
        .set(fresh)
        .execute(connection)?;
    Ok(())
}

/// Those of these charges that are booked as payments. Naming their client saves a search through everyone's.
pub fn booked(
    connection: &mut PgConnection,
    client_id: Option<ClientId>,
    charge_ids: &[&str],
) -> Result<HashSet<String>> {
    let whose = if client_id.is_some() { "client_id = $2" } else { "$2 IS NULL" };
    let query = format!(
        "SELECT reference AS text FROM payments
        WHERE {whose} AND method = 'card' AND reference = ANY ($1) AND unmatched_because IS NULL"
    );
    let query =
        diesel::sql_query(query).bind::<Array<Text>, _>(charge_ids).bind::<Nullable<BigInt>, _>(client_id);
    Ok(query.load::<TextRow>(connection)?.into_iter().map(|row| row.text).collect())
}

/// The ids of the charges that the books lack. One from before its customer was imported is left out, as another
/// system booked it.
pub fn missing(
    connection: &mut PgConnection,
    source: Source,
    client_id: Option<ClientId>,
    charges: &[ListedCharge],
) -> Result<Vec<String>> {
    let booked =
        booked(connection, client_id, &Vec::from_iter(charges.iter().map(|charge| charge.id.as_str())))?;
    let unbooked = Vec::from_iter(charges.iter().filter(|charge| !booked.contains(&charge.id)));
    let imports: Vec<(String, Option<Instant>)> = gateway_customers::table
        .filter(gateway_customers::gateway.eq(source.gateway))
        .filter(gateway_customers::customer.eq_any(unbooked.iter().map(|charge| &charge.customer)))
        .select((gateway_customers::customer, gateway_customers::booked_from))
        .load(connection)?;
    let imports = HashMap::<_, _>::from_iter(imports);
    let is_from_before = |charge: &ListedCharge| {
        let booked_from = imports.get(&charge.customer).copied().flatten();
        // A gateway's clock counts whole seconds.
        charge.made_at.zip(booked_from).is_some_and(|(made, from)| made.timestamp() < from.timestamp())
    };
    Ok(unbooked
        .into_iter()
        .filter(|charge| !is_from_before(charge))
        .map(|charge| charge.id.clone())
        .collect())
}
