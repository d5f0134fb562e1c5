//! Links by which a storefront signs a user in to one client.

use chrono::TimeDelta;
use diesel::prelude::*;

use super::{sign_ins, staff};
use crate::db::schema::sign_in_links;
use crate::runtime::secret;
use crate::values::clock::Instant;
use crate::values::error::{Result, refusal, refuse};
use crate::values::ids::{ClientId, UserId};

const LIFETIME: TimeDelta = TimeDelta::minutes(5);

/// A sign-in opens the staff's pages too, so a key could otherwise make itself an admin.
fn refuse_staff(connection: &mut PgConnection, user_id: UserId) -> Result<()> {
    if staff::role_of(connection, user_id)?.is_some() {
        refuse!(ClientIsStaff);
    }
    Ok(())
}

/// Gives the link's token.
pub fn create(
    connection: &mut PgConnection,
    client_id: ClientId,
    user_id: UserId,
    destination: &str,
    now: Instant,
) -> Result<String> {
    refuse_staff(connection, user_id)?;
    diesel::delete(sign_in_links::table.filter(sign_in_links::expires_at.le(now))).execute(connection)?;
    let token = secret::random_token()?;
    diesel::insert_into(sign_in_links::table)
        .values((
            sign_in_links::token_hash.eq(secret::digest(&token)),
            sign_in_links::user_id.eq(user_id),
            sign_in_links::owner_id.eq(client_id),
            sign_in_links::destination.eq(destination),
            sign_in_links::expires_at.eq(now + LIFETIME),
        ))
        .execute(connection)?;
    Ok(token)
}

/// Uses a link up. Gives the new sign-in's token, and the page to open.
pub fn redeem(connection: &mut PgConnection, token: &str, now: Instant) -> Result<(String, String)> {
    let live = sign_in_links::table.find(secret::digest(token)).filter(sign_in_links::expires_at.gt(now));
    let used = diesel::delete(live).returning((
        sign_in_links::user_id,
        sign_in_links::owner_id,
        sign_in_links::destination,
    ));
    let (user_id, client_id, destination) =
        used.get_result(connection).optional()?.ok_or(refusal!(LinkExpired))?;
    refuse_staff(connection, user_id)?;
    let sign_in = sign_ins::begin(connection, user_id, now)?;
    // The storefront has vouched for them as this client's user, and for nothing else.
    sign_ins::enter_client(connection, &sign_in, client_id, true)?;
    Ok((sign_in, destination))
}
