//! Changing one's password and second factor.

use percent_encoding::{NON_ALPHANUMERIC, utf8_percent_encode};
use qrcode::QrCode;
use qrcode::render::svg;

use super::signing_in::{new_password, signed_in};
use crate::domain::access::throttle::{self, Throttled};
use crate::domain::access::{passwords, second_factor, sign_ins};
use crate::runtime::secret;
use crate::web::kit::*;

fn asking_for_proof(visit: &mut Visit<'_>, form: Form) -> Result<Form> {
    let form = form.password("current", "Current password");
    let has_second_factor = second_factor::is_on(visit.db, visit.user_id()?)?;
    Ok(if has_second_factor { form.field("code", "One-time code", Kind::Label) } else { form })
}

/// Gives the user's email.
fn check_proof(visit: &mut Visit<'_>) -> Result<String> {
    let email = visit.user.clone().ok_or(refusal!(NotAllowed))?.email;
    throttle::count(visit.db, Throttled::SignIn, &email, visit.incoming.address, visit.now)?;
    sign_ins::authenticate(visit.db, &email, visit.raw("current"), visit.text("code"), visit.now)?
        .ok_or_else(|| Error::invalid("current", Refusal::WrongPassword))?;
    throttle::forget(visit.db, Throttled::SignIn, &email).map(|()| email)
}

pub const PASSWORD: FormPage = (
    |visit| {
        let form = Form::new("Change your password", "Change password")
            .explained("This signs you out everywhere else.");
        Ok(new_password(asking_for_proof(visit, form)?)
            .below(Block::Actions(vec![link("Authenticator app", "/security/code")])))
    },
    |visit| {
        let email = check_proof(visit)?;
        passwords::set(visit.db, &email, visit.raw("password"))?;
        let token = sign_ins::begin(visit.db, visit.user_id()?, visit.now)?;
        signed_in(visit, token, "")
    },
);

/// The secret on offer. It follows from the sign-in, so it stays the same while the form is corrected.
fn offered_secret(visit: &Visit<'_>) -> Vec<u8> {
    secret::digest(&format!("second factor {}", visit.incoming.sign_in_token))[..20].to_vec()
}

pub const SECOND_FACTOR: FormPage = (
    |visit| {
        if second_factor::is_on(visit.db, visit.user_id()?)? {
            let form = Form::new("Authenticator app", "Switch off")
                .explained("Signing in needs a code from your app.");
            return asking_for_proof(visit, form);
        }
        let encoded = |text: &str| utf8_percent_encode(text, NON_ALPHANUMERIC).to_string();
        let secret = second_factor::generator(&offered_secret(visit)).get_secret_base32();
        let account = encoded(visit.user.as_ref().map_or("", |user| &user.email));
        let picture =
            QrCode::new(format!("otpauth://totp/Tarifa:{account}?secret={secret}&issuer=Tarifa")).ok();
        let picture = picture
            .map(|code| format!("data:image/svg+xml,{}", encoded(&code.render::<svg::Color<'_>>().build())));
        let form = Form::new("Authenticator app", "Switch on")
            .explained("Scan this with your app, or type the secret into it.");
        Ok(asking_for_proof(visit, form.above(Block::Secret(secret, picture)))?.field(
            "code",
            "The code that it shows",
            Kind::Label,
        ))
    },
    |visit| {
        check_proof(visit)?;
        let (user_id, secret) = (visit.user_id()?, offered_secret(visit));
        if second_factor::is_on(visit.db, user_id)? {
            second_factor::switch_off(visit.db, user_id)?;
        } else if !second_factor::switch_on(visit.db, user_id, &secret, visit.text("code"), visit.now)? {
            return Err(Error::invalid("code", Refusal::WrongCode));
        }
        visit.done("/security/code")
    },
);
