use diesel::Connection;
use serde_json::json;

use super::passwords::notify_user;
use super::sign_in::sign_in_by_mail;
use crate::actions::clients::{check_vat_id, count_guess};
use crate::actions::prelude::*;
use crate::db::queue;
use crate::db::task::{Notice, Purpose, Task};
use crate::domain::access::throttle::{self, Throttled};
use crate::domain::access::{self, links, passwords};
use crate::domain::branding;
use crate::domain::clients::address::AddressChange;
use crate::domain::clients::profile::{self, AcceptedTerms, Contact, NewClient, NewContact};
use crate::domain::credit::promotions::{self, Redemption};
use crate::values::error::{During, FieldFault};
use crate::values::ids::ClientId;
use crate::values::kinds::Cycle;
use crate::values::language::Language;

/// Mails a link to finish signing up. It answers alike whether or not the email is known.
#[derive(Validate)]
pub struct SignUp {
    #[validate(custom(function = deliverable))]
    pub email: Text,
    #[validate(length(max = 254))]
    pub name: Text,
    #[validate(length(max = 254))]
    pub phone: Option<Text>,
    #[validate(length(max = 1000))]
    pub street: Option<Text>,
    #[validate(length(max = 254))]
    pub postcode: Option<Text>,
    #[validate(length(max = 254))]
    pub city: Option<Text>,
    pub country: Text,
    #[validate(length(max = 254))]
    pub vat_id: Option<Text>,
    pub language: Language,
    pub accepts_terms: bool,
    /// A promotion's code, which is redeemed once the email is confirmed.
    #[validate(length(max = 254))]
    pub code: Option<Text>,
}

impl Action for SignUp {
    type Output = ();
    const NEEDS: Permission = Permission::Anyone;

    fn count_try(&self, context: &mut Context<'_>) -> Result<()> {
        self.code.iter().try_for_each(|code| count_guess(context, code))
    }

    fn run(self, context: &mut Context<'_>) -> Result<()> {
        if context.setup()?.gateway.is_none() {
            refuse!(SignUpNeedsCards);
        }
        let terms_url = branding::stored(context.db)?.terms_url;
        if terms_url.is_some() && !self.accepts_terms {
            return Err(Error::invalid("accepts_terms", Refusal::TermsNotAccepted));
        }
        check_vat_id(context, &self.country, self.vat_id.as_deref())?;
        if let Some(code) = &self.code {
            promotions::check(context.db, None, code, None, context.now)?;
        }
        throttle::count(context.db, Throttled::MailedLink, &self.email, context.sender, context.now)?;
        let new = NewClient {
            contact: NewContact {
                person: Contact { name: self.name.into(), phone: self.phone.map(Into::into) },
                address: AddressChange {
                    address: None,
                    street: self.street.map(Some),
                    postcode: self.postcode.map(Some),
                    city: self.city.map(Some),
                },
            },
            country: self.country.into(),
            vat_id: self.vat_id.map(Into::into),
            cycle: Cycle::Calendar,
            needs_card: true,
            language: Some(self.language),
            accepted_terms: terms_url.map(|url| AcceptedTerms { url, at: context.now }),
        };
        let mut details = json!(new);
        details["code"] = json!(self.code);
        queue::add(
            context.db,
            &Task::MailLink {
                email: self.email.into(),
                purpose: Purpose::SignUp(details),
                language: new.language,
            },
        )
    }
}

/// Adds the client from the mailed link. The password is chosen only at this step, so that nobody can plant one on
/// another person's email.
#[derive(Validate)]
pub struct FinishSignUp {
    pub token: String,
    pub password: String,
}

pub struct SignedUp {
    pub client_id: ClientId,
    /// None where they must sign in themselves.
    pub sign_in_token: Option<String>,
    /// What came of the code that they gave. It can have ended since, and that does not stop the sign-up.
    pub code: Option<Result<Redemption, Vec<FieldFault>>>,
}

impl Action for FinishSignUp {
    type Output = SignedUp;
    const NEEDS: Permission = Permission::Anyone;

    fn run(self, context: &mut Context<'_>) -> Result<SignedUp> {
        let link = links::find(context.db, &self.token, context.now)?;
        let (Some(details), true) = (link.sign_up, access::may_sign_up(context.db, &link.email)?) else {
            refuse!(AlreadySignedUp);
        };
        let code = details["code"].as_str().map(String::from);
        let new: NewClient =
            serde_json::from_value(details).during("cannot read the details of a sign-up")?;
        let client_id = profile::create(context.db, &link.email, &new)?;
        let had_password = passwords::is_set(context.db, &link.email)?;
        context.about(client_id);
        passwords::set(context.db, &link.email, &self.password)?;
        if had_password {
            notify_user(context, &link.email, Notice::PasswordChanged)?;
        }
        // A savepoint lets the sign-up go on after a code that is refused.
        let redeem = |code: String| {
            context.db.transaction(|connection| promotions::redeem(connection, client_id, &code, context.now))
        };
        let code = match code.map(redeem) {
            Some(Err(Error::Invalid(faults))) => Some(Err(faults)),
            outcome => outcome.transpose()?.map(Ok),
        };
        Ok(SignedUp { sign_in_token: sign_in_by_mail(context, &link.email, client_id)?, client_id, code })
    }
}
