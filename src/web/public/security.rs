//! Changing one's password, second factor and recovery codes, and getting a copy of one's own data.

use percent_encoding::{NON_ALPHANUMERIC, utf8_percent_encode};
use qrcode::QrCode;
use qrcode::render::svg;

use crate::actions::access::{ChangePassword, Proof, RenewRecoveryCodes, SwitchSecondFactor};
use crate::actions::clients::ExportUserData;
use crate::domain::access::{recovery_codes, second_factor};
use crate::runtime::secret;
use crate::web::prelude::*;

pub fn routes() -> Vec<Route> {
    routes![
        overview,
        change_password,
        second_factor_form,
        switch_second_factor,
        recovery_form,
        renew_recovery_codes,
        own_data
    ]
}

#[derive(FromForm)]
struct ProofForm {
    current: Secret,
    code: Optional<Text>,
}

pub fn proof(current: Secret, code: Optional<Text>) -> Proof {
    Proof { password: current.0, code: code.into_string().unwrap_or_default() }
}

pub fn has_second_factor(visit: &mut Visit<'_>) -> Result<bool> {
    second_factor::is_on(visit.db, visit.user_id()?)
}

#[derive(Template)]
#[template(path = "public/security.html")]
struct SecurityPage {
    has_second_factor: bool,
    codes_left: i64,
}

#[derive(FromForm)]
struct PasswordForm {
    current: Secret,
    code: Optional<Text>,
    password: Secret,
}

fn security_page(visit: &mut Visit<'_>) -> Result<Reply> {
    let codes_left = recovery_codes::count_left(visit.db, visit.user_id()?)?;
    let page = SecurityPage { has_second_factor: has_second_factor(visit)?, codes_left };
    visit.show(page)
}

#[get("/security")]
async fn overview(user: May<'_, ChangePassword>) -> Reply {
    user.run(security_page).await
}

#[post("/security", data = "<form>")]
async fn change_password(user: May<'_, ChangePassword>, form: Posted<PasswordForm>) -> Reply {
    fn save(visit: &mut Visit<'_>, form: PasswordForm) -> Result<Reply> {
        let token = visit
            .perform(ChangePassword { proof: proof(form.current, form.code), password: form.password.0 })?;
        let outcome = visit.ui.say("password-changed");
        Ok(Reply::done(uri!(overview), outcome)?.with_sign_in(Some(token)))
    }
    user.hashing().submit(form, save, security_page).await
}

#[derive(Template)]
#[template(path = "public/second_factor.html")]
struct SecondFactorPage {
    /// The secret on offer, and a picture of it to scan. None where an app is set up.
    offer: Option<(String, Option<String>)>,
}

#[derive(Template)]
#[template(path = "public/recovery_codes.html")]
struct RecoveryCodesPage {
    codes: Vec<String>,
}

/// The secret is derived from the sign-in, so it stays the same while the form is corrected.
fn offered_secret(visit: &Visit<'_>) -> Vec<u8> {
    secret::digest(&format!("second factor {}", visit.ui.arrival.sign_in_token))[..20].to_vec()
}

fn second_factor_page(visit: &mut Visit<'_>) -> Result<Reply> {
    if has_second_factor(visit)? {
        return visit.show(SecondFactorPage { offer: None });
    }
    let encoded = |text: &str| utf8_percent_encode(text, NON_ALPHANUMERIC).to_string();
    let secret = second_factor::generator(&offered_secret(visit)).get_secret_base32();
    let (issuer, account) = (encoded(&visit.ui.brand.name), encoded(&visit.ui.actor.name()));
    let code = QrCode::new(format!("otpauth://totp/{issuer}:{account}?secret={secret}&issuer={issuer}")).ok();
    let picture =
        code.map(|code| format!("data:image/svg+xml,{}", encoded(&code.render::<svg::Color<'_>>().build())));
    visit.show(SecondFactorPage { offer: Some((secret, picture)) })
}

#[get("/security/code")]
async fn second_factor_form(user: May<'_, SwitchSecondFactor>) -> Reply {
    user.run(second_factor_page).await
}

#[post("/security/code", data = "<form>")]
async fn switch_second_factor(user: May<'_, SwitchSecondFactor>, form: Posted<ProofForm>) -> Reply {
    fn save(visit: &mut Visit<'_>, form: ProofForm) -> Result<Reply> {
        match visit.perform(SwitchSecondFactor {
            proof: proof(form.current, form.code),
            secret: offered_secret(visit),
        })? {
            Some(codes) => visit.show(RecoveryCodesPage { codes }),
            None => Reply::done(uri!(overview), visit.ui.say("second-factor-off")),
        }
    }
    user.hashing().submit(form, save, second_factor_page).await
}

#[derive(Template)]
#[template(path = "public/renew_recovery_codes.html")]
struct RenewalPage {
    has_second_factor: bool,
}

fn renewal_page(visit: &mut Visit<'_>) -> Result<Reply> {
    let page = RenewalPage { has_second_factor: has_second_factor(visit)? };
    visit.show(page)
}

#[get("/security/recovery")]
async fn recovery_form(user: May<'_, RenewRecoveryCodes>) -> Reply {
    user.run(renewal_page).await
}

#[post("/security/recovery", data = "<form>")]
async fn renew_recovery_codes(user: May<'_, RenewRecoveryCodes>, form: Posted<ProofForm>) -> Reply {
    fn save(visit: &mut Visit<'_>, form: ProofForm) -> Result<Reply> {
        let codes = visit.perform(RenewRecoveryCodes { proof: proof(form.current, form.code) })?;
        visit.show(RecoveryCodesPage { codes })
    }
    user.hashing().submit(form, save, renewal_page).await
}

#[get("/security/personal-data")]
async fn own_data(user: May<'_, ExportUserData>) -> Reply {
    fn download(visit: &mut Visit<'_>) -> Result<Reply> {
        // The export covers all of the user's clients, but a storefront's sign-in vouches for only one of them.
        if visit.ui.user.as_ref().is_some_and(|user| user.is_pinned) {
            return Err(refusal!(NotAllowed));
        }
        let user = visit.ui.actor.name().parse().map_err(|_| refusal!(NotFound))?;
        Ok(Reply::File("personal-data.json".into(), visit.perform(ExportUserData { user })?))
    }
    user.slow().run(download).await
}
