//! Signing up: details, then the mailed link and a password, then a card.

use super::signing_in::{mail_link, new_password, signed_in};
use crate::db::task::Purpose;
use crate::domain::access::{links, sign_ins};
use crate::domain::clients::profile::NewClient;
use crate::web::account::profile::{contact, country_and_vat_id, detail_fields};
use crate::web::kit::*;
use crate::workflows::signing_up;

pub const SIGN_UP: FormPage = (
    |visit| {
        if visit.setup.gateway.is_none() {
            return Err(refusal!(SignUpNeedsCards));
        }
        let form = Form::new("Sign up", "Continue")
            .explained("Next you confirm your email, choose a password and add a card.");
        detail_fields(visit, form.field("email", "Email", Kind::Email), None)
    },
    |visit| {
        let (country, vat_id) = country_and_vat_id(visit)?;
        let new =
            NewClient { contact: contact(visit), country, vat_id, cycle: Cycle::Calendar, needs_card: true };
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
        let user_id = signing_up::finish(visit.db, visit.text("token"), visit.raw("password"), visit.now)?;
        let token = sign_ins::begin(visit.db, user_id, visit.now)?;
        signed_in(visit, token, "/account/billing/card")
    },
);
