//! Taking over from another billing system.

use crate::domain::rating::plans::{selling, terms};
use crate::harness::fake_stripe::FakeStripe;
use crate::harness::{
    ANA, PASSWORD, Tarifa, accepted, admin, serve_with_password, succeeded, text, with_staff,
};
use crate::jobs::webhooks::Platform;

const CARD: &str = "client,customer,card,network,last_four,expiry_month,expiry_year
ana@example.com,cus_old,pm_old,Visa,42,3,2031";
const UNPAID: &str = "number,client,issued_on,due_on,amount_due
FT 2026/41,ana@example.com,2026-11-01,2026-11-25,12.30
1042,ana@example.com,2026-11-20,,7.70";

#[test]
fn no_day_is_billed_twice_or_missed_whatever_the_renewal_dates() {
    let tarifa = selling("prorate: true");
    tarifa.import(
        "services",
        &format!(
            "ref,client,kind,city,started_at,billed_until,plan,disk_type,tariff,capacity_gb
on-its-date,{ANA},vps,Porto,2019-01-31,2026-06-30,small,,,
renewal-moved,{ANA},vps,Porto,2024-03-05,2026-06-20,small,,,
paid-far-ahead,{ANA},vps,Porto,2023-08-10,2026-08-10,yearly,,,
behind,{ANA},vps,Porto,2025-11-01,2026-05-01,quarterly,,,
by-use,{ANA},storage,Porto,2018-04-17,2026-06-11,,ssd,free,30"
        ),
    );
    for until in ["2026-06-01", "2026-06-20", "2026-07-01", "2026-07-01", "2026-08-10"] {
        tarifa.close(until);
    }
    assert_eq!(
        terms(&tarifa),
        [
            "2026-06-30 2026-07-31 30.00",
            "2026-07-31 2026-08-31 30.00",
            "2026-06-05 2026-07-05 15.00", // From 20 June: 15 of 30 days.
            "2026-07-05 2026-08-05 30.00",
            "2026-08-05 2026-09-05 30.00",
            "2026-08-10 2027-08-10 365.00",
            "2026-05-01 2026-08-01 90.00",
            "2026-08-01 2026-11-01 90.00",
        ]
    );
    assert_eq!(
        tarifa.rows("SELECT amount FROM reports.invoice_lines WHERE service = 'by-use'"),
        ["20.00", "30.00"]
    );
}

#[test]
fn unpaid_invoices_keep_their_numbers_and_are_neither_revenue_nor_vat() {
    let tarifa =
        Tarifa::with_settings("currency: EUR\nseller: {name: S, country: PT, vat_id: PT1}\nvat: {PT: 23}");
    assert_eq!(tarifa.import("invoices", UNPAID), "2 invoices added, 0 updated, 0 already known.\n");
    assert_eq!(tarifa.import("invoices", UNPAID), "0 invoices added, 0 updated, 2 already known.\n");
    tarifa.refuses("import invoices -", &UNPAID.replace("7.70", "7.71"), "with 7.70 due");
    tarifa.refuses("import invoices -", &UNPAID.replace("FT", "ft"), "another letter case");
    tarifa.refuses("credit 1042 --all --reason No", "", "another system");
    assert_eq!(tarifa.accounts(), ["assets:receivable 20.00", "equity:opening-balances -20.00"]);
    for report in ["revenue", "vat", "focus"] {
        assert_eq!(tarifa.rows(&format!("SELECT count(*) FROM reports.{report}")), ["0"]);
    }
    assert_eq!(tarifa.new_subjects(), ["Reminder: FT 2026/41 is overdue"]);

    tarifa.import(
        "payments",
        "reference,received_on,amount,invoice,text\n\
        A,2026-12-01,7.70,1042,\nB,2026-12-01,2,,ft 2026-41\nC,2026-12-01,1,,order 1042",
    );
    assert_eq!(
        tarifa.rows("SELECT number, amount_due FROM reports.invoices"),
        ["FT 2026/41 10.30", "1042 0.00"]
    );
    assert_eq!(tarifa.rows("SELECT reference FROM reports.suspense"), ["C"]);

    let site = serve_with_password(&tarifa, ANA);
    let (ana, address) = (site.signed_in(ANA, PASSWORD), "invoices/FT%202026%2F41");
    ana.get(&format!("/account/{address}"))
        .assert_shows(&["Statement FT 2026/41", &format!("{address}/pdf")]);
    ana.get(&format!("/account/{address}/pdf")).assert_shows(&["%PDF"]);
    accepted(
        admin(&with_staff(&tarifa)).confirm(&format!("/admin/{address}/write-off"), &[("reason", "Gone")]),
    );
}

#[test]
fn an_opening_balance_is_credit_or_a_debt_and_counts_once() {
    let tarifa = Tarifa::new();
    tarifa.import("clients", "email,name,country\nbo@example.com,Bo,PT");
    let balances = format!("client;balance\n{ANA};15,50\nbo@example.com;-4,25");
    (0..2).for_each(|_| drop(tarifa.import("balances", &balances)));
    tarifa.import("invoices", UNPAID);
    assert_eq!(tarifa.rows("SELECT balance FROM reports.balances"), ["-4.50", "-4.25"]);
    assert_eq!(tarifa.amounts_due(), [""; 0]);
    assert_eq!(tarifa.rows("SELECT amount_due FROM reports.invoices"), ["0.00", "4.50", "4.25"]);
    tarifa.refuses("import balances -", &balances.replace("15,50", "16,50"), "already 15.5");
    tarifa.refuses("import balances -", "client,balance\nnobody@example.com,1.005", "EUR has 2 decimals");
}

#[test]
fn an_imported_card_is_charged_under_its_old_ids() {
    let tarifa = Tarifa::new();
    let stripe = FakeStripe::serving(&tarifa);
    (0..2).for_each(|_| drop(tarifa.import("cards", CARD)));
    assert_eq!(tarifa.rows("SELECT network, last_four FROM credit_cards"), ["visa 0042"]);
    tarifa.invoice("40");
    tarifa.run("jobs run");
    assert_eq!((stripe.charged(), &stripe.books().all("pi")[0]["customer"]), (vec![4000], &"cus_old".into()));

    tarifa.refuses("import cards -", &CARD.replace("cus_old", "cus_new"), "another customer");
    let refusal = text(&tarifa.attempt("import cards -", CARD.replace("pm_old", "4242424242424242")).stderr);
    assert!(refusal.contains("Stripe's id") && !refusal.contains("4242"), "{refusal}");
}

#[test]
fn a_bcrypt_hash_signs_in_and_is_then_replaced() {
    let tarifa = Tarifa::new();
    // PHP's spelling, of a password that Tarifa's own rule would refuse.
    let hash = bcrypt::hash("old", 4).unwrap().replace("$2b$", "$2y$");
    let clients = format!("email,name,country,password_hash\nbo@example.com,Bo,PT,{hash}");
    tarifa.import("clients", &clients);
    let (site, stored) = (tarifa.serve(), "SELECT left(password_hash, 4) FROM users WHERE email LIKE 'bo%'");
    assert_eq!(
        site.stranger().submit("/login", &[("email", "bo@example.com"), ("password", "wrong")]).status,
        422
    );
    assert_eq!(tarifa.rows(stored), ["$2y$"]);
    for _ in 0..2 {
        site.signed_in("bo@example.com", "old");
        tarifa.import("clients", &clients);
        assert_eq!(tarifa.rows(stored), ["$arg"]);
    }
    let refusal = text(&tarifa.attempt("import clients -", clients.replace(&hash, "hunter2")).stderr);
    assert!(refusal.contains("bcrypt") && !refusal.contains("hunter2"), "{refusal}");
}

#[test]
fn numbers_carry_on_from_the_old_system_and_never_meet_its_own() {
    let tarifa = Tarifa::new();
    let old = UNPAID.replace("1042", "INV-2026-001042");
    tarifa.refuses("import invoices -", &old, "next-number");
    assert_eq!(tarifa.run("next-number 1043"), "The next is INV-2026-001043.\n");
    tarifa.import("invoices", &old);
    tarifa.refuses("next-number 1042", "", "INV-2026-001042 is taken");
    assert_eq!([tarifa.invoice("1"), tarifa.invoice("1")], ["INV-2026-001043", "INV-2026-001044"]);
    tarifa.refuses("next-number 2000", "", "has begun");
    tarifa.set_clock("2027-01-01T00:00:00Z");
    assert_eq!(tarifa.invoice("1"), "INV-2027-000001");
}

#[test]
fn a_rehearsal_sends_nothing_and_says_so_on_every_page() {
    let tarifa = Tarifa::new();
    let (stripe, platform) = (FakeStripe::serving(&tarifa), Platform::listen(&tarifa, 200));
    tarifa.import("cards", CARD);
    tarifa.run("rehearsal start");
    tarifa.invoice("40");
    tarifa.refuses(&format!("payment collect {ANA}"), "", "rehearsal");
    for _ in 0..3 {
        tarifa.run("jobs run");
        tarifa.pass_hours(20 * 24);
    }
    let site = serve_with_password(&tarifa, ANA);
    let ana = site.signed_in(ANA, PASSWORD);
    for page in [site.stranger().get("/login"), ana.get("/account"), ana.get("/nothing"), ana.get("/admin")] {
        assert!(page.body.contains("Rehearsal: no mail"), "{}", page.body);
    }
    assert!(ana.fill_in("/account/billing/pay", &[("amount", "40")]).body.contains("so no card is charged"));
    assert_eq!(
        (tarifa.mail().len(), stripe.books().objects.len(), platform.received.lock().unwrap().len()),
        (0, 0, 0)
    );

    drop(site);
    tarifa.refuses("rehearsal end", "", "Go live on a new database");
    tarifa.run("rehearsal end --keep-invoices");
    tarifa.run("jobs run");
    assert_eq!(stripe.charged(), [4000]);
}

fn with_webspace() -> Tarifa {
    let tarifa = Tarifa::new();
    tarifa.apply(
        "effective_from: 2020-01-01
plans:
  web: {kind: metered, price: 10, months: 1}
  yearly: {kind: metered, price: 100, months: 12}
  domain: {kind: metered, price: 15, months: 12, standalone: true}",
    );
    tarifa
}

#[test]
fn a_service_that_its_status_calls_ended_needs_its_end_and_is_never_left_out() {
    let tarifa = with_webspace();
    let file = |status, end| {
        format!(
            "ref,client,kind,city,plan,started_at,cancelled_at,Status\nold,{ANA},metered,Porto,web,2026-03-01,{end},{status}"
        )
    };
    for status in ["Terminated", "Cancelled", "Fraud", "Pending"] {
        tarifa.refuses("import services -", &file(status, ""), "would go on being billed");
    }
    assert!(tarifa.import("services", &file("Cancelled", "2027-05-01")).starts_with("1 service added"));
}

#[test]
fn another_systems_export_of_services_loads_with_its_own_ids_headings_and_empty_dates() {
    let tarifa = with_webspace();
    tarifa.import("clients", "email,name,country,external_id,language\nbo@example.com,Bo,DE,7,german");
    let file = |cycle| {
        format!(
            "ID,User ID,Product/Service,Domain,Registration Date,Recurring Amount,Billing Cycle,Next Due Date,\
            Termination Date,Status\n101,7,web,bo.example,15/03/2026,8.00,{cycle},15/11/2026,00/00/0000,Active"
        )
    };
    let import = "import services - --accept-columns --column kind==metered --column city==Porto";
    tarifa.refuses(import, &file("Annually"), "has a term of 1 months");
    succeeded(tarifa.attempt(import, file("Monthly")));
    tarifa.close("2026-11-15");
    assert_eq!(
        tarifa.rows("SELECT client, service, period_start, amount FROM reports.invoice_lines"),
        ["bo@example.com bo.example 2026-11-15 8.00"]
    );
    tarifa.refuses("import services -", &file("Monthly"), "had one city for all of its rows");
    tarifa.refuses(import, &file("Monthly").replace("15/11/2026", "00/00/0000"), "column billed_until");
}

#[test]
fn a_service_that_is_paid_for_in_the_old_system_shows_its_renewal_and_can_end_with_its_term() {
    let tarifa = with_webspace();
    let header = "ref,client,kind,city,plan,started_at,billed_until";
    tarifa.import("services", &format!("{header}\nold,{ANA},metered,Porto,web,2022-05-20,2026-12-20"));
    let site = serve_with_password(&tarifa, ANA);
    let ana = site.signed_in(ANA, PASSWORD);
    ana.get("/account/services/1").assert_shows(&["€10.00", "20 December 2026"]);
    ana.fill_in("/account/services/1/resize", &[("plan", "yearly")]).assert_refuses(&["only our staff"]);

    ana.get("/account/services/1/cancel").assert_shows(&["term_end"]);
    ana.confirm("/account/services/1/cancel", &[("when", "term_end")]).assert_outcome("19 December 2026");
    let headers = [("content-type", "application/json"), ("tarifa-client", ANA)];
    let api = tarifa.api(&site, "--scope admin");
    let resized = api.call("POST", "/services/old/resize", &headers, r#"{"size": {"plan": "yearly"}}"#);
    assert!(resized.body.contains("before_first_renewal"), "{}", resized.body);
}

#[test]
fn a_client_cannot_turn_webspace_into_a_domain() {
    let tarifa = with_webspace();
    tarifa.run(&format!("order site --client {ANA} --city Porto --plan web --started-at 2026-11-20"));
    let site = serve_with_password(&tarifa, ANA);
    let (ana, path) = (site.signed_in(ANA, PASSWORD), "/account/services/1/resize");
    let offered = ana.get(path).body;
    assert!(offered.contains("yearly") && !offered.contains("value=\"domain\""));
    ana.fill_in(path, &[("plan", "domain")]).assert_refuses(&["cannot change between these plans"]);

    assert!(tarifa.run("catalog export").contains("standalone:"));
    tarifa.run("resize site --plan domain");
}

#[test]
fn the_next_charge_is_only_the_rest_of_a_term_that_the_old_system_billed_in_part() {
    let tarifa = with_webspace();
    let header = "ref,client,kind,city,plan,started_at,billed_until";
    tarifa.import("services", &format!("{header}\nold,{ANA},metered,Porto,yearly,2024-12-01,2027-09-01"));
    // 91 of 365 days.
    assert_eq!(
        tarifa.rows("SELECT day, total FROM pages.next_invoice(1, '2026-12-01')"),
        ["2027-09-01 24.93"]
    );
}

#[test]
fn a_column_that_an_earlier_release_ignored_is_refused_only_where_it_names_another_term() {
    let tarifa = with_webspace();
    for (name, (heading, value)) in
        ["a", "b"].into_iter().zip([("term", "1 year"), ("billing_cycle", "calendar")])
    {
        let header = format!("ref,client,kind,city,plan,started_at,{heading}");
        let file = format!("{header}\n{name},{ANA},metered,Porto,yearly,2026-03-01,{value}");
        assert!(tarifa.import("services", &file).starts_with("1 service added"));
    }
}
