//! Changing one's password and second factor.

use percent_encoding::{NON_ALPHANUMERIC, utf8_percent_encode};
use qrcode::QrCode;
use qrcode::render::svg;

use super::signing_in::{new_password, signed_in};
use crate::actions::access::{ChangePassword, Proof, SwitchSecondFactor};
use crate::domain::access::second_factor;
use crate::runtime::secret;
use crate::web::blocks::kit::*;

pub fn asking_for_proof(visit: &mut Visit<'_>, form: Form) -> Result<Form> {
    let form = form.password("current", "Current password");
    let has_second_factor = second_factor::is_on(visit.db, visit.user_id()?)?;
    Ok(if has_second_factor { form.field("code", "One-time code", Kind::Label) } else { form })
}

pub fn proof(visit: &Visit<'_>) -> Proof {
    Proof { password: visit.raw("current").into(), code: visit.text("code").into() }
}

pub const PASSWORD: FormPage = (
    |visit| {
        let form = Form::new("Change your password", "Change password")
            .explained("This signs you out everywhere else.");
        Ok(new_password(asking_for_proof(visit, form)?)
            .below(Block::Actions(vec![link("Authenticator app", "/security/code")])))
    },
    |visit| {
        let token =
            visit.perform(ChangePassword { proof: proof(visit), password: visit.raw("password").into() })?;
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
        visit.perform(SwitchSecondFactor { proof: proof(visit), secret: offered_secret(visit) })?;
        visit.done("/security/code")
    },
);
