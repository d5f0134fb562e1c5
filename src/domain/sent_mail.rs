//! The record of mail to users, for their timeline.

use diesel::prelude::*;

use crate::db::schema::sent_mail;
use crate::values::clock::Instant;
use crate::values::error::Result;
use crate::values::ids::UserId;

#[derive(Insertable, AsChangeset)]
#[diesel(table_name = sent_mail, treat_none_as_null = true)]
pub struct SentMail {
    pub id: String,
    pub user_id: UserId,
    pub email: String,
    pub subject: String,
    pub invoice: Option<String>,
    pub service: Option<String>,
    pub at: Instant,
    pub failure: Option<String>,
}

/// Another try of the same mail replaces the last one's outcome.
pub fn record(connection: &mut PgConnection, mail: &SentMail) -> Result<()> {
    diesel::insert_into(sent_mail::table)
        .values(mail)
        .on_conflict(sent_mail::id)
        .do_update()
        .set(mail)
        .execute(connection)?;
    Ok(())
}
