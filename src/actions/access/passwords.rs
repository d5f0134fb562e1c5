use crate::actions::prelude::*;
use crate::db::queue;
use crate::db::task::{Notice, Purpose, Task};
use crate::domain::access::throttle::{self, Throttled};
use crate::domain::access::{self, links, passwords, recovery_codes, second_factor, sign_ins};
use crate::values::language::Language;

/// Shows that whoever is at a signed-in browser is its user.
pub struct Proof {
    pub password: String,
    pub code: String,
}

impl Proof {
    pub(in crate::actions) fn count_try(context: &mut Context<'_>) -> Result<()> {
        let (_, email) = context.user()?;
        throttle::count(context.db, Throttled::SignIn, email, context.sender, context.now)
    }

    pub(in crate::actions) fn check(&self, context: &mut Context<'_>) -> Result<()> {
        let (_, email) = context.user()?;
        let token = sign_ins::authenticate(context.db, email, &self.password, &self.code, context.now)?;
        let token = token.ok_or_else(|| Error::invalid("current", Refusal::WrongPassword))?;
        // Checking the password began a sign-in, which nobody will use.
        sign_ins::end(context.db, &token)?;
        throttle::forget(context.db, Throttled::SignIn, email)
    }
}

/// Tells a user of a change to how they sign in, in case it was not theirs.
pub(super) fn notify_user(context: &mut Context<'_>, email: &str, notice: Notice) -> Result<()> {
    let Some(user_id) = access::user_id(context.db, email)? else { return Ok(()) };
    queue::add(context.db, &Task::Mail { user_id, notice })
}

/// Changes the user's own password, and signs them out everywhere else.
#[derive(Validate)]
pub struct ChangePassword {
    pub proof: Proof,
    pub password: String,
}

impl Action for ChangePassword {
    /// The token of a new sign-in.
    type Output = String;
    const NEEDS: Permission = Permission::SignedIn;

    fn count_try(&self, context: &mut Context<'_>) -> Result<()> {
        Proof::count_try(context)
    }

    fn run(self, context: &mut Context<'_>) -> Result<String> {
        let (user_id, email) = context.user()?;
        self.proof.check(context)?;
        passwords::set(context.db, email, &self.password)?;
        notify_user(context, email, Notice::PasswordChanged)?;
        let token = sign_ins::begin(context.db, user_id, context.now)?;
        if let Some(client_id) = context.actor.own_client() {
            sign_ins::enter_client(context.db, &token, client_id, false)?;
        }
        Ok(token)
    }
}

/// Switches an authenticator app off, or on with this secret. The proof's code must then be from that app.
#[derive(Validate)]
pub struct SwitchSecondFactor {
    pub proof: Proof,
    pub secret: Vec<u8>,
}

impl Action for SwitchSecondFactor {
    /// The recovery codes, where it is now on.
    type Output = Option<Vec<String>>;
    const NEEDS: Permission = Permission::SignedIn;

    fn count_try(&self, context: &mut Context<'_>) -> Result<()> {
        Proof::count_try(context)
    }

    fn run(self, context: &mut Context<'_>) -> Result<Self::Output> {
        let (user_id, email) = context.user()?;
        self.proof.check(context)?;
        if second_factor::is_on(context.db, user_id)? {
            second_factor::switch_off(context.db, user_id)?;
            notify_user(context, email, Notice::SecondFactorOff).map(|()| None)
        } else if second_factor::switch_on(context.db, user_id, &self.secret, &self.proof.code, context.now)?
        {
            recovery_codes::renew(context.db, user_id).map(Some)
        } else {
            Err(Error::invalid("code", Refusal::WrongCode))
        }
    }
}

/// Replaces the user's recovery codes.
#[derive(Validate)]
pub struct RenewRecoveryCodes {
    pub proof: Proof,
}

impl Action for RenewRecoveryCodes {
    type Output = Vec<String>;
    const NEEDS: Permission = Permission::SignedIn;

    fn count_try(&self, context: &mut Context<'_>) -> Result<()> {
        Proof::count_try(context)
    }

    fn run(self, context: &mut Context<'_>) -> Result<Vec<String>> {
        let (user_id, _) = context.user()?;
        self.proof.check(context)?;
        recovery_codes::renew(context.db, user_id)
    }
}

/// Mails a link to choose a new password. It answers alike whether or not the email is known.
#[derive(Validate)]
pub struct AskForReset {
    #[validate(custom(function = deliverable))]
    pub email: Text,
    pub language: Language,
}

impl Action for AskForReset {
    type Output = ();
    const NEEDS: Permission = Permission::Anyone;

    fn run(self, context: &mut Context<'_>) -> Result<()> {
        throttle::count(context.db, Throttled::MailedLink, &self.email, context.sender, context.now)?;
        queue::add(
            context.db,
            &Task::MailLink {
                email: self.email.into(),
                purpose: Purpose::Reset,
                language: Some(self.language),
            },
        )
    }
}

/// Sets a password from a mailed link. It signs nobody in, since a second factor must still be given.
#[derive(Validate)]
pub struct ResetPassword {
    pub token: String,
    pub password: String,
}

impl Action for ResetPassword {
    type Output = ();
    const NEEDS: Permission = Permission::Anyone;

    fn run(self, context: &mut Context<'_>) -> Result<()> {
        let link = links::find(context.db, &self.token, context.now)?;
        throttle::forget(context.db, Throttled::SignIn, &link.email)?;
        let had_one = passwords::is_set(context.db, &link.email)?;
        passwords::set(context.db, &link.email, &self.password)?;
        if had_one { notify_user(context, &link.email, Notice::PasswordChanged) } else { Ok(()) }
    }
}

/// Set a password, read from standard input
///
/// It needs at least 8 characters, among them a digit, an upper-case letter and a symbol.
#[derive(Args, Validate)]
pub struct SetPassword {
    pub email: Text,
    /// Also switch their second factor off, as after a lost phone
    #[arg(long)]
    pub clear_second_factor: bool,
    #[arg(skip)]
    pub password: String,
}

impl Action for SetPassword {
    type Output = ();
    const NEEDS: Permission = Permission::Operator;

    fn run(self, context: &mut Context<'_>) -> Result<()> {
        passwords::set(context.db, &self.email, &self.password)?;
        match access::user_id(context.db, &self.email)? {
            Some(user_id) if self.clear_second_factor => second_factor::switch_off(context.db, user_id),
            _ => Ok(()),
        }
    }
}
