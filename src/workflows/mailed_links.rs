//! Mails the links for signing up, choosing or resetting a password, and changing an email.
//!
//! Whether the email is known is looked up here, in a job, so that no page can reveal it.

use chrono::TimeDelta;
use diesel::PgConnection;

use super::Setup;
use super::mail::{self, Addressee, MailId};
use crate::db::task::{Notice, Purpose};
use crate::domain::access::links::{self, Link};
use crate::domain::access::{self, has_account};
use crate::values::clock::Instant;
use crate::values::error::Result;
use crate::values::language::Language;

pub fn send(
    connection: &mut PgConnection,
    setup: &Setup,
    id: &MailId,
    email: String,
    purpose: Purpose,
    language: Option<Language>,
    now: Instant,
) -> Result<()> {
    let is_known = has_account(connection, &email)?;
    let may_sign_up = access::may_sign_up(connection, &email)?;
    let new_email_of = if let Purpose::NewEmail(user_id) = purpose { Some(user_id) } else { None };
    let mut address = |path: &str, sign_up, lifetime| {
        let token =
            links::create(connection, &Link { email: email.clone(), sign_up, new_email_of }, lifetime, now);
        token.map(|token| format!("{}{path}?token={token}", setup.site))
    };
    let notice = match purpose {
        Purpose::SignUp(details) if may_sign_up => {
            // The link may be opened in another browser, and there is no client yet whose language is known.
            let link = address("/signup/confirm", Some(details), TimeDelta::days(1))?;
            Notice::ConfirmEmail { link: language.map_or(link.clone(), |code| format!("{link}&lang={code}")) }
        }
        Purpose::NewEmail(_) if is_known || !may_sign_up => return Ok(()),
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
    let user_id = new_email_of.or(access::user_id(connection, &email)?.filter(|_| is_known));
    let addressee = Addressee::person(connection, email, user_id, language)?;
    mail::send(connection, setup, id, addressee, &notice, now)
}
