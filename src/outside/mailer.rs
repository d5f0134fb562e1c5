//! Sends mail over SMTP, or writes it to a folder.

use std::fs::DirBuilder;
use std::io::Write;
use std::os::unix::fs::DirBuilderExt;
use std::path::PathBuf;
use std::time::Duration;

use lettre::message::header::ContentType;
use lettre::message::{Attachment, Mailbox, MessageBuilder, MultiPart};
use lettre::{Message, SmtpTransport, Transport};

use crate::values::error::{During, Error, Result, refusal};

pub enum Mailer {
    Smtp(SmtpTransport),
    Folder(PathBuf),
}

pub struct Mail {
    /// The same for every attempt, so that a repeat can be recognised.
    pub id: String,
    pub from: Mailbox,
    pub reply_to: Option<Mailbox>,
    pub to: Mailbox,
    pub subject: String,
    pub text: String,
    pub html: String,
    pub files: Vec<File>,
}

pub struct File {
    pub name: String,
    pub media_type: &'static str,
    pub content: Vec<u8>,
}

fn unsendable(cause: impl std::fmt::Display) -> Error {
    refusal!(Failed, "the mail cannot be sent: {cause}")
}

fn one_line(text: &str) -> String {
    text.replace(char::is_control, " ")
}

pub fn mailbox(name: Option<&str>, email: &str) -> Result<Mailbox> {
    Ok(Mailbox::new(name.map(one_line), email.parse().map_err(unsendable)?))
}

impl Mailer {
    pub fn smtp(url: &str) -> Option<Self> {
        Some(Self::Smtp(SmtpTransport::from_url(url).ok()?.timeout(Some(Duration::from_secs(20))).build()))
    }

    pub fn send(&self, mail: Mail) -> Result<()> {
        let file_name = format!("{}.eml", mail.id);
        let message = mail.into_message()?;
        match self {
            Self::Smtp(server) => server.send(&message).map(drop).map_err(|cause| {
                // 53x is about our own sign-in, which staff can mend.
                let is_final =
                    cause.is_permanent() && cause.status().is_none_or(|code| u16::from(code) / 10 != 53);
                if is_final {
                    unsendable(cause)
                } else {
                    Error::Unavailable(format!("the mail server failed: {cause}"))
                }
            }),
            Self::Folder(folder) => {
                let writing = format!("cannot write mail to {}", folder.display());
                DirBuilder::new().recursive(true).mode(0o700).create(folder).during(&writing)?;
                let mut file = tempfile::NamedTempFile::new_in(folder).during(&writing)?;
                file.write_all(&message.formatted())
                    .and_then(|()| file.as_file().sync_all())
                    .during(&writing)?;
                file.persist(folder.join(file_name)).map(drop).during(&writing)
            }
        }
    }
}

impl Mail {
    fn into_message(self) -> Result<Message> {
        let id = format!("<{}@{}>", self.id, self.from.email.domain());
        let headers = Message::builder()
            .message_id(Some(id))
            .from(self.from)
            .to(self.to)
            .subject(one_line(&self.subject));
        let headers = self.reply_to.into_iter().fold(headers, MessageBuilder::reply_to);
        let body = MultiPart::alternative_plain_html(self.text, self.html);
        if self.files.is_empty() {
            return headers.multipart(body).map_err(unsendable);
        }
        let mut parts = MultiPart::mixed().multipart(body);
        for file in self.files {
            let media_type = ContentType::parse(file.media_type).map_err(unsendable)?;
            parts = parts.singlepart(Attachment::new(file.name).body(file.content, media_type));
        }
        headers.multipart(parts).map_err(unsendable)
    }
}
