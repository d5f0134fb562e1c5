use crate::actions::access::Proof;
use crate::actions::prelude::*;
use crate::db::queue;
use crate::db::task::{Purpose, Task};
use crate::domain::access::throttle::{self, Throttled};
use crate::domain::access::{self, client_users, emails, links, staff};
use crate::domain::clients::directory::{self, ClientDetails};
use crate::domain::{clients, ledger};
use crate::values::kinds::ClientRole;

/// Change a client's email
///
/// The owner who signs in with it moves to the new one: their password stays, they are signed out, and the former
/// address is told. If the new one is already a user's, no sign-in changes. Issued documents keep the old one.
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
    const NEEDS: Permission = Permission::OwnerOrSupport;

    fn run(self, context: &mut Context<'_>) -> Result<ClientDetails> {
        let client_id = context.client_to_change(&self.client)?;
        let follower = emails::user_who_follows(context.db, client_id, &self.email)?;
        let successor = client_users::find(context.db, client_id, &self.email)?;
        // An owner only chooses among the owners, since any other address would have to be proved.
        if context.is_client()
            && (follower.is_some() || successor.is_none_or(|user| user.role != ClientRole::Owner))
        {
            refuse!(NotAnOwner);
        }
        // Whoever chooses the address can reset the password, and would so gain that user's role on the staff.
        let staff_role = follower.map(|user_id| staff::role_of(context.db, user_id)).transpose()?.flatten();
        if staff_role.is_some() && !context.actor.may(Permission::ManageAccess) {
            refuse!(ClientIsStaff);
        }
        let former = clients::get(context.db, client_id)?.email;
        emails::change_of_client(context.db, client_id, &self.email, context.now)?;
        context.note_earlier("email", Some(&*former), Some(&self.email));
        directory::details(context.db, client_id, context.now)
    }
}

/// Mails a user a link at the address that they want. It answers alike whether or not someone has that address.
#[derive(Validate)]
pub struct AskForNewEmail {
    pub proof: Proof,
    #[validate(custom(function = deliverable))]
    pub email: Text,
}

impl Action for AskForNewEmail {
    type Output = ();
    const NEEDS: Permission = Permission::ClientUser;

    fn count_try(&self, context: &mut Context<'_>) -> Result<()> {
        Proof::count_try(context)
    }

    fn run(self, context: &mut Context<'_>) -> Result<()> {
        let (user_id, _) = context.user()?;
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
        let user_id = link.new_email_of.ok_or(refusal!(LinkExpired))?;
        if let Some(client_id) = emails::client_named_after(context.db, user_id)? {
            ledger::lock(context.db, client_id)?;
            context.about(client_id);
        }
        let former = access::email_of(context.db, user_id)?;
        context.note_earlier("email", Some(&former), Some(&link.email));
        emails::change_of_user(context.db, user_id, &link.email, context.now)
    }
}
