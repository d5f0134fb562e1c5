//! The steps that a new installation's dashboard lists, and the tests of mail and the gateway.

use std::net::TcpListener;

use serde_json::json;

use crate::harness::fake_stripe::FakeStripe;
use crate::harness::{PASSWORD, Tarifa, admin, succeeded, text, with_staff};

const HEADING: &str = "Before you send real invoices";

fn open_steps(tarifa: &Tarifa) -> Vec<String> {
    let shown = tarifa.run("checklist show");
    let open = shown.lines().filter_map(|line| line.strip_prefix("open"));
    open.map(|line| line.split_whitespace().next().unwrap().into()).collect()
}

#[test]
fn each_step_is_done_by_what_it_asks_for() {
    let tarifa = Tarifa::empty();
    assert_eq!(open_steps(&tarifa), ["seller", "vat", "mail", "payment", "closing", "backup"]);

    // A first month that is still to come counts, and half a step does not.
    tarifa.apply("effective_from: 2090-01-01\ncurrency: EUR\nseller: {name: Us, country: PT}\nvat: {PT: 23}");
    assert_eq!(open_steps(&tarifa).len(), 6);
    tarifa.apply(
        "effective_from: 2090-01-01
seller: {address: Rua 1, email: us@example.com, vat_id: PT999999990, iban: PT50000201231234567890154}",
    );
    tarifa.set("TARIFA_AUTO_CLOSE", "on");
    succeeded(tarifa.attempt(&format!("backup {}/backup.sql.gz", tarifa.data_dir.path().display()), ""));
    assert_eq!(open_steps(&tarifa), ["mail"]);
}

#[test]
fn an_admins_dashboard_lists_the_steps_until_each_is_done_or_skipped() {
    let tarifa = Tarifa::new();
    let site = with_staff(&tarifa);
    assert!(!site.signed_in("support@example.com", PASSWORD).get("/admin").body.contains(HEADING));

    let admin = admin(&site);
    for step in open_steps(&tarifa) {
        let dashboard = admin.get("/admin");
        dashboard.assert_shows(&[HEADING, &format!("value=\"{step}\"")]);
        admin.send("/admin/checklist/skip", &dashboard, &[("step", &step)]).assert_outcome("skipped");
    }
    assert!(!admin.get("/admin").body.contains(HEADING));
    admin.get("/admin/checklist").assert_shows(&["Mail Skipped Mail reaches nobody"]);
}

#[test]
fn a_mail_test_that_reaches_no_server_says_why_and_leaves_its_step_open() {
    let tarifa = Tarifa::new();
    tarifa.refuses("checklist test-mail me@example.com", "", "no mail server is set up");

    // This server hangs up on every caller.
    let server = TcpListener::bind("127.0.0.1:0").unwrap();
    tarifa.set("TARIFA_SMTP_URL", &format!("smtp://{}", server.local_addr().unwrap()));
    std::thread::spawn(move || server.incoming().for_each(drop));
    let site = with_staff(&tarifa);
    let admin = admin(&site);
    let outcome = admin.send("/admin/checklist/mail", &admin.get("/admin"), &[]);
    outcome.assert_refuses(&["The mail server failed"]);
    assert!(open_steps(&tarifa).contains(&"mail".into()));

    tarifa.run("rehearsal start");
    tarifa.refuses("checklist test-mail me@example.com", "", "this is a rehearsal");
}

#[test]
fn the_gateway_counts_once_it_has_accepted_a_live_key() {
    let tarifa = Tarifa::new();
    tarifa.refuses("checklist test-gateway", "", "no card gateway is set up");
    let stripe = FakeStripe::serving(&tarifa);
    let is_open = || open_steps(&tarifa).contains(&"payment".into());

    let output = tarifa.attempt("checklist test-gateway", "");
    assert!(text(&output.stderr).contains("no webhook for http://127.0.0.1:8000/gateway/notices"));
    assert!(succeeded(output).contains("test mode"));
    tarifa.set("TARIFA_STRIPE_SECRET_KEY", "sk_live_1");
    assert!(is_open());

    stripe.books().add("we", json!({ "url": "http://127.0.0.1:8000/gateway/notices", "status": "enabled" }));
    let output = tarifa.attempt("checklist test-gateway", "");
    assert!(!text(&output.stderr).contains("webhook"));
    assert!(succeeded(output).contains("accepts the live key") && !is_open());
    assert!(stripe.charged().is_empty());
    tarifa.set("TARIFA_STRIPE_SECRET_KEY", "sk_live_2");
    assert!(is_open());
}
