use serde_json::json;

use super::sign_in::signed_in;
use crate::actions::clients::check_vat_id;
use crate::actions::prelude::*;
use crate::db::queue;
use crate::db::task::{Purpose, Task};
use crate::domain::access::throttle::{self, Throttled};
use crate::domain::access::{self, links, passwords, sign_ins};
use crate::domain::branding;
use crate::domain::clients::profile::{self, AcceptedTerms, Contact, NewClient};
use crate::values::error::During;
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
    pub address: Option<Text>,
    pub country: Text,
    #[validate(length(max = 254))]
    pub vat_id: Option<Text>,
    pub language: Language,
    pub accepts_terms: bool,
}

impl Action for SignUp {
    type Output = ();
    const NEEDS: Permission = Permission::Anyone;

    fn run(self, context: &mut Context<'_>) -> Result<()> {
        if context.setup()?.gateway.is_none() {
            refuse!(SignUpNeedsCards);
        }
        let terms_url = branding::stored(context.db)?.terms_url;
        if terms_url.is_some() && !self.accepts_terms {
            return Err(Error::invalid("accepts_terms", Refusal::TermsNotAccepted));
        }
        check_vat_id(context, &self.country, self.vat_id.as_deref())?;
        throttle::count(context.db, Throttled::MailedLink, &self.email, context.sender, context.now)?;
        let new = NewClient {
            contact: Contact {
                name: self.name.into(),
                phone: self.phone.map(Into::into),
                address: self.address.map(Into::into),
            },
            country: self.country.into(),
            vat_id: self.vat_id.map(Into::into),
            cycle: Cycle::Calendar,
            needs_card: true,
            language: Some(self.language),
            accepted_terms: terms_url.map(|url| AcceptedTerms { url, at: context.now }),
        };
        queue::add(
            context.db,
            &Task::MailLink {
                email: self.email.into(),
                purpose: Purpose::SignUp(json!(new)),
                language: new.language,
            },
        )
    }
}

/// The password is chosen only now, so that nobody can plant one on another person's email.
#[derive(Validate)]
pub struct FinishSignUp {
    pub token: String,
    pub password: String,
}

impl Action for FinishSignUp {
    /// The sign-in's token.
    type Output = String;
    const NEEDS: Permission = Permission::Anyone;

    fn run(self, context: &mut Context<'_>) -> Result<String> {
        let link = links::find(context.db, &self.token, context.now)?;
        let (Some(details), false) = (link.sign_up, access::has_account(context.db, &link.email)?) else {
            refuse!(AlreadySignedUp);
        };
        let new: NewClient =
            serde_json::from_value(details).during("cannot read the details of a sign-up")?;
        let user_id = access::find_or_add_user(context.db, &link.email)?;
        profile::create(context.db, user_id.client(), &new)?;
        passwords::set(context.db, &link.email, &self.password)?;
        let token = sign_ins::begin(context.db, user_id, context.now)?;
        signed_in(context, token)
    }
}
