//! An invoice as a file. Its PDF and XML are stored when first made, and never made again.

use diesel::prelude::*;

pub use super::pdf::Online;
use super::{ByDebit, Document, document, pdf, sample, ubl};
use crate::db::schema::invoice_files;
use crate::domain::rating::Reader;
use crate::outside::typeset::Pdf;
use crate::values::clock::Instant;
use crate::values::error::{During, Result};
use crate::values::ids::ClientId;
use crate::values::kinds::EInvoice;

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum FileFormat {
    Pdf,
    /// EN 16931 XML
    Ubl,
    /// Germany's profile of that, XRechnung 3.0
    Xrechnung,
    /// Peppol's profile of that, BIS Billing 3.0
    Peppol,
    Json,
}

impl From<EInvoice> for FileFormat {
    fn from(profile: EInvoice) -> Self {
        match profile {
            EInvoice::Ubl => Self::Ubl,
            EInvoice::Xrechnung => Self::Xrechnung,
            EInvoice::Peppol => Self::Peppol,
        }
    }
}

impl FileFormat {
    /// What `invoice_files` calls it.
    fn stored_name(self) -> &'static str {
        match self {
            Self::Xrechnung => "xrechnung",
            Self::Peppol => "peppol",
            _ => self.extension(),
        }
    }

    fn extension(self) -> &'static str {
        match self {
            Self::Pdf => "pdf",
            Self::Ubl | Self::Xrechnung | Self::Peppol => "xml",
            Self::Json => "json",
        }
    }

    /// A number can hold a slash, and a file's name cannot.
    pub fn file_name(self, number: &str) -> String {
        format!("{}.{}", number.replace(['/', '\\'], "-"), self.extension())
    }

    pub fn media_type(self) -> &'static str {
        match self {
            Self::Pdf => "application/pdf",
            Self::Ubl | Self::Xrechnung | Self::Peppol => "application/xml",
            Self::Json => "application/json",
        }
    }
}

pub fn file(
    connection: &mut PgConnection,
    client_id: ClientId,
    number: &str,
    format: FileFormat,
    online: &Online,
) -> Result<Vec<u8>> {
    let stored =
        invoice_files::table.find((client_id, number, format.stored_name())).select(invoice_files::content);
    if let Some(content) = stored.first(connection).optional()? {
        return Ok(content);
    }
    let mut document = document(connection, client_id, number)?;
    // A file is made when it is first wanted, and must say what held when the invoice was issued.
    let debit = ByDebit::of(connection, client_id, number)?
        .filter(|debit| debit.added_on <= document.invoice.issued_on);
    document.debit = debit.map(|debit| ByDebit { collect_on: None, ..debit });
    let content = match format {
        FileFormat::Json => {
            return Ok(
                [serde_json::to_vec_pretty(&document).during("cannot write JSON")?, vec![b'\n']].concat()
            );
        }
        FileFormat::Ubl => ubl::render(connection, client_id, &document, EInvoice::Ubl)?,
        FileFormat::Xrechnung => ubl::render(connection, client_id, &document, EInvoice::Xrechnung)?,
        FileFormat::Peppol => ubl::render(connection, client_id, &document, EInvoice::Peppol)?,
        FileFormat::Pdf => match render_pdf(connection, &document, online)? {
            Pdf { content, missing } if missing.is_empty() => content,
            // Not stored, so that installing a font mends it.
            Pdf { content, missing } => {
                tracing::warn!(
                    "{number} shows boxes for {missing:?}, which no installed font has; \
                     install one such as fonts-noto-cjk or fonts-noto-core"
                );
                return Ok(content);
            }
        },
    };
    diesel::insert_into(invoice_files::table)
        .values((
            invoice_files::client_id.eq(client_id),
            invoice_files::invoice.eq(number),
            invoice_files::format.eq(format.stored_name()),
            invoice_files::content.eq(content),
        ))
        .on_conflict_do_nothing()
        .execute(connection)?;
    Ok(stored.first(connection)?)
}

/// How the next invoice would look.
pub fn sample(connection: &mut PgConnection, online: &Online, now: Instant) -> Result<Vec<u8>> {
    let document = sample::document(connection, online.client_id, now)?;
    Ok(render_pdf(connection, &document, online)?.content)
}

fn render_pdf(connection: &mut PgConnection, document: &Document, online: &Online) -> Result<Pdf> {
    let (words, texts) = document.words(connection)?;
    pdf::render(document, Reader { words: &words, texts: &texts }, online)
}
