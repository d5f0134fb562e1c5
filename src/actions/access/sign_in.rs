use crate::actions::prelude::*;
use crate::domain::access::throttle::{self, Throttled};
use crate::domain::access::{self, client_users, second_factor, sign_ins};
use crate::values::ids::ClientId;

#[derive(Validate)]
pub struct SignIn {
    pub email: Text,
    pub password: String,
    /// From an authenticator app. It is empty where they have none.
    pub code: String,
}

impl Action for SignIn {
    /// The sign-in's token.
    type Output = String;
    const NEEDS: Permission = Permission::Anyone;

    fn count_try(&self, context: &mut Context<'_>) -> Result<()> {
        throttle::count(context.db, Throttled::SignIn, &self.email, context.sender, context.now)
    }

    fn run(self, context: &mut Context<'_>) -> Result<String> {
        let token = sign_ins::authenticate(context.db, &self.email, &self.password, &self.code, context.now)?;
        let token = token.ok_or(refusal!(WrongCredentials))?;
        throttle::forget(context.db, Throttled::SignIn, &self.email)?;
        note_who_signed_in(context, &token)?;
        Ok(token)
    }
}

/// Puts the user's email in the audit line, which would otherwise name a visitor.
pub(super) fn note_who_signed_in(context: &mut Context<'_>, token: &str) -> Result<()> {
    if let Some(user) = sign_ins::user(context.db, token, context.now)? {
        context.line.actor = user.email;
    }
    Ok(())
}

/// Signs in someone who has just chosen a password from a mailed link, unless they have a second factor to give.
pub(super) fn sign_in_by_mail(
    context: &mut Context<'_>,
    email: &str,
    client_id: ClientId,
) -> Result<Option<String>> {
    let user_id = access::find_or_add_user(context.db, email)?;
    context.line.actor = email.into();
    if second_factor::is_on(context.db, user_id)? {
        return Ok(None);
    }
    let token = sign_ins::begin(context.db, user_id, context.now)?;
    sign_ins::enter_client(context.db, &token, client_id, false).map(|()| Some(token))
}

#[derive(Validate)]
pub struct SignOut {
    pub token: String,
}

impl Action for SignOut {
    type Output = ();
    const NEEDS: Permission = Permission::SignedIn;

    fn run(self, context: &mut Context<'_>) -> Result<()> {
        sign_ins::end(context.db, &self.token)
    }
}

/// Takes a sign-in to another of its user's clients.
#[derive(Validate)]
pub struct SwitchClient {
    pub token: String,
    pub client_id: ClientId,
}

impl Action for SwitchClient {
    type Output = ();
    const NEEDS: Permission = Permission::SignedIn;

    fn run(self, context: &mut Context<'_>) -> Result<()> {
        let may_switch =
            sign_ins::user(context.db, &self.token, context.now)?.is_some_and(|user| !user.is_pinned);
        let (user_id, _) = context.user()?;
        let accounts = client_users::accounts_of(context.db, user_id)?;
        if !may_switch || accounts.iter().all(|account| account.id != self.client_id) {
            refuse!(NotFound);
        }
        sign_ins::enter_client(context.db, &self.token, self.client_id, false)
    }
}
