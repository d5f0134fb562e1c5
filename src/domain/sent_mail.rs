//! The record of mail, for a client's timeline and a person's own data.

use diesel::prelude::*;

use crate::db::schema::sent_mail;
use crate::values::clock::Instant;
use crate::values::error::Result;
use crate::values::ids::{ClientId, UserId};

#[derive(Insertable, AsChangeset)]
#[diesel(table_name = sent_mail, treat_none_as_null = true)]
pub struct SentMail {
    pub id: String,
    pub user_id: Option<UserId>,
    pub owner_id: Option<ClientId>,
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

pub fn was_delivered(connection: &mut PgConnection, id: &str) -> Result<bool> {
    let delivered = sent_mail::table.find(id).filter(sent_mail::failure.is_null());
    Ok(diesel::select(diesel::dsl::exists(delivered)).get_result(connection)?)
}
