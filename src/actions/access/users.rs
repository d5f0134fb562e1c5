use super::sign_in::sign_in_by_mail;
use crate::actions::prelude::*;
use crate::domain::access::invitations::{self, Invitation};
use crate::domain::access::throttle::{self, Throttled};
use crate::domain::access::{self, client_users, passwords};
use crate::domain::ledger;
use crate::values::ids::ClientId;
use crate::values::kinds::ClientRole;

const MAX_USERS: usize = 100;

/// Invite someone to a client's account
///
/// They are mailed a link that works for a week, and have no access until they accept. Inviting them again replaces it.
#[derive(Args, Deserialize, Validate, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct InviteUser {
    pub client: ClientRef,
    #[arg(value_name = "EMAIL")]
    #[validate(custom(function = deliverable))]
    #[schema(value_type = String, format = Email)]
    pub user: Text,
    #[arg(long)]
    pub role: ClientRole,
}

impl Action for InviteUser {
    type Output = ();
    const NEEDS: Permission = Permission::OwnerOrSupport;

    fn run(self, context: &mut Context<'_>) -> Result<()> {
        let client_id = context.client_to_change(&self.client)?;
        if client_users::find(context.db, client_id, &self.user)?.is_some() {
            return Err(Error::invalid("user", Refusal::AlreadyAUser));
        }
        // An owner could otherwise flood a stranger's mailbox in the provider's name.
        let inviter = context.actor.user().filter(|_| context.is_client()).map(|(user_id, _)| user_id);
        if inviter.is_some() {
            throttle::count(context.db, Throttled::Invitation, &client_id.public(), None, context.now)?;
        }
        let invitation =
            Invitation { client_id, email: self.user.into(), role: self.role, invited_by: inviter };
        invitations::add(context.db, invitation, context.now)?;
        if client_users::list(context.db, client_id, context.now)?.len() > MAX_USERS {
            refuse!(TooManyUsers { limit: MAX_USERS as i64 });
        }
        Ok(())
    }
}

/// Joins a client from a mailed link, which proves the email. Someone who has no password yet chooses one.
#[derive(Validate)]
pub struct AcceptInvitation {
    pub token: String,
    pub password: String,
}

impl Action for AcceptInvitation {
    /// The client, and the token of a new sign-in unless they must sign in themselves.
    type Output = (ClientId, Option<String>);
    const NEEDS: Permission = Permission::Anyone;

    fn run(self, context: &mut Context<'_>) -> Result<Self::Output> {
        let client_id = invitations::find(context.db, &self.token, context.now)?.client_id;
        ledger::lock(context.db, client_id)?;
        // It may have been withdrawn while this waited for the lock.
        let Invitation { email, role, .. } = invitations::find(context.db, &self.token, context.now)?;
        invitations::withdraw(context.db, client_id, &email)?;
        let user_id = access::find_or_add_user(context.db, &email)?;
        if client_users::find(context.db, client_id, &email)?.is_none() {
            client_users::set_role(context.db, client_id, user_id, role, context.now)?;
        }
        context.about(client_id);
        context.line.actor = access::email_of(context.db, user_id)?;
        if passwords::is_set(context.db, &email)? {
            return Ok((client_id, None));
        }
        passwords::set(context.db, &email, &self.password)?;
        Ok((client_id, sign_in_by_mail(context, &email, client_id)?))
    }
}

/// Give one of a client's users another role
///
/// The last owner stays an owner. The API keys that someone made end when they stop being one.
#[derive(Args, Deserialize, Validate, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct ChangeUserRole {
    pub client: ClientRef,
    #[arg(value_name = "EMAIL")]
    pub user: Text,
    #[arg(long)]
    pub role: ClientRole,
}

impl Action for ChangeUserRole {
    type Output = ();
    const NEEDS: Permission = Permission::OwnerOrSupport;

    fn run(self, context: &mut Context<'_>) -> Result<()> {
        let client_id = context.client_to_change(&self.client)?;
        match client_users::find(context.db, client_id, &self.user)? {
            Some(user) => {
                context.note_earlier("role", Some(user.role), Some(self.role));
                client_users::set_role(context.db, client_id, user.id, self.role, context.now)
            }
            None if invitations::set_role(context.db, client_id, &self.user, self.role)? => Ok(()),
            None => Err(refusal!(NotAUser { email: self.user.into() })),
        }
    }
}

/// Remove a user from a client, or withdraw their invitation
///
/// They lose access at once, as do the API keys that they made. The last owner stays.
#[derive(Args, Deserialize, Validate, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct RemoveUser {
    pub client: ClientRef,
    #[arg(value_name = "EMAIL")]
    pub user: Text,
}

impl Action for RemoveUser {
    type Output = ();
    const NEEDS: Permission = Permission::OwnerOrSupport;

    fn run(self, context: &mut Context<'_>) -> Result<()> {
        let client_id = context.client_to_change(&self.client)?;
        let was_invited = invitations::withdraw(context.db, client_id, &self.user)?;
        match client_users::find(context.db, client_id, &self.user)? {
            Some(user) => {
                context.note_earlier("role", Some(user.role), None);
                client_users::remove(context.db, client_id, &user, context.now)
            }
            None if was_invited => Ok(()),
            None => Err(refusal!(NotAUser { email: self.user.into() })),
        }
    }
}
