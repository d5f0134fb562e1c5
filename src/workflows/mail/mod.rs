//! Turns a notice into a mail in its reader's language, sends it, and keeps a record of the outcome.

mod about_access;
mod about_debits;
mod about_money;
mod about_prices;
mod about_services;
mod letter;
pub mod to_client;

use askama::Template;
use diesel::PgConnection;

use super::Setup;
use crate::db::task::Notice;
use crate::domain::access::{client_users, emails};
use crate::domain::catalog::{installation, seller_detail};
use crate::domain::clients;
use crate::domain::invoices::files::FileFormat;
use crate::domain::sent_mail::{self, SentMail};
use crate::domain::{access, branding, invoices};
use crate::outside::mailer::{File, Mail, mailbox};
use crate::runtime::secret;
use crate::values::clock::Instant;
use crate::values::error::{Error, Result};
use crate::values::ids::{ClientId, UserId};
use crate::values::language::{Language, Words};
use crate::values::refusal::Refusal;
use crate::workflows::documents;
use letter::{AsHtml, AsText, Writer};

/// It is the same at each try of a job, so that a repeat can be recognised.
pub struct MailId {
    pub queued_at: Instant,
    pub job_id: i64,
}

impl MailId {
    fn for_reader(&self, email: &str) -> String {
        let reader = hex::encode(secret::digest(&email.to_lowercase()));
        format!("{}-{reader:.12}-{}", self.queued_at.format("%Y%m%d-%H%M%S"), self.job_id)
    }
}

pub struct Addressee {
    pub email: String,
    pub name: Option<String>,
    /// None for someone who has no login.
    pub user_id: Option<UserId>,
    /// The client that the mail is about, and on whose timeline it stands.
    pub client_id: Option<ClientId>,
    /// The provider's, unless given.
    pub language: Option<Language>,
    pub links: Links,
}

/// What the reader can do with a link to the account pages.
#[derive(Clone, Copy, PartialEq)]
pub enum Links {
    Plain,
    /// They belong to several clients, so a link says which one it means.
    NamingClient(ClientId),
    /// They could not open the page.
    LeftOut,
}

impl Addressee {
    /// For mail about a person's own sign-in. The language of their first client comes before their browser's.
    pub fn person(
        connection: &mut PgConnection,
        email: String,
        user_id: Option<UserId>,
        browser_language: Option<Language>,
    ) -> Result<Self> {
        let mut addressee = Self {
            email,
            name: None,
            user_id,
            client_id: None,
            language: browser_language,
            links: Links::Plain,
        };
        if let Some(user_id) = user_id {
            let accounts = client_users::accounts_of(connection, user_id)?;
            addressee.language = accounts.first().and_then(|account| account.language).or(browser_language);
            addressee.client_id = emails::client_named_after(connection, user_id)?;
            addressee.name = addressee
                .client_id
                .map(|id| clients::get(connection, id))
                .transpose()?
                .map(|client| client.name);
        }
        Ok(addressee)
    }

    pub fn user(connection: &mut PgConnection, user_id: UserId) -> Result<Self> {
        let email = access::email_of(connection, user_id)?;
        Self::person(connection, email, Some(user_id), None)
    }
}

pub fn send(
    connection: &mut PgConnection,
    setup: &Setup,
    id: &MailId,
    addressee: Addressee,
    notice: &Notice,
    now: Instant,
) -> Result<()> {
    let Addressee { email, name, user_id, client_id, language, links } = addressee;
    let id = id.for_reader(&email);
    let brand = branding::brand(connection, now)?;
    let language = match notice {
        Notice::Alerts { .. } | Notice::Test => Language::default(),
        _ => language.unwrap_or(brand.language),
    };
    let currency = installation::find(connection)?.map(|books| books.currency).unwrap_or_default();
    let words = Words { language, currency };
    let mut writer = Writer { connection, words: &words, setup, brand: &brand, client_id, now };
    let letter = writer.letter(notice)?.addressed(name.as_deref()).with_links(links);

    let unwritable = |cause| Error::Unavailable(format!("cannot write the mail: {cause}"));
    let text = AsText { letter: &letter, brand: &brand }.render().map_err(unwritable)?;
    let html = AsHtml { letter: &letter, brand: &brand }.render().map_err(unwritable)?;
    let sender = setup.mail_from.clone().or(seller_detail(connection, "email", now)?);
    let files = attachments(connection, setup, notice)?;
    let outcome = mailbox(name.as_deref(), &email).and_then(|to| {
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
    if user_id.is_some() || client_id.is_some() {
        let sent = SentMail {
            id,
            user_id,
            owner_id: client_id,
            email,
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

fn attachments(connection: &mut PgConnection, setup: &Setup, notice: &Notice) -> Result<Vec<File>> {
    let (Notice::Invoice { number } | Notice::DocumentCopy { number, .. } | Notice::Reminder { number, .. }) =
        notice
    else {
        return Ok(Vec::new());
    };
    let client_id = invoices::owner(connection, number)?;
    let chosen = clients::profile::of(connection, client_id)?.invoicing.e_invoice;
    let mut attach = |format: FileFormat| {
        let content = documents::file(connection, setup, client_id, number, format)?;
        Ok(File { name: format.file_name(number), media_type: format.media_type(), content })
    };
    let mut attached = vec![attach(FileFormat::Pdf)?];
    // A document from before the client chose a format may lack its details, and not every one can be XML at all.
    for format in [chosen.into(), FileFormat::Ubl] {
        match attach(format) {
            Err(Error::Refused(Refusal::NoXml { cause })) => {
                if format != FileFormat::Ubl {
                    tracing::warn!("plain UBL is mailed instead: {cause}");
                }
                continue;
            }
            xml => attached.push(xml?),
        }
        break;
    }
    Ok(attached)
}
