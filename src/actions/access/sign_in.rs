use crate::actions::prelude::*;
use crate::domain::access::sign_ins;
use crate::domain::access::throttle::{self, Throttled};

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
        signed_in(context, token)
    }
}

/// They came as a visitor, and the audit log now knows who they are.
pub(super) fn signed_in(context: &mut Context<'_>, token: String) -> Result<String> {
    if let Some(user) = sign_ins::user(context.db, &token, context.now)? {
        context.line.actor = user.email;
    }
    Ok(token)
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
