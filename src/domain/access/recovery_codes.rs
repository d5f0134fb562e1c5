//! Codes that stand in for a lost authenticator app. Each works once.

use diesel::prelude::*;

use crate::db::schema::recovery_codes;
use crate::runtime::secret;
use crate::values::error::Result;
use crate::values::ids::UserId;

const COUNT: usize = 8;

/// It ignores what a person may type differently: letter case, dashes and spaces.
fn digest(code: &str) -> Vec<u8> {
    secret::digest(&code.to_lowercase().replace(['-', ' '], ""))
}

/// Replaces the user's codes, and gives the new ones. Only their hashes are kept.
pub fn renew(connection: &mut PgConnection, user_id: UserId) -> Result<Vec<String>> {
    remove(connection, user_id)?;
    let mut codes = Vec::new();
    for _ in 0..COUNT {
        let random = secret::digest(&secret::random_token()?);
        let code = Vec::from_iter(random[..10].chunks(2).map(hex::encode)).join("-");
        diesel::insert_into(recovery_codes::table)
            .values((recovery_codes::user_id.eq(user_id), recovery_codes::code_hash.eq(digest(&code))))
            .execute(connection)?;
        codes.push(code);
    }
    Ok(codes)
}

/// Says whether the user had this code.
pub fn spend(connection: &mut PgConnection, user_id: UserId, code: &str) -> Result<bool> {
    Ok(diesel::delete(recovery_codes::table.find((user_id, digest(code)))).execute(connection)? == 1)
}

pub fn count_left(connection: &mut PgConnection, user_id: UserId) -> Result<i64> {
    Ok(recovery_codes::table.filter(recovery_codes::user_id.eq(user_id)).count().get_result(connection)?)
}

pub fn remove(connection: &mut PgConnection, user_id: UserId) -> Result<()> {
    diesel::delete(recovery_codes::table.filter(recovery_codes::user_id.eq(user_id))).execute(connection)?;
    Ok(())
}
