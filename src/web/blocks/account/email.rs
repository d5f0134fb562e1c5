//! A client changes their email: they ask with their password, and confirm by a link at the new address.

use crate::actions::clients::{AskForNewEmail, ConfirmNewEmail};
use crate::domain::access::links;
use crate::web::blocks::kit::*;
use crate::web::blocks::public::security::{asking_for_proof, proof};
use crate::web::blocks::public::signing_in::check_your_mail;

pub const ASK: FormPage = (
    |visit| {
        let form = Form::new("Change your email", "Send the link")
            .explained(format!(
                "It is {} now. It changes once you open a link that we send to the new one.",
                visit.client()?.email
            ))
            .field("email", "New email", Kind::Email);
        asking_for_proof(visit, form)
    },
    |visit| {
        visit.perform(AskForNewEmail { proof: proof(visit), email: visit.parsed("email")? })?;
        check_your_mail(visit)
    },
);

pub const CONFIRM: FormPage = (
    |visit| {
        let link = links::find(visit.db, visit.text("token"), visit.now)?;
        Ok(Form::new("Confirm your new email", "Confirm").explained(format!(
            "From now on you sign in as {}, with the same password, and our mail goes there.",
            link.email
        )))
    },
    |visit| {
        visit.perform(ConfirmNewEmail { token: visit.text("token").into() })?;
        visit.done("/login")
    },
);
