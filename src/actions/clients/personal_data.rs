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

    fn client(&self) -> Option<&ClientRef> {
        Some(&self.client)
    }

    fn run(self, context: &mut Context<'_>) -> Result<File> {
        let client_id = context.client(&self.client)?;
        in_a_file(|file| personal_data::export_client(context.db, client_id, file))
    }
}

fn in_a_file(write: impl FnOnce(&File) -> Result<()>) -> Result<File> {
    let mut file = tempfile::tempfile().during("cannot write the personal data")?;
    write(&file)?;
    file.rewind().during("cannot read the personal data")?;
    Ok(file)
}

/// Write all that is stored about one person, as JSON
///
/// It covers a user of any client, and someone who only gets invoices or was invited.
#[derive(Args, Validate)]
pub struct ExportUserData {
    #[arg(value_name = "EMAIL")]
    pub user: Text,
}

impl Action for ExportUserData {
    type Output = File;
    const NEEDS: Permission = Permission::SelfOrAdmin;
    const COMMITS: Commits = Commits::InSteps;

    fn run(self, context: &mut Context<'_>) -> Result<File> {
        if context.actor.user().is_none_or(|(_, own)| own != &*self.user) {
            context.require(Permission::Admin)?;
        }
        in_a_file(|file| personal_data::export_person(context.db, &self.user, file))
    }
}

/// Erase a closed account's personal data, for ever
///
/// Its users are erased too, unless they belong to another client. Its invoices and the books stay as they are.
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
        personal_data::erase_client(context.db, client_id, context.now)?;
        let erased = directory::details(context.db, client_id, context.now)?;
        // The request may name the client, so the audit line must not quote it.
        (context.line.action, context.line.details) = ("Erase personal data".into(), erased.email.clone());
        Ok(erased)
    }
}

/// Erase one person, for ever
///
/// They leave every client, and what they did stays in the audit log under an alias. A client's last owner stays.
#[derive(Args, Deserialize, Validate, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct EraseUser {
    #[arg(value_name = "EMAIL")]
    pub user: Text,
}

#[derive(Serialize, ToSchema)]
pub struct ErasedUser {
    /// What the audit log calls them now.
    pub alias: String,
}

impl Action for EraseUser {
    type Output = ErasedUser;
    const NEEDS: Permission = Permission::Admin;

    fn run(self, context: &mut Context<'_>) -> Result<ErasedUser> {
        let alias = personal_data::erase_person(context.db, &self.user, context.now)?;
        // The request names the person, so the audit line must not quote it.
        (context.line.action, context.line.details) = ("Erase a person".into(), alias.clone());
        Ok(ErasedUser { alias })
    }
}
