//! Limits how often something is tried, alike for emails that exist and those that do not.

use std::net::IpAddr;

use chrono::TimeDelta;
use diesel::prelude::*;
use diesel::sql_types::{Text, Timestamptz};

use crate::db::advisory_lock;
use crate::db::schema::recent_tries;
use crate::values::clock::Instant;
use crate::values::error::{Result, refuse};

const WINDOW: TimeDelta = TimeDelta::minutes(15);
const TRIES_PER_ADDRESS: i64 = 100;

#[derive(Clone, Copy, Debug)]
pub enum Throttled {
    SignIn,
    MailedLink,
    /// A promotion's code.
    Code,
    Invitation,
}

impl Throttled {
    /// How many tries one subject has within the window.
    fn limit(self) -> i64 {
        match self {
            Self::SignIn => 10,
            Self::MailedLink => 3,
            Self::Code => 8,
            Self::Invitation => 20,
        }
    }
}

fn subject(tried: Throttled, email: &str) -> String {
    format!("{tried:?} {}", email.trim().to_lowercase())
}

/// Counts a try before it is made, so that simultaneous ones cannot slip through.
pub fn count(
    connection: &mut PgConnection,
    tried: Throttled,
    email: &str,
    address: Option<IpAddr>,
    now: Instant,
) -> Result<()> {
    diesel::delete(recent_tries::table.filter(recent_tries::at.le(now - WINDOW))).execute(connection)?;
    // A proxy on this machine that is not trusted gives every visitor the same address.
    let by_address = address
        .filter(|address| !address.is_loopback())
        .map(|address| (address.to_string(), TRIES_PER_ADDRESS));
    for (subject, limit) in by_address.into_iter().chain([(subject(tried, email), tried.limit())]) {
        connection.transaction(|connection| {
            advisory_lock(connection, &subject)?;
            let earlier = recent_tries::table.filter(recent_tries::subject.eq(&subject)).count();
            if earlier.get_result::<i64>(connection)? >= limit {
                refuse!(TooManyTries);
            }
            let row = (recent_tries::subject.eq(&subject), recent_tries::at.eq(now));
            Ok(diesel::insert_into(recent_tries::table).values(row).execute(connection)?)
        })?;
    }
    Ok(())
}

pub fn forget(connection: &mut PgConnection, tried: Throttled, email: &str) -> Result<()> {
    diesel::delete(recent_tries::table.filter(recent_tries::subject.eq(subject(tried, email))))
        .execute(connection)?;
    Ok(())
}

/// Takes back the one try that was counted at that instant.
pub fn forget_try(connection: &mut PgConnection, tried: Throttled, who: &str, at: Instant) -> Result<()> {
    let one = "
        DELETE FROM recent_tries
        WHERE ctid = (SELECT ctid FROM recent_tries WHERE (subject, at) = ($1, $2) LIMIT 1)";
    let query = diesel::sql_query(one).bind::<Text, _>(subject(tried, who)).bind::<Timestamptz, _>(at);
    query.execute(connection)?;
    Ok(())
}
