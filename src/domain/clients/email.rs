//! Changing a client's email, which is also how they sign in.

use diesel::prelude::*;
use diesel::sql_types::{BigInt, Text, Timestamptz};

use crate::db::task::{Notice, Task};
use crate::db::{self, Void, queue};
use crate::outside::mailer::mailbox;
use crate::values::clock::Instant;
use crate::values::error::Result;
use crate::values::ids::ClientId;

define_sql_function! {
    #[sql_name = "personal_data.change_email"]
    fn store_email(client: BigInt, email: Text, at: Timestamptz) -> Void;
}

/// Tells the former address, and gives it. The password stays, and every sign-in and link ends.
pub fn change(connection: &mut PgConnection, client_id: ClientId, new: &str, now: Instant) -> Result<String> {
    let former = super::get(connection, client_id)?.email;
    if former == new {
        return Ok(former);
    }
    db::call(connection, store_email(client_id, new, now))?;
    // An address that can take no mail is the usual reason for a change.
    if mailbox(None, &former).is_ok() {
        let notice = Notice::EmailChanged { new_email: new.into() };
        queue::add(connection, &Task::MailTo { user_id: client_id.user(), email: former.clone(), notice })?;
    }
    Ok(former)
}
