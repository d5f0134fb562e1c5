//! The record of mail, for a client's timeline and a person's own data.

use diesel::dsl::exists;
use diesel::prelude::*;

use crate::db::schema::{clients, sent_mail, users};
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
    connection.transaction(|connection| {
        if !is_reader_erased(connection, mail)? {
            let insert = diesel::insert_into(sent_mail::table).values(mail);
            insert.on_conflict(sent_mail::id).do_update().set(mail).execute(connection)?;
        }
        Ok(())
    })
}

/// A mail can be on its way while its reader is erased. These locks wait for an erasure, and for no other change.
fn is_reader_erased(connection: &mut PgConnection, mail: &SentMail) -> Result<bool> {
    let client = clients::table.filter(clients::id.nullable().eq(mail.owner_id));
    let user = users::table.filter(users::id.nullable().eq(mail.user_id));
    client.select(clients::id).for_key_share().execute(connection)?;
    user.select(users::id).for_key_share().execute(connection)?;
    let is_erased = exists(client.filter(clients::erased_at.is_not_null()))
        .or(exists(user.filter(users::email.like("%@erased.invalid"))));
    Ok(diesel::select(is_erased).get_result(connection)?)
}

pub fn was_delivered(connection: &mut PgConnection, id: &str) -> Result<bool> {
    let delivered = sent_mail::table.find(id).filter(sent_mail::failure.is_null());
    Ok(diesel::select(exists(delivered)).get_result(connection)?)
}
