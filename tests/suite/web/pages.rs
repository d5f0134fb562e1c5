//! The pages, over HTTP.

use crate::domain::rating::cases::run_steps;
use crate::harness::{ANA, PASSWORD, Site, Tarifa, serve_with_password};

const INES: &str = "ines@example.com";

#[test]
fn a_client_sees_their_running_bill_and_each_lines_working() {
    let tarifa = run_steps("formulas");
    tarifa.set_clock("2026-04-01T09:00:00Z");
    let site = serve_with_password(&tarifa, INES);
    let ines = site.signed_in("INES@example.com", PASSWORD);
    ines.get("/account").assert_shows(&[
        "Inês Gonçalves",
        "10 h × python €0.01 × 3",
        "49.80",
        "INV-2026-000001",
    ]);
    ines.get("/account/invoices/INV-2026-000001").assert_shows(&[
        "12 h 30 min × (windows €0.02 + 2 t4 × €0.35 + 4 vCPU × €0.008 + 16 GB RAM × €0.004)",
        "(850 GB read + 400 GB written − 1,000 GB included) × €0.02",
        "91.11",
    ]);
}

#[test]
fn a_client_with_very_many_services_gets_totals_and_usage_by_month() {
    let tarifa = Tarifa::new();
    tarifa.set_clock("2026-03-20T12:00:00Z");
    let rows =
        String::from_iter((0..500).map(|n| format!("s{n},{ANA},storage,Porto,2026-03-01,ssd,free,10\n")));
    tarifa
        .import("services", &format!("ref,client,kind,city,started_at,disk_type,tariff,capacity_gb\n{rows}"));
    tarifa.add_write("upload", "s7", "2026-03-05", 10);
    let site = serve_with_password(&tarifa, ANA);
    let ana = site.signed_in(ANA, PASSWORD);
    let overview = ana.get("/account");
    overview.assert_shows(&["only the totals", "€5,001.00"]);
    assert!(!overview.text().contains("Data written"));
    ana.get("/account/usage").assert_shows(&["s7", "March 2026", "10 GB"]);
}

#[test]
fn another_clients_invoice_is_as_unknown_as_a_missing_one() {
    let tarifa = run_steps("formulas");
    tarifa.import("clients", "email,name,country\neve@example.com,<script>Eve</script>,PT");
    let site = serve_with_password(&tarifa, "eve@example.com");
    let eve = site.signed_in("eve@example.com", PASSWORD);
    let (other, missing) =
        (eve.get("/account/invoices/INV-2026-000001"), eve.get("/account/invoices/INV%00"));
    assert_eq!((other.status, other.body), (404, missing.body));
    for extension in ["pdf", "ubl", "json", "csv"] {
        let file = eve.get(&format!("/account/invoices/INV-2026-000001/{extension}"));
        assert_eq!((file.status, file.body), (404, eve.get("/account/invoices/INV-9/pdf").body));
    }
    eve.get("/account").assert_shows(&["&#60;script&#62;Eve"]);

    let stranger = site.stranger().get("/account/invoices/INV-2026-000001");
    assert_eq!(
        (stranger.status, stranger.header("location")),
        (303, "/login?next=%2Faccount%2Finvoices%2FINV-2026-000001")
    );
}

#[test]
fn signing_in_needs_the_right_password_and_our_own_form() {
    let tarifa = Tarifa::new();
    let site = serve_with_password(&tarifa, ANA);
    let attempt =
        |email, password| site.stranger().submit("/login", &[("email", email), ("password", password)]);
    let (wrong, unknown) = (attempt(ANA, "Wrong-h0rse"), attempt("bob@example.com", PASSWORD));
    assert_eq!((wrong.status, wrong.body), (422, unknown.body.replace("bob@", "ana@")));

    let form = format!("email={ANA}&password={PASSWORD}&next=//elsewhere.example");
    assert_eq!(site.stranger().post("/login", &[("sec-fetch-site", "cross-site")], &form).status, 403);
    assert_eq!(site.stranger().post("/login", &[], &form).header("location"), "/account");
}

#[test]
fn a_sign_in_ends_by_signing_out_a_new_password_or_time() {
    let tarifa = Tarifa::new();
    let site = serve_with_password(&tarifa, ANA);
    let ana = site.signed_in(ANA, PASSWORD);
    assert_eq!(ana.submit("/logout", &[("form_token", "guess")]).status, 403);
    ana.submit("/logout", &[("form_token", ana.get("/account").form_token())]);
    assert_eq!(ana.get("/account").status, 303);

    let ana = site.signed_in(ANA, PASSWORD);
    tarifa.set_password(ANA);
    assert_eq!(ana.get("/account").status, 303);

    let cookie = site.signed_in(ANA, PASSWORD).cookie;
    tarifa.set_clock("2026-12-16T00:00:00Z");
    let later = tarifa.serve();
    let mut ana = later.stranger();
    ana.cookie = cookie;
    assert_eq!(ana.get("/account").status, 303);
}

#[test]
fn a_password_must_meet_the_rule() {
    let tarifa = Tarifa::new();
    for weak in ["Sh0rt!", "no-upper-1", "No-digit-here", "NoSymbol123"] {
        tarifa.refuses(&format!("password set {ANA}"), weak, "a digit, an upper-case letter and a symbol");
    }
    tarifa.refuses("password set bob@example.com", PASSWORD, "nobody has the email");
}

#[test]
fn a_database_fault_is_not_shown_as_not_found() {
    let tarifa = run_steps("formulas");
    let site = serve_with_password(&tarifa, INES);
    let ines = site.signed_in(INES, PASSWORD);
    assert_eq!(ines.get("/health").status, 200);
    tarifa.database.execute("ALTER TABLE invoices RENAME TO elsewhere");
    assert_eq!(ines.get("/account/invoices/INV-2026-000001").status, 500);
}

#[test]
fn the_demo_serves_its_own_database_on_any_day() {
    let tarifa = Tarifa::empty();
    for instant in ["2027-03-31T23:30:00Z", "2028-03-01T00:00:00Z"] {
        tarifa.set_clock(instant);
        let site = Site::start(tarifa.command("demo"));
        site.signed_in("studio@example.com", "Demo-2026!")
            .get("/account")
            .assert_shows(&["Next charge", "INV-202"]);
        assert!(tarifa.run("--demo report invoices").contains("CN-202"));
    }
    assert_eq!(tarifa.rows("SELECT count(*) FROM clients"), ["0"]);
}
