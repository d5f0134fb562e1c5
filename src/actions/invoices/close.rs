use chrono::NaiveDate;
use indicatif::ProgressBar;

use crate::actions::prelude::*;
use crate::db::Address;
use crate::domain::invoices::Document;
use crate::domain::invoices::close::{self, Close, Outcome};

const PREVIEWED_DOCUMENTS: usize = 50;

/// Issue the invoices for every unbilled period that has ended
///
/// It is safe to repeat, to run several at once and to interrupt: nothing is billed twice, and the next
/// run finishes the work. Late facts are billed as corrections on the client's next invoice.
#[derive(Deserialize, Validate, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct ClosePeriods {
    /// Bill periods that end on or before this date. March ends on 1 April
    pub until: NaiveDate,
    #[serde(skip)]
    pub progress: Option<ProgressBar>,
    /// With the database's address, a large close shares its work with a second connection.
    #[serde(skip)]
    pub database: Option<Address>,
}

#[derive(Serialize, ToSchema)]
pub struct Closed {
    /// Each document that was issued, and each client whose invoice waits.
    pub outcomes: Vec<Outcome>,
    /// Only in a page's preview: the largest documents, whole.
    #[serde(skip)]
    pub documents: Vec<Document>,
}

impl Closed {
    fn previewed(context: &mut Context<'_>, close: Close) -> Result<Self> {
        let (outcomes, documents) = close.preview(context.db, PREVIEWED_DOCUMENTS, context.now)?;
        Ok(Self { outcomes, documents })
    }
}

impl Action for ClosePeriods {
    type Output = Closed;
    const NEEDS: Permission = Permission::Accounts;
    const COMMITS: Commits = Commits::InSteps;

    fn run(self, context: &mut Context<'_>) -> Result<Closed> {
        let close = Close { is_dry_run: context.is_preview, ..Close::until(self.until) };
        if context.is_preview && self.progress.is_none() {
            return Closed::previewed(context, close);
        }
        let progress = self.progress.unwrap_or_else(ProgressBar::hidden);
        let outcomes = match &self.database {
            Some(address) => close.run_sharing_work(context.db, address, context.now, &progress)?,
            None => close.run(context.db, context.now, &progress)?,
        };
        Ok(Closed { outcomes, documents: Vec::new() })
    }
}

/// Bill a client whom the scheduled close passed over. The report `waiting_invoices` lists them
#[derive(Args, Deserialize, Validate, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct ApproveInvoice {
    pub client: ClientRef,
}

impl Action for ApproveInvoice {
    type Output = Closed;
    const NEEDS: Permission = Permission::Accounts;
    const COMMITS: Commits = Commits::InSteps;

    fn run(self, context: &mut Context<'_>) -> Result<Closed> {
        let client_id = context.client(&self.client)?;
        let close = close::release(context.db, client_id)?;
        if context.is_preview {
            return Closed::previewed(context, close);
        }
        Ok(Closed {
            outcomes: close.run(context.db, context.now, &ProgressBar::hidden())?,
            documents: Vec::new(),
        })
    }
}
