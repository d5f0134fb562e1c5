//! Turns a notice into a mail in its reader's language, sends it, and keeps a record of the outcome.

mod about_access;
mod about_money;
mod about_prices;
mod about_services;
mod letter;

use askama::Template;
use diesel::PgConnection;

use super::Setup;
use crate::db::task::Notice;
use crate::domain::catalog::{installation, seller_detail};
use crate::domain::clients::profile;
use crate::domain::invoices::files::{self, FileFormat};
use crate::domain::sent_mail::{self, SentMail};
use crate::domain::{access, branding, invoices, personal_data};
use crate::outside::mailer::{File, Mail, mailbox};
use crate::values::clock::Instant;
use crate::values::error::{Error, Result};
use crate::values::ids::UserId;
use crate::values::language::{Language, Words};
use crate::values::refusal::Refusal;
use letter::{AsHtml, AsText, Writer};

pub struct Recipient {
    pub email: String,
    /// None for someone who is signing up.
    pub user_id: Option<UserId>,
    /// What their browser asked for. A client's own choice comes first.
    pub language: Option<Language>,
}

pub fn send(
    connection: &mut PgConnection,
    setup: &Setup,
    id: String,
    user_id: UserId,
    notice: &Notice,
    now: Instant,
) -> Result<()> {
    let email = access::email_of(connection, user_id)?;
    send_to(connection, setup, id, Recipient { email, user_id: Some(user_id), language: None }, notice, now)
}

pub fn send_to(
    connection: &mut PgConnection,
    setup: &Setup,
    id: String,
    recipient: Recipient,
    notice: &Notice,
    now: Instant,
) -> Result<()> {
    let client_id = recipient.user_id.map(UserId::client);
    let client = client_id.map(|id| profile::find(connection, id)).transpose()?.flatten();
    let client_id = client_id.filter(|_| client.is_some());
    if client_id.map(|id| personal_data::is_erased(connection, id)).transpose()? == Some(true) {
        return Ok(());
    }
    let brand = branding::brand(connection, now)?;
    let language = match notice {
        Notice::Alerts { .. } => Language::default(),
        _ => client
            .as_ref()
            .and_then(|client| client.language)
            .or(recipient.language)
            .unwrap_or(brand.language),
    };
    let currency = installation::find(connection)?.map(|books| books.currency).unwrap_or_default();
    let (words, name) = (Words { language, currency }, client.map(|client| client.contact.name));
    let mut writer = Writer { connection, words: &words, setup, brand: &brand, client_id, now };
    let letter = writer.letter(notice)?.addressed(name.as_deref());

    let unwritable = |cause| Error::Unavailable(format!("cannot write the mail: {cause}"));
    let text = AsText { letter: &letter, brand: &brand }.render().map_err(unwritable)?;
    let html = AsHtml { letter: &letter, brand: &brand }.render().map_err(unwritable)?;
    let sender = setup.mail_from.clone().or(seller_detail(connection, "email", now)?);
    let files = attachments(connection, notice)?;
    let outcome = mailbox(name.as_deref(), &recipient.email).and_then(|to| {
        setup.mailer.send(Mail {
            id: id.clone(),
            from: mailbox(Some(&brand.name), sender.as_deref().unwrap_or("billing@localhost"))?,
            reply_to: brand.support_email.as_deref().map(|email| mailbox(None, email)).transpose()?,
            to,
            subject: letter.subject.clone(),
            text,
            html,
            files,
        })
    });
    if let Some(user_id) = recipient.user_id {
        let sent = SentMail {
            id,
            user_id,
            email: recipient.email,
            subject: letter.subject,
            invoice: notice.invoice().map(Into::into),
            service: notice.service().map(Into::into),
            at: now,
            failure: outcome.as_ref().err().map(|error| error.to_string().replace('\0', " ")),
        };
        sent_mail::record(connection, &sent)?;
    }
    outcome
}

fn attachments(connection: &mut PgConnection, notice: &Notice) -> Result<Vec<File>> {
    let (Notice::Invoice { number } | Notice::DocumentCopy { number, .. } | Notice::Reminder { number, .. }) =
        notice
    else {
        return Ok(Vec::new());
    };
    let client_id = invoices::owner(connection, number)?;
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
