//! Keeps an uploaded file between its preview and its import.

use chrono::TimeDelta;
use diesel::prelude::*;
use sha2::{Digest, Sha256};

use super::schema::uploads;
use crate::values::clock::Instant;
use crate::values::error::{Error, Result};
use crate::values::refusal::Refusal;

/// Stores the file for a day, and gives the digest by which `content` finds it.
pub fn keep(connection: &mut PgConnection, content: &[u8], now: Instant) -> Result<String> {
    let digest = hex::encode(Sha256::digest(content));
    let row = (uploads::digest.eq(&digest), uploads::content.eq(content), uploads::at.eq(now));
    diesel::insert_into(uploads::table)
        .values(row)
        .on_conflict(uploads::digest)
        .do_update()
        .set(uploads::at.eq(now))
        .execute(connection)?;
    Ok(digest)
}

pub fn content(connection: &mut PgConnection, digest: &str) -> Result<Vec<u8>> {
    let kept = uploads::table.find(digest).select(uploads::content).first(connection).optional()?;
    kept.ok_or_else(|| Error::invalid("file", Refusal::UploadExpired))
}

/// An upload may hold personal data, so it is not kept longer than it is needed.
pub fn forget_old(connection: &mut PgConnection, now: Instant) -> Result<()> {
    diesel::delete(uploads::table.filter(uploads::at.lt(now - TimeDelta::days(1)))).execute(connection)?;
    Ok(())
}
