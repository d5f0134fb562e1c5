//! Mails the links for signing up, resetting a password, accepting an invitation and changing an email.
//!
//! Whether the email is known is looked up here, in a job, so that no page can reveal it.

use chrono::TimeDelta;
use diesel::PgConnection;

use super::{Setup, mail};
use crate::db::task::{Notice, Purpose};
use crate::domain::access::has_account;
use crate::domain::access::links::{self, Link};
use crate::values::clock::Instant;
use crate::values::error::Result;

pub fn send(
    connection: &mut PgConnection,
    setup: &Setup,
    id: String,
    email: String,
    purpose: Purpose,
    now: Instant,
) -> Result<()> {
    let is_known = has_account(connection, &email)?;
    let new_email_of = if let Purpose::NewEmail(user_id) = purpose { Some(user_id) } else { None };
    let mut address = |path: &str, sign_up, lifetime| {
        let token =
            links::create(connection, &Link { email: email.clone(), sign_up, new_email_of }, lifetime, now);
        token.map(|token| format!("{}{path}?token={token}", setup.site))
    };
    let notice = match purpose {
        Purpose::SignUp(details) if !is_known => {
            Notice::ConfirmEmail { link: address("/signup/confirm", Some(details), TimeDelta::days(1))? }
        }
        Purpose::NewEmail(_) if is_known => return Ok(()),
        Purpose::NewEmail(_) => {
            Notice::ConfirmNewEmail { link: address("/email/confirm", None, TimeDelta::days(1))? }
        }
        _ if !is_known => return Ok(()),
        Purpose::Invitation => {
            Notice::Invitation { link: address("/reset/confirm", None, TimeDelta::days(7))? }
        }
        Purpose::Reset | Purpose::SignUp(_) => {
            Notice::Reset { link: address("/reset/confirm", None, TimeDelta::hours(1))? }
        }
    };
    mail::send_to(connection, setup, id, (None, &email), &notice, now)
}
