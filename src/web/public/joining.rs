//! Signing up: details, then the mailed link and a password, then a card.

use diesel::Connection;
use validator::Validate;

use super::signing_in::{begin, mail_link, new_password};
use crate::access::{self, links, passwords};
use crate::clients::profile::{self, NewClient};
use crate::task::Purpose;
use crate::web::account::profile::{contact, detail_fields};
use crate::web::kit::*;

#[derive(Validate)]
struct Applicant<'a> {
    #[validate(email, length(max = 254))]
    email: &'a str,
}

pub const SIGN_UP: FormPage = (
    |visit| {
        if visit.setup.gateway.is_none() {
            return Err(Error::Refused(
                "signing up needs a card, and we take none; please ask us for an account".into(),
            ));
        }
        let form = Form::new("Sign up", "Continue")
            .explained("Next you confirm your email, choose a password and add a card.");
        detail_fields(visit, form.field("email", "Email", Kind::Label), None)
    },
    |visit| {
        Applicant { email: visit.text("email") }
            .validate()
            .map_err(|_| Error::invalid("email", "it is not an email address"))?;
        let (country, vat_id) = (visit.text("country").into(), visit.optional("vat_id"));
        let new = NewClient {
            contact: contact(visit),
            country,
            vat_id,
            cycle: "calendar".into(),
            needs_card: true,
        };
        mail_link(visit, Purpose::SignUp(serde_json::json!(new)))
    },
);

/// The password is chosen only now, so that nobody can plant one on another person's email.
pub const CONFIRM: FormPage = (
    |visit| {
        let link = links::find(visit.db, visit.text("token"), visit.now)?;
        Ok(new_password(
            Form::new("Finish signing up", "Create my account")
                .explained(format!("{} is confirmed.", link.email)),
        ))
    },
    |visit| {
        let (token, password, now) = (visit.text("token"), visit.raw("password"), visit.now);
        let user_id = visit.db.transaction(|db| {
            let link = links::find(db, token, now)?;
            let new: Option<NewClient> =
                link.sign_up.and_then(|details| serde_json::from_value(details).ok());
            let (Some(new), None) = (new, access::user_id(db, &link.email)?) else {
                return Err(Error::Refused(
                    "this email already has an account; sign in, or reset its password".into(),
                ));
            };
            let user_id = access::find_or_add_user(db, &link.email)?;
            profile::create(db, user_id, &new)?;
            passwords::set(db, &link.email, password).map(|()| user_id)
        })?;
        begin(visit, user_id, "/account/billing/card")
    },
);
