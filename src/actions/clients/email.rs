use crate::actions::access::Proof;
use crate::actions::prelude::*;
use crate::db::queue;
use crate::db::task::{Purpose, Task};
use crate::domain::access::throttle::{self, Throttled};
use crate::domain::access::{links, staff};
use crate::domain::clients::directory::{self, ClientDetails};
use crate::domain::clients::email;
use crate::domain::{ledger, personal_data};
use crate::values::ids::ClientId;

/// Change a client's email
///
/// Their id and password stay, they are signed out, and the former address is told. Issued documents keep the old one.
#[derive(Args, Deserialize, Validate, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct ChangeEmail {
    pub client: ClientRef,
    #[arg(value_name = "NEW")]
    #[validate(custom(function = deliverable))]
    pub email: Text,
}

impl Action for ChangeEmail {
    type Output = ClientDetails;
    const NEEDS: Permission = Permission::Support;

    fn run(self, context: &mut Context<'_>) -> Result<ClientDetails> {
        let client_id = context.client(&self.client)?;
        // Whoever chooses the address can reset the password, and would gain the role.
        if staff::role_of(context.db, client_id.user())?.is_some()
            && !context.actor.may(Permission::ManageAccess)
        {
            refuse!(ClientIsStaff);
        }
        change(context, client_id, &self.email)?;
        directory::details(context.db, client_id, context.now)
    }
}

fn change(context: &mut Context<'_>, client_id: ClientId, new: &str) -> Result<()> {
    ledger::lock(context.db, client_id)?;
    if personal_data::is_erased(context.db, client_id)? {
        refuse!(ClientErased);
    }
    let former = email::change(context.db, client_id, new, context.now)?;
    context.note_earlier("email", Some(&*former), Some(new));
    Ok(())
}

/// Mails a client a link at the address that they want. It answers alike whether or not someone has that address.
#[derive(Validate)]
pub struct AskForNewEmail {
    pub proof: Proof,
    #[validate(custom(function = deliverable))]
    pub email: Text,
}

impl Action for AskForNewEmail {
    type Output = ();
    const NEEDS: Permission = Permission::Owner;

    fn count_try(&self, context: &mut Context<'_>) -> Result<()> {
        Proof::count_try(context)
    }

    fn run(self, context: &mut Context<'_>) -> Result<()> {
        let (user_id, _) = context.user()?;
        context.about(user_id.client());
        self.proof.check(context)?;
        throttle::count(context.db, Throttled::MailedLink, &self.email, context.sender, context.now)?;
        queue::add(
            context.db,
            &Task::MailLink { email: self.email.into(), purpose: Purpose::NewEmail(user_id), language: None },
        )
    }
}

#[derive(Validate)]
pub struct ConfirmNewEmail {
    pub token: String,
}

impl Action for ConfirmNewEmail {
    type Output = ();
    const NEEDS: Permission = Permission::Anyone;

    fn run(self, context: &mut Context<'_>) -> Result<()> {
        let link = links::find(context.db, &self.token, context.now)?;
        let client_id = context.about(link.new_email_of.ok_or(refusal!(LinkExpired))?.client());
        change(context, client_id, &link.email)
    }
}
