//! Signing up: details, then the mailed link and a password, then a card.

use super::links::{CheckYourMailPage, show_for_link, token};
use super::passwords::NewPassword;
use crate::actions::access::{FinishSignUp, SignUp};
use crate::domain::credit::promotions;
use crate::web::prelude::*;
use crate::web::promotion_codes;

pub fn routes() -> Vec<Route> {
    routes![details_form, send_details, finish_form, finish]
}

#[derive(Template)]
#[template(path = "public/sign_up.html")]
struct SignUpPage {
    countries: Vec<Choice>,
    takes_codes: bool,
}

#[derive(FromForm)]
struct Details {
    email: Text,
    name: Text,
    #[field(name = "street")]
    #[field(name = "address")]
    street: Optional<Text>,
    postcode: Optional<Text>,
    city: Optional<Text>,
    country: Text,
    phone: Optional<Text>,
    vat_id: Optional<Text>,
    promotion: Optional<Text>,
    accepts_terms: bool,
}

fn details_page(visit: &mut Visit<'_>) -> Result<Reply> {
    if !visit.ui.takes_cards {
        return Err(refusal!(SignUpNeedsCards));
    }
    let (countries, takes_codes) = (visit.countries()?, promotions::any(visit.db)?);
    visit.show(SignUpPage { countries, takes_codes })
}

#[get("/signup")]
async fn details_form(visitor: May<'_, SignUp>) -> Reply {
    visitor.run(details_page).await
}

#[post("/signup", data = "<form>")]
async fn send_details(visitor: May<'_, SignUp>, form: Posted<Details>) -> Reply {
    fn save(visit: &mut Visit<'_>, form: Details) -> Result<Reply> {
        let sign_up = SignUp {
            email: form.email.clone(),
            name: form.name,
            street: form.street.0,
            postcode: form.postcode.0,
            city: form.city.0,
            country: form.country,
            phone: form.phone.0,
            vat_id: form.vat_id.0,
            language: visit.ui.language,
            accepts_terms: form.accepts_terms,
            code: form.promotion.0,
        };
        visit.perform(sign_up).map_err(promotion_codes::at_its_field)?;
        visit.show(CheckYourMailPage { email: form.email })
    }
    visitor.submit(form, save, details_page).await
}

#[derive(Template)]
#[template(path = "public/finish_signing_up.html")]
struct FinishPage {
    email: String,
}

fn finish_page(visit: &mut Visit<'_>) -> Result<Reply> {
    show_for_link(visit, "/signup", |email| FinishPage { email })
}

#[get("/signup/confirm")]
async fn finish_form(visitor: May<'_, FinishSignUp>) -> Reply {
    visitor.run(finish_page).await
}

#[post("/signup/confirm", data = "<form>")]
async fn finish(visitor: May<'_, FinishSignUp>, form: Posted<NewPassword>) -> Reply {
    fn save(visit: &mut Visit<'_>, form: NewPassword) -> Result<Reply> {
        let signed_up = visit.perform(FinishSignUp { token: token(visit), password: form.password.0 })?;
        let (mut next, ui) = ("/account/billing/card".to_owned(), &visit.ui);
        if signed_up.sign_in_token.is_none() {
            next += &format!("?account={}", signed_up.client_id.public());
        }
        let reply = match signed_up.code {
            None => Reply::to(next),
            Some(Ok(given)) => Reply::done(next, ui.redemption(&given)),
            Some(Err(faults)) => Reply::warning(
                next,
                Vec::from_iter(faults.iter().map(|fault| ui.refusal(&fault.refusal))).join(" "),
            ),
        };
        if signed_up.sign_in_token.is_some() {
            Ok(reply?.with_sign_in(signed_up.sign_in_token))
        } else {
            reply
        }
    }
    visitor.hashing().submit(form, save, finish_page).await
}
