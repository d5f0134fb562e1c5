use chrono::NaiveDate;
use indicatif::ProgressBar;

use crate::actions::prelude::*;
use crate::db::task::Task;
use crate::db::{Address, queue};
use crate::domain::invoices::close::{self, Close, Outcome};
use crate::domain::invoices::{Document, numbers};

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
    /// Only the command has one. A preview without one also gives the largest documents.
    #[serde(skip)]
    pub progress: Option<ProgressBar>,
    /// For a large close's second connection, where the server's setup does not give it.
    #[serde(skip)]
    pub database: Option<Address>,
    /// Leaves the work to a job, and so gives no outcomes.
    #[serde(skip)]
    pub is_job: bool,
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
    fn previewed(context: &mut Context<'_>, close: Close, address: Option<&Address>) -> Result<Self> {
        let (outcomes, documents) = close.preview(context.db, address, PREVIEWED_DOCUMENTS, context.now)?;
        Ok(Self { outcomes, documents })
    }
}

impl Action for ClosePeriods {
    type Output = Closed;
    const NEEDS: Permission = Permission::Accounts;
    const COMMITS: Commits = Commits::InSteps;

    fn run(self, context: &mut Context<'_>) -> Result<Closed> {
        let close = Close { is_dry_run: context.is_preview, ..Close::until(self.until) };
        let address = match &self.database {
            Some(address) => Some(address),
            None => context.setup()?.database.as_ref(),
        };
        if context.is_preview && self.progress.is_none() {
            return Closed::previewed(context, close, address);
        }
        if !context.is_preview {
            close.check(context.db, context.now)?;
            // After a restore, a close by staff confirms that invoice numbers can carry on.
            numbers::confirm_restore(context.db)?;
        }
        let outcomes = if self.is_job {
            queue::add_once(context.db, &Task::Close { until: self.until }, context.now)?;
            Vec::new()
        } else {
            close.run(context.db, address, context.now, &self.progress.unwrap_or_else(ProgressBar::hidden))?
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

    fn client(&self) -> Option<&ClientRef> {
        Some(&self.client)
    }

    fn run(self, context: &mut Context<'_>) -> Result<Closed> {
        let client_id = context.client(&self.client)?;
        let close = close::release(context.db, client_id)?;
        if context.is_preview {
            return Closed::previewed(context, close, None);
        }
        Ok(Closed {
            outcomes: close.run(context.db, None, context.now, &ProgressBar::hidden())?,
            documents: Vec::new(),
        })
    }
}
