//! Throttling, mailed links, second factors and cookies.

use totp_rs::{Algorithm, Secret, TOTP};

use crate::harness::{ANA, PASSWORD, Tarifa, eventually, serve_with_password};

#[test]
fn sign_in_is_throttled_alike_for_known_and_unknown_emails() {
    let tarifa = Tarifa::new();
    let site = serve_with_password(&tarifa, ANA);
    for email in [ANA, "nobody@example.com"] {
        let attempt =
            |password| site.stranger().submit("/login", &[("email", email), ("password", password)]).status;
        assert_eq!([(); 10].map(|()| attempt("Wrong-h0rse")), [422; 10]);
        assert_eq!(attempt(PASSWORD), 429);
    }
    tarifa.pass_hours(1);
    tarifa.serve().signed_in(ANA, PASSWORD);
}

#[test]
fn a_reset_reveals_no_email_and_its_link_works_once() {
    let tarifa = Tarifa::new();
    let site = serve_with_password(&tarifa, ANA);
    let (stranger, earlier) = (site.stranger(), site.signed_in(ANA, PASSWORD));
    let ask = |email| stranger.fill_in("/reset", &[("email", email)]);
    assert_eq!(ask("bob@example.com").body.replace("bob@", "ana@"), ask(ANA).body);
    eventually(|| tarifa.mail().len() == 1);

    let path = &tarifa.mailed_link(&site, 0);
    assert!(stranger.fill_in(path, &[("password", "weak")]).body.contains("needs 8 to 1,024 characters"));
    assert_eq!(stranger.fill_in(path, &[("password", "Brand-n3w-one")]).status, 303);
    assert_eq!((stranger.get(path).status, earlier.get("/account").status), (422, 303));
    site.signed_in(ANA, "Brand-n3w-one");
    assert_eq!([(); 3].map(|()| ask("bob@example.com").status), [200, 200, 429]);
    assert!(tarifa.rows("SELECT details FROM audit_log WHERE details LIKE '%n3w%'").is_empty());
}

#[test]
fn a_second_factor_is_needed_once_it_is_on_and_each_code_works_once() {
    let tarifa = Tarifa::new();
    let site = serve_with_password(&tarifa, ANA);
    let ana = site.signed_in(ANA, PASSWORD);
    let page = ana.get("/security/code");
    let secret = Secret::Encoded(
        page.body.split(r#"class="secret">"#).nth(1).unwrap().split('<').next().unwrap().replace(' ', ""),
    );
    let app = TOTP::new(Algorithm::SHA1, 6, 0, 30, secret.to_bytes().unwrap()).unwrap();
    let code = |seconds: u64| app.generate(tarifa.now().timestamp().unsigned_abs() + seconds);
    ana.send("/security/code", &page, &[("current", PASSWORD), ("code", &code(0))])
        .assert_shows(&["Your recovery codes"]);

    let attempt = |code: &str| {
        site.stranger().submit("/login", &[("email", ANA), ("password", PASSWORD), ("code", code)]).status
    };
    assert_eq!(
        [attempt(""), attempt(&code(0)), attempt(&code(30)), attempt(&code(30))],
        [422, 422, 303, 422]
    );
}

#[test]
fn behind_https_cookies_are_secure_and_pages_allow_nothing_by_default() {
    let tarifa = Tarifa::new();
    tarifa.set("TARIFA_PUBLIC_URL", "https://localhost");
    let page = serve_with_password(&tarifa, ANA)
        .stranger()
        .submit("/login", &[("email", ANA), ("password", PASSWORD)]);
    assert!(
        ["HttpOnly", "SameSite=Lax", "Secure"].iter().all(|flag| page.header("set-cookie").contains(flag))
    );
    assert!(page.header("content-security-policy").starts_with("default-src 'none'"));
}
