//! Writes an invoice's evidence and signs it. `sql/evidence` reads back what its close knew.

use diesel::pg::PgRowByRowLoadingMode;
use diesel::prelude::*;
use diesel::sql_types::{BigInt, Text};
use serde_json::{Value, json};

use crate::db::schema::signing_keys;
use crate::db::{self, TextRow};
use crate::domain::invoices;
use crate::offline::verify::signature;
use crate::runtime::secret;
use crate::values::clock::Instant;
use crate::values::error::{Error, Result};
use crate::values::ids::ClientId;

define_sql_function! {
    #[sql_name = "evidence.document"]
    fn document(client: BigInt, number: Text) -> Jsonb;
}

/// Ends the key in use and forgets its secret. Gives the new public key.
pub fn rotate_key(connection: &mut PgConnection, now: Instant) -> Result<String> {
    connection.transaction(|connection| {
        db::advisory_lock(connection, "signing key")?;
        diesel::update(signing_keys::table)
            .set(signing_keys::secret.eq(None::<Vec<u8>>))
            .execute(connection)?;
        let key = secret::random_bytes()?;
        let public_key = signature::public_key(&key);
        let row = (
            signing_keys::secret.eq(&key[..]),
            signing_keys::public_key.eq(&public_key),
            signing_keys::created_at.eq(now),
        );
        diesel::insert_into(signing_keys::table).values(row).execute(connection)?;
        Ok(public_key)
    })
}

/// The key in use. An installation's first key is made here, when it is first needed.
fn secret_key(connection: &mut PgConnection, now: Instant) -> Result<[u8; 32]> {
    connection.transaction(|connection| {
        db::advisory_lock(connection, "signing key")?;
        let in_use = signing_keys::table
            .filter(signing_keys::secret.is_not_null())
            .select(signing_keys::secret.assume_not_null());
        if in_use.first::<Vec<u8>>(connection).optional()?.is_none() {
            rotate_key(connection, now)?;
        }
        in_use
            .first::<Vec<u8>>(connection)?
            .try_into()
            .map_err(|_| Error::Unavailable("the signing key is damaged".into()))
    })
}

/// The one in use, and then the older ones.
pub fn public_keys(connection: &mut PgConnection, now: Instant) -> Result<Vec<String>> {
    secret_key(connection, now)?;
    Ok(signing_keys::table
        .order(signing_keys::id.desc())
        .select(signing_keys::public_key)
        .load(connection)?)
}

/// Takes the closing brace off a pretty-printed object, so that one more member can follow.
fn reopen(json: &mut String) {
    json.truncate(json.len() - "\n}".len());
    json.push_str(",\n  ");
}

/// The same JSON every time, with no signature.
pub fn unsigned(connection: &mut PgConnection, client_id: ClientId, number: &str) -> Result<String> {
    invoices::find(connection, client_id, number)?;
    let mut heading: Value = diesel::select(document(client_id, number)).get_result(connection)?;
    heading["format"] = "tarifa-evidence".into();
    heading["fact_columns"] = json!(["at", "source", "id", "action", "meter", "resource", "value"]);

    // Finding the scope reads every line, so that is done once and not for each service.
    let scope = diesel::sql_query("SELECT evidence.scope($1, $2)::text AS text").bind::<BigInt, _>(client_id);
    let scope: TextRow = scope.bind::<Text, _>(number).get_result(connection)?;

    let mut json = format!("{heading:#}");
    reopen(&mut json);
    json += "\"facts\": {";
    for (index, service) in heading["services"].as_array().into_iter().flatten().enumerate() {
        json += &format!("{}\n    {}: [", if index > 0 { "," } else { "" }, service["ref"]);
        let facts = diesel::sql_query("SELECT evidence.facts($1::evidence.scope, $2) AS text")
            .bind::<Text, _>(&scope.text)
            .bind::<Text, _>(service["ref"].as_str().unwrap_or_default());
        for (index, fact) in facts.load_iter::<TextRow, PgRowByRowLoadingMode>(connection)?.enumerate() {
            json.extend([if index > 0 { ",\n" } else { "\n" }, &fact?.text]);
        }
        json += "]";
    }
    Ok(json + "\n  }\n}")
}

pub fn signed(
    connection: &mut PgConnection,
    client_id: ClientId,
    number: &str,
    now: Instant,
) -> Result<String> {
    let mut json = unsigned(connection, client_id, number)?;
    let seal = signature::seal(&json, &secret_key(connection, now)?)?;
    reopen(&mut json);
    Ok(json + &format!("\"signature\": {}\n}}\n", json!(seal)))
}
