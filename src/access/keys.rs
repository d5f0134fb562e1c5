//! API keys. Only their hashes are stored.

use diesel::prelude::*;

use crate::clock::Instant;
use crate::db::schema::api_keys;
use crate::error::{Error, Result};
use crate::secret;

pub const SCOPES: [&str; 3] = ["ingest", "read", "admin"];

pub fn create(connection: &mut PgConnection, name: &str, scope: &str, now: Instant) -> Result<String> {
    let key = format!("tarifa_{}", secret::random_token()?);
    diesel::insert_into(api_keys::table)
        .values((
            api_keys::name.eq(name),
            api_keys::scope.eq(scope),
            api_keys::key_hash.eq(secret::digest(&key)),
            api_keys::created_at.eq(now),
        ))
        .execute(connection)?;
    Ok(key)
}

pub fn revoke(connection: &mut PgConnection, id: i64, now: Instant) -> Result<()> {
    let live = api_keys::table.find(id).filter(api_keys::revoked_at.is_null());
    match diesel::update(live).set(api_keys::revoked_at.eq(now)).execute(connection)? {
        0 => Err(Error::NotFound("there is no such key in use".into())),
        _ => Ok(()),
    }
}
