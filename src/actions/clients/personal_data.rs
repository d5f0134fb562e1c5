use std::fs::File;
use std::io::Seek;

use crate::actions::prelude::*;
use crate::domain::clients::directory::{self, ClientDetails};
use crate::domain::personal_data;
use crate::values::error::During;

/// Write all that is stored about a client, as JSON
#[derive(Args, Validate)]
pub struct ExportPersonalData {
    pub client: ClientRef,
}

/// It changes nothing, and is an action so that the audit log shows who took a copy.
impl Action for ExportPersonalData {
    type Output = File;
    const NEEDS: Permission = Permission::OwnerOrAdmin;
    const COMMITS: Commits = Commits::InSteps;

    fn run(self, context: &mut Context<'_>) -> Result<File> {
        let client_id = context.client(&self.client)?;
        let mut file = tempfile::tempfile().during("cannot write the personal data")?;
        personal_data::export(context.db, client_id, &file)?;
        file.rewind().during("cannot read the personal data")?;
        Ok(file)
    }
}

/// Erase a closed account's personal data, for ever. Its invoices and the books stay as they are
#[derive(Args, Deserialize, Validate, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct EraseClient {
    pub client: ClientRef,
}

impl Action for EraseClient {
    type Output = ClientDetails;
    const NEEDS: Permission = Permission::Admin;

    fn run(self, context: &mut Context<'_>) -> Result<ClientDetails> {
        let client_id = context.client(&self.client)?;
        personal_data::erase(context.db, client_id, context.now)?;
        let erased = directory::details(context.db, client_id, context.now)?;
        // The request itself may name them.
        (context.line.action, context.line.details) = ("Erase personal data".into(), erased.email.clone());
        Ok(erased)
    }
}
