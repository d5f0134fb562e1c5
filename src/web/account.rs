//! A client's own pages.

use askama::Template;
use askama_web::WebTemplate;
use chrono::NaiveDateTime;
use rocket::{State, get};

use super::lines::{self, Group};
use super::sign_in::SignedIn;
use super::{App, filters};
use crate::catalog::installation::{self, Installation};
use crate::db::local_time;
use crate::error::Result;
use crate::invoices::{self, Document, Invoice};
use crate::rating::{self, Totals};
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
            groups: lines::grouped(&bill.lines),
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
    Ok(InvoicePage { signed_in, groups: lines::grouped(&document.lines), document })
}
