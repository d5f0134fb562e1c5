//! What a mailed link lets its reader do: finish signing up, or set a password.

use diesel::prelude::*;

use crate::domain::access::throttle::{self, Throttled};
use crate::domain::access::{self, links, passwords};
use crate::domain::clients::profile::{self, NewClient};
use crate::values::clock::Instant;
use crate::values::error::{During, Result, refuse};
use crate::values::ids::UserId;

/// Gives the new client's id.
pub fn finish(connection: &mut PgConnection, token: &str, password: &str, now: Instant) -> Result<UserId> {
    connection.transaction(|connection| {
        let link = links::find(connection, token, now)?;
        let (Some(details), false) = (link.sign_up, access::has_account(connection, &link.email)?) else {
            refuse!(AlreadySignedUp);
        };
        let new: NewClient =
            serde_json::from_value(details).during("cannot read the details of a sign-up")?;
        let user_id = access::find_or_add_user(connection, &link.email)?;
        profile::create(connection, user_id.client(), &new)?;
        passwords::set(connection, &link.email, password).map(|()| user_id)
    })
}

pub fn set_password(connection: &mut PgConnection, token: &str, password: &str, now: Instant) -> Result<()> {
    connection.transaction(|connection| {
        let link = links::find(connection, token, now)?;
        throttle::forget(connection, Throttled::SignIn, &link.email)?;
        passwords::set(connection, &link.email, password)
    })
}
