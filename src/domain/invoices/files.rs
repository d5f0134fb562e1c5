//! An invoice as a file. Its PDF and XML are stored when first made, and never made again.

use diesel::prelude::*;

use super::{Document, document, pdf, ubl};
use crate::db::schema::invoice_files;
use crate::domain::catalog::texts::Texts;
use crate::domain::rating::Reader;
use crate::values::error::{During, Result};
use crate::values::ids::ClientId;
use crate::values::language::{Language, Words};

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum FileFormat {
    Pdf,
    /// EN 16931 XML
    Ubl,
    Json,
}

impl FileFormat {
    pub fn extension(self) -> &'static str {
        match self {
            Self::Pdf => "pdf",
            Self::Ubl => "xml",
            Self::Json => "json",
        }
    }

    pub fn media_type(self) -> &'static str {
        match self {
            Self::Pdf => "application/pdf",
            Self::Ubl => "application/xml",
            Self::Json => "application/json",
        }
    }
}

pub fn file(
    connection: &mut PgConnection,
    client_id: ClientId,
    number: &str,
    format: FileFormat,
) -> Result<Vec<u8>> {
    let document = document(connection, client_id, number)?;
    let stored =
        invoice_files::table.find((client_id, number, format.extension())).select(invoice_files::content);
    if let Some(content) = stored.first(connection).optional()? {
        return Ok(content);
    }
    let content = match format {
        FileFormat::Json => {
            return Ok(
                [serde_json::to_vec_pretty(&document).during("cannot write JSON")?, vec![b'\n']].concat()
            );
        }
        FileFormat::Ubl => ubl::render(&document)?,
        FileFormat::Pdf => match render_pdf(connection, &document)? {
            (content, missing) if missing.is_empty() => content,
            // Not stored, so that installing a font mends it.
            (content, missing) => {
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
            invoice_files::format.eq(format.extension()),
            invoice_files::content.eq(content),
        ))
        .on_conflict_do_nothing()
        .execute(connection)?;
    Ok(stored.first(connection)?)
}

fn render_pdf(connection: &mut PgConnection, document: &Document) -> Result<(Vec<u8>, String)> {
    let words = Words { language: Language::default(), currency: document.invoice.currency.clone() };
    let texts = Texts::load(connection, words.language, words.language)?;
    pdf::render(document, Reader { words: &words, texts: &texts })
}
