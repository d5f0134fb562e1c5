//! Links that prove an email address: to finish signing up, to set a password, or to take it as one's new email.

use chrono::TimeDelta;
use diesel::prelude::*;

use crate::db::schema::mailed_links;
use crate::db::task::{Purpose, Task};
use crate::db::{folded, queue};
use crate::runtime::secret;
use crate::values::clock::Instant;
use crate::values::error::{Result, refusal};
use crate::values::ids::UserId;

#[derive(Queryable)]
pub struct Link {
    pub email: String,
    pub sign_up: Option<serde_json::Value>,
    pub new_email_of: Option<UserId>,
}

pub fn create(
    connection: &mut PgConnection,
    link: &Link,
    lifetime: TimeDelta,
    now: Instant,
) -> Result<String> {
    diesel::delete(mailed_links::table.filter(mailed_links::expires_at.le(now))).execute(connection)?;
    let token = secret::random_token()?;
    diesel::insert_into(mailed_links::table)
        .values((
            mailed_links::token_hash.eq(secret::digest(&token)),
            mailed_links::email.eq(&link.email),
            mailed_links::sign_up.eq(&link.sign_up),
            mailed_links::new_email_of.eq(link.new_email_of),
            mailed_links::expires_at.eq(now + lifetime),
        ))
        .execute(connection)?;
    Ok(token)
}

/// Queues the mail with a link to choose a password.
pub fn invite(connection: &mut PgConnection, email: &str) -> Result<()> {
    queue::add(
        connection,
        &Task::MailLink { email: email.into(), purpose: Purpose::Invitation, language: None },
    )
}

pub fn find(connection: &mut PgConnection, token: &str, now: Instant) -> Result<Link> {
    let live = mailed_links::table.find(secret::digest(token)).filter(mailed_links::expires_at.gt(now));
    let link = live
        .select((mailed_links::email, mailed_links::sign_up, mailed_links::new_email_of))
        .for_update()
        .first(connection)
        .optional()?;
    link.ok_or_else(|| refusal!(LinkExpired))
}

pub(super) fn end_all(connection: &mut PgConnection, user_id: UserId, email: &str) -> Result<()> {
    let is_theirs = folded(mailed_links::email).eq(folded(email)).or(mailed_links::new_email_of.eq(user_id));
    diesel::delete(mailed_links::table.filter(is_theirs)).execute(connection)?;
    Ok(())
}
