//! The provider's brand, on pages and in mail.

use crate::harness::{ANA, Tarifa, accepted, admin, with_staff};

const LOGO: &[u8] = include_bytes!("../../../src/startup/demo/logo.png");
const BRAND: [(&str, &str); 5] = [
    ("name", "Nimbus <b>"),
    ("colour", "#7a1fa2"),
    ("language", "pt"),
    ("support_email", "help@nimbus.example"),
    ("terms_url", "https://nimbus.example/terms"),
];

#[test]
fn a_brand_that_is_set_in_the_browser_is_on_pages_and_in_mail() {
    let tarifa = Tarifa::new();
    tarifa.apply("effective_from: 2026-01-01\nseller: {name: Nimbus Lda, country: PT, iban: PT50000201231234567890154}");
    let site = with_staff(&tarifa);
    accepted(admin(&site).upload("/admin/branding", &BRAND, LOGO));
    let visitor = site.stranger();
    visitor.get("/login").assert_shows(&[
        "Nimbus &#60;b&#62;",
        "lang=\"pt\"",
        "/brand/colour/7a1fa2",
        "mailto:help@nimbus.example",
    ]);
    assert_eq!(visitor.get("/brand/logo").header("content-type"), "image/png");
    drop(site);

    tarifa.run(&format!("charge {ANA} --amount 1234.5 --description Work"));
    tarifa.run("jobs run");
    let mail = tarifa.mail().concat();
    for expected in [
        "Reply-To: help@nimbus.example",
        "text/plain",
        "text/html",
        "Nimbus &#60;b&#62;",
        "#7a1fa2",
        "/brand/logo",
        "1234,50\u{a0}€",
        "PT50 0002 0123 1234 5678 9015 4",
    ] {
        assert!(mail.contains(expected), "expected {expected:?} in: {mail}");
    }
}

#[test]
fn a_bad_logo_colour_or_link_is_refused_and_changes_nothing() {
    let tarifa = Tarifa::new();
    let site = with_staff(&tarifa);
    let admin = admin(&site);
    let with = |name, value| BRAND.map(|field| if field.0 == name { (name, value) } else { field });
    for (fields, logo, cause) in [
        (BRAND, &b"<svg xmlns='http://www.w3.org/2000/svg'/>"[..], "must be a PNG or a JPEG"),
        (BRAND, &LOGO[..200], "damaged"),
        (BRAND, &[0; 300_000], "over the limit of 256 KiB"),
        (with("colour", "#ffd700"), LOGO, "too light"),
        (with("terms_url", "javascript:alert(1)"), LOGO, "starts with https://"),
    ] {
        admin.upload("/admin/branding", &fields, logo).assert_refuses(&[cause]);
    }
    assert!(!site.stranger().get("/login").body.contains("Nimbus"));
    assert_eq!(site.stranger().get("/brand/logo").status, 404);
}

#[test]
fn signing_up_needs_the_terms_accepted_and_records_that() {
    let tarifa = Tarifa::new();
    tarifa.set("TARIFA_GATEWAY", "test");
    tarifa.run("branding --terms-url https://nimbus.example/terms");
    let site = with_staff(&tarifa);
    let (visitor, details) =
        (site.stranger(), [("email", "bo@example.com"), ("name", "Bo"), ("country", "PT")]);
    visitor.fill_in("/signup", &details).assert_refuses(&["terms"]);
    visitor.fill_in("/signup?lang=de", &[&details[..], &[("accepts_terms", "yes")]].concat());
    accepted(visitor.fill_in(&tarifa.mailed_link(&site, 0), &[("password", "Correct-h0rse")]));
    assert_eq!(
        tarifa.rows("SELECT language, terms_url FROM clients WHERE terms_accepted_at IS NOT NULL"),
        ["de https://nimbus.example/terms"]
    );
}
