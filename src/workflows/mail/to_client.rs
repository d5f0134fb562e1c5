//! Mail to a client goes to each of its people whom it concerns, as they are when it is sent.

use std::collections::HashSet;

use diesel::PgConnection;

use super::{Addressee, Links, MailId, send};
use crate::db::task::Notice;
use crate::domain::access::{self, invitations};
use crate::domain::clients::profile;
use crate::domain::clients::recipients::{self, Recipient};
use crate::domain::sent_mail;
use crate::values::clock::Instant;
use crate::values::error::{Error, Result};
use crate::values::ids::ClientId;
use crate::values::kinds::ClientRole;
use crate::workflows::Setup;

/// Owners get mail on every topic.
#[derive(Clone, Copy, PartialEq)]
enum Topic {
    /// Billing users and the further addresses get it too.
    Documents,
    Money,
    Services,
    /// Services stop or go on for want of money, so every user gets it.
    Standing,
    /// Every user gets it, and can open its page.
    Account,
}

impl Topic {
    fn of(notice: &Notice) -> Self {
        use Notice::*;
        match notice {
            Invoice { .. } | DocumentCopy { .. } | Reminder { .. } => Self::Documents,
            OrderFailed { .. } | Outbid { .. } | PoolFilling(_) => Self::Services,
            Suspended { .. }
            | SuspendedForCredit { .. }
            | OutOfCredit { .. }
            | ServicesCancelled
            | AccountClosing
            | AccountClosed => Self::Standing,
            SuspendedByStaff { .. } | Resumed | ProjectOverBudget { .. } => Self::Account,
            _ => Self::Money,
        }
    }

    fn concerns(self, recipient: &Recipient) -> bool {
        match recipient.role {
            Some(ClientRole::Owner) => true,
            Some(ClientRole::Billing) => self != Self::Services,
            Some(ClientRole::Technical) => !matches!(self, Self::Documents | Self::Money),
            None => self == Self::Documents,
        }
    }

    fn links_for(self, recipient: &Recipient, client_id: ClientId) -> Links {
        match recipient.role {
            None => Links::LeftOut,
            Some(ClientRole::Technical) if self == Self::Standing => Links::LeftOut,
            Some(_) if recipient.has_other_clients => Links::NamingClient(client_id),
            Some(_) => Links::Plain,
        }
    }
}

/// Each person gets a mail of their own, and another try goes only to those whom it has not reached. An address that
/// is refused for good fails the job only if nobody was reached.
pub fn notify(
    connection: &mut PgConnection,
    setup: &Setup,
    id: &MailId,
    client_id: ClientId,
    notice: &Notice,
    now: Instant,
) -> Result<()> {
    let (topic, client) = (Topic::of(notice), profile::of(connection, client_id)?);
    let (mut seen, mut errors) = (HashSet::new(), Vec::new());
    for recipient in recipients::all(connection, client_id)? {
        let address = recipient.email.to_lowercase();
        if !topic.concerns(&recipient) || !seen.insert(address.clone()) {
            continue;
        }
        if sent_mail::was_delivered(connection, &id.for_reader(&address))? {
            continue;
        }
        let addressee = Addressee {
            links: topic.links_for(&recipient, client_id),
            email: recipient.email,
            name: Some(client.contact.name.clone()),
            user_id: recipient.user_id,
            client_id: Some(client_id),
            language: client.language,
        };
        errors.extend(send(connection, setup, id, addressee, notice, now).err());
    }
    let has_reached_nobody = errors.len() == seen.len();
    let (refused, passing): (Vec<_>, Vec<_>) =
        errors.into_iter().partition(|error| matches!(error, Error::Refused(_)));
    passing.into_iter().chain(refused.into_iter().filter(|_| has_reached_nobody)).next().map_or(Ok(()), Err)
}

pub fn invite(
    connection: &mut PgConnection,
    setup: &Setup,
    id: &MailId,
    client_id: ClientId,
    email: String,
    now: Instant,
) -> Result<()> {
    let Some((token, role)) = invitations::make_token(connection, client_id, &email)? else { return Ok(()) };
    let client = profile::of(connection, client_id)?;
    let language = client.language.map(|code| format!("&lang={code}")).unwrap_or_default();
    let link = format!("{}/invitation?token={token}{language}", setup.site);
    let addressee = Addressee {
        user_id: access::user_id(connection, &email)?,
        email,
        name: None,
        client_id: Some(client_id),
        language: client.language,
        links: Links::Plain,
    };
    send(
        connection,
        setup,
        id,
        addressee,
        &Notice::InvitationToJoin { client: client.contact.name, role, link },
        now,
    )
}
