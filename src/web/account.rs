//! A client's own pages.

use askama::Template;
use askama_web::WebTemplate;
use chrono::NaiveDateTime;
use clap::ValueEnum;
use rocket::http::{ContentType, Header};
use rocket::{Responder, State, get};

use super::sign_in::SignedIn;
use super::{App, filters};
use crate::catalog::installation::{self, Installation};
use crate::db::local_time;
use crate::error::{Error, Result};
use crate::invoices::files::{self, FileFormat};
use crate::invoices::{self, Document, Invoice};
use crate::rating::{self, Group, Totals};
use crate::services::listing::{self, ServiceSummary};

#[derive(Template, WebTemplate)]
#[template(path = "account/overview.html")]
pub struct Overview {
    signed_in: SignedIn,
    installation: Option<Installation>,
    as_of: NaiveDateTime,
    groups: Vec<Group>,
    totals: Totals,
    services: Vec<ServiceSummary>,
    invoices: Vec<Invoice>,
}

#[get("/account")]
pub async fn overview(app: &State<App>, signed_in: SignedIn) -> Result<Overview> {
    let (client_id, now) = (signed_in.client.id, app.clock.now());
    app.run(move |connection| {
        let bill = rating::running_bill(connection, client_id, now)?;
        Ok(Overview {
            signed_in,
            installation: installation::find(connection)?,
            as_of: local_time::wall_time(connection, now)?,
            groups: rating::grouped(&bill.lines),
            totals: bill.totals,
            services: listing::of_client(connection, client_id, now)?,
            invoices: invoices::of_client(connection, client_id)?,
        })
    })
    .await
}

#[derive(Template, WebTemplate)]
#[template(path = "account/invoice.html")]
pub struct InvoicePage {
    signed_in: SignedIn,
    document: Document,
    groups: Vec<Group>,
}

#[get("/account/invoices/<number>")]
pub async fn invoice(app: &State<App>, signed_in: SignedIn, number: String) -> Result<InvoicePage> {
    let client_id = signed_in.client.id;
    let document = app.run(move |connection| invoices::document(connection, client_id, &number)).await?;
    Ok(InvoicePage { signed_in, groups: rating::grouped(&document.lines), document })
}

#[derive(Responder)]
pub struct Download {
    content: Vec<u8>,
    media_type: ContentType,
    disposition: Header<'static>,
}

#[get("/account/invoices/<number>/<extension>")]
pub async fn invoice_file(
    app: &State<App>,
    signed_in: SignedIn,
    number: String,
    extension: &str,
) -> Result<Download> {
    let format = FileFormat::value_variants().iter().copied().find(|format| format.extension() == extension);
    let format = format.ok_or_else(|| Error::NotFound("there is no such format".into()))?;
    let disposition =
        Header::new("Content-Disposition", format!("attachment; filename=\"{number}.{extension}\""));
    let content =
        app.run(move |connection| files::file(connection, signed_in.client.id, &number, format)).await?;
    Ok(Download {
        content,
        media_type: ContentType::from_extension(extension).unwrap_or(ContentType::Binary),
        disposition,
    })
}
