//! Signing up: details, then the mailed link and a password, then a card.

use super::signing_in::{check_your_mail, new_password, signed_in};
use crate::actions::access::{FinishSignUp, SignUp};
use crate::domain::access::links;
use crate::web::blocks::account::profile::detail_fields;
use crate::web::blocks::kit::*;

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
        visit.perform(SignUp {
            email: visit.parsed("email")?,
            name: visit.parsed("name")?,
            country: visit.parsed("country")?,
            phone: visit.optional_parsed("phone")?,
            address: visit.optional_parsed("address")?,
            vat_id: visit.optional_parsed("vat_id")?,
        })?;
        check_your_mail(visit)
    },
);

pub const CONFIRM: FormPage = (
    |visit| {
        let link = links::find(visit.db, visit.text("token"), visit.now)?;
        Ok(new_password(
            Form::new("Finish signing up", "Create my account")
                .explained(format!("{} is confirmed.", link.email)),
        ))
    },
    |visit| {
        let finish =
            FinishSignUp { token: visit.text("token").into(), password: visit.raw("password").into() };
        let token = visit.perform(finish)?;
        signed_in(visit, token, "/account/billing/card")
    },
);
