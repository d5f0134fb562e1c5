//! Turns a notice into a mail, and sends it.

use askama::Template;
use diesel::PgConnection;
use rust_decimal::Decimal;

use super::Setup;
use crate::db::task::Notice;
use crate::domain::catalog::{installation, seller_detail};
use crate::domain::invoices::files::{self, FileFormat};
use crate::domain::invoices::{self, Document};
use crate::domain::{access, clients, personal_data};
use crate::outside::mailer::{File, Mail, mailbox};
use crate::values::clock::Instant;
use crate::values::error::{Error, Result};
use crate::values::ids::{ClientId, UserId};
use crate::values::refusal::Refusal;
use crate::values::{money, period};

/// Its first line is the subject.
#[derive(Template)]
#[template(path = "mail.txt")]
struct Letter<'a> {
    notice: &'a Notice,
    name: Option<String>,
    seller: &'a str,
    site: &'a str,
    currency: String,
    takes_cards: bool,
    /// The invoice that the notice is about.
    document: Option<Document>,
}

impl Letter<'_> {
    fn money(&self, amount: &Decimal) -> String {
        format!("{} {}", money::grouped(amount), self.currency)
    }

    fn day(&self, day: &chrono::NaiveDate) -> String {
        period::day(*day)
    }
}

pub fn send(
    connection: &mut PgConnection,
    setup: &Setup,
    id: String,
    user_id: UserId,
    notice: &Notice,
    now: Instant,
) -> Result<()> {
    if let Notice::Alerts { .. } = notice {
        let email = access::email_of(connection, user_id)?;
        return send_to(connection, setup, id, (None, &email), notice, now);
    } else if personal_data::is_erased(connection, user_id.client())? {
        return Ok(());
    }
    let client = clients::get(connection, user_id.client())?;
    send_to(connection, setup, id, (Some(&client.name), &client.email), notice, now)
}

pub fn send_to(
    connection: &mut PgConnection,
    setup: &Setup,
    id: String,
    (name, email): (Option<&str>, &str),
    notice: &Notice,
    now: Instant,
) -> Result<()> {
    let seller = seller_detail(connection, "name", now)?;
    let sender = setup.mail_from.clone().or(seller_detail(connection, "email", now)?);
    let (document, files) = match notice {
        Notice::Invoice { number }
        | Notice::DocumentCopy { number, .. }
        | Notice::Reminder { number, .. } => {
            let client_id = invoices::owner(connection, number)?;
            (
                Some(invoices::document(connection, client_id, number)?),
                attachments(connection, client_id, number)?,
            )
        }
        _ => (None, Vec::new()),
    };
    let letter = Letter {
        notice,
        name: name.map(|name| name.replace(char::is_control, " ")),
        seller: seller.as_deref().unwrap_or("Billing"),
        site: &setup.site,
        currency: installation::find(connection)?.map(|books| books.currency).unwrap_or_default(),
        takes_cards: setup.gateway.is_some(),
        document,
    };
    let text =
        letter.render().map_err(|cause| Error::Unavailable(format!("cannot write the mail: {cause}")))?;
    let (subject, body) = text.trim_start().split_once('\n').unwrap_or_default();
    setup.mailer.send(Mail {
        id,
        from: mailbox(seller.as_deref(), sender.as_deref().unwrap_or("billing@localhost"))?,
        to: mailbox(name, email)?,
        subject: subject.into(),
        body: body.trim_start().into(),
        files,
    })
}

fn attachments(connection: &mut PgConnection, client_id: ClientId, number: &str) -> Result<Vec<File>> {
    let mut attached = Vec::new();
    for format in [FileFormat::Pdf, FileFormat::Ubl] {
        let content = match files::file(connection, client_id, number, format) {
            // Not every invoice can be put as EN 16931.
            Err(Error::Refused(Refusal::NoXml { .. })) => continue,
            content => content?,
        };
        attached.push(File {
            name: format!("{number}.{}", format.extension()),
            media_type: format.media_type(),
            content,
        });
    }
    Ok(attached)
}
