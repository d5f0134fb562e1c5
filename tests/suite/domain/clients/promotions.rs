//! Promotion codes.

use crate::domain::rating::hourly_plans::hosting;
use crate::domain::rating::plans::terms;
use crate::harness::{ANA, PASSWORD, Tarifa, serve_with_password, start};

fn promoting() -> Tarifa {
    let tarifa = hosting();
    tarifa.set_clock("2026-01-15T12:00:00Z");
    tarifa.apply(
        "effective_from: 2020-01-01
promotions:
  WELCOME: {credit: 20, credit_months: 2, new_clients_only: true}
  SPRING: {discount_percent: 30, months: 3, plans: [small, cx22], max_uses: 3, until: 2027-06-01}",
    );
    tarifa
}

fn order(flags: &str) -> String {
    format!("order vm --client {ANA} --city Oslo {flags}")
}

#[test]
fn a_discount_lasts_its_months_and_is_only_for_the_service_that_came_with_it() {
    let tarifa = promoting();
    tarifa.run(&order("--plan small --code spring"));
    tarifa.run(&format!("order other --client {ANA} --city Oslo --plan small"));
    tarifa.set_clock("2026-04-15T12:00:00Z");
    tarifa.close("2026-04-15");
    let amounts = Vec::from_iter(terms(&tarifa).iter().map(|term| term[22..].to_owned()));
    assert_eq!(amounts, ["7.00", "7.00", "7.00", "10.00", "10.00", "10.00", "10.00", "10.00"]);
    assert_eq!(
        tarifa.rows("SELECT code, uses, cost FROM reports.promotions"),
        ["SPRING 1 9.00", "WELCOME 0 0.00"]
    );
}

#[test]
fn of_a_code_and_an_agreement_the_larger_discount_counts() {
    let tarifa = promoting();
    tarifa.apply(&format!(
        "effective_from: 2026-01-01\nagreements: {{deal: {{clients: [{ANA}], discount_percent: 10}}}}"
    ));
    tarifa.set_clock("2026-02-01T00:00:00Z");
    tarifa.run(&order("--plan cx22 --os debian --code SPRING"));
    tarifa.set_clock("2026-06-01T12:00:00Z");
    tarifa.close("2026-06-01");
    let discounts = tarifa.billed_and_verified().into_iter().filter(|line| line.contains("discount"));
    assert_eq!(
        Vec::from_iter(discounts.map(|line| line[20..].to_owned())),
        ["-1.14", "-1.14", "-1.14", "-0.38"]
    );
}

#[test]
fn a_code_that_cannot_be_used_says_why_and_nothing_is_ordered() {
    let tarifa = promoting();
    tarifa.refuses(&order("--plan small --code AUTUMN"), "", "no such code");
    tarifa.refuses(&order("--plan burst --code SPRING"), "", "only for an order of: cx22, small");
    assert_eq!(tarifa.rows("TABLE services"), [""; 0]);
    tarifa.run(&order("--plan small --code SPRING"));
    tarifa.refuses(&format!("client code {ANA} Spring"), "", "used this code already");
    tarifa.refuses(&format!("client code {ANA} WELCOME"), "", "only for new clients");

    tarifa.import("clients", "email,name,country\nbo@example.com,Bo,PT");
    tarifa.set_clock("2027-06-01T00:00:00Z");
    tarifa.refuses("client code bo@example.com SPRING", "", "no longer");
}

#[test]
fn simultaneous_uses_never_pass_the_limit() {
    let tarifa = promoting();
    let rows: String = (0..8).map(|index| format!("\nc{index}@example.com,C,PT")).collect();
    tarifa.import("clients", &format!("email,name,country{rows}"));
    let commands = (0..8).map(|index| match index % 2 {
        0 => format!("client code c{index}@example.com SPRING"),
        _ => format!(
            "order vm{index} --client c{index}@example.com --city Oslo --plan small --code SPRING --pending"
        ),
    });
    let running = Vec::from_iter(commands.map(|command| start(&mut tarifa.command(&command))));
    let accepted = running.into_iter().map(|process| process.wait_with_output().unwrap().status.success());
    assert_eq!(accepted.filter(|is_accepted| *is_accepted).count(), 3);

    for name in tarifa.rows("SELECT ref FROM orders") {
        tarifa.run(&format!("activate {name}"));
    }
    assert_eq!(tarifa.rows("SELECT count(*) FROM redemptions"), ["3"]);
}

#[test]
fn guessing_is_throttled_under_billing_and_on_an_order_alike() {
    let tarifa = promoting();
    let site = serve_with_password(&tarifa, ANA);
    let ana = site.signed_in(ANA, PASSWORD);
    let enter = |code: &str| ana.fill_in("/account/billing/code", &[("promotion", code)]);
    let order = |code: &str| {
        ana.fill_in(
            "/account/order/plan",
            &[("plan", "small"), ("city", "Oslo"), ("name", "vm"), ("promotion", code)],
        )
    };
    (0..10).for_each(|_| order("spring").assert_shows(&["a discount of 30% on vm-", "€7.00"]));
    for _ in 0..4 {
        enter("GUESS").assert_refuses(&["There is no such code"]);
        order("GUESS").assert_refuses(&["There is no such code"]);
    }
    assert_eq!((enter("WELCOME").status, order("SPRING").status), (429, 429));
}

#[test]
fn a_code_that_is_given_on_signing_up_counts_once_the_email_is_confirmed() {
    let tarifa = promoting();
    tarifa.set("TARIFA_GATEWAY", "test");
    let site = tarifa.serve();
    let (bo, details) = (site.stranger(), [("email", "bo@example.com"), ("name", "Bo"), ("country", "PT")]);
    bo.fill_in("/signup", &[&details[..], &[("promotion", "hello")]].concat())
        .assert_refuses(&["no such code"]);
    bo.fill_in("/signup", &[&details[..], &[("promotion", " welcome ")]].concat());
    assert_eq!(tarifa.rows("TABLE redemptions"), [""; 0]);

    let finished = bo.fill_in(&tarifa.mailed_link(&site, 0), &[("password", PASSWORD)]);
    finished.assert_outcome("The code gives €20.00 of credit.");
    site.signed_in("bo@example.com", PASSWORD)
        .get("/account/billing")
        .assert_shows(&["WELCOME", "Until 15 Mar 2026"]);
}

#[test]
fn guessing_is_throttled_through_a_storefront_too() {
    let tarifa = promoting();
    let site = tarifa.serve();
    let api = tarifa.api(&site, "--scope admin");
    let headers = [("content-type", "application/json"), ("tarifa-client", ANA)];
    let enter = |code| {
        api.call("POST", &format!("/clients/{ANA}/codes"), &headers, &format!(r#"{{"code": "{code}"}}"#))
    };
    (0..8).for_each(|_| assert!(enter("GUESS").body.contains("no such code")));
    assert_eq!(enter("WELCOME").status, 429);
}

#[test]
fn a_retired_code_stays_retired_when_a_scheduled_change_to_it_begins() {
    let tarifa = promoting();
    tarifa.apply("effective_from: 2026-02-01\npromotions: {WELCOME: {credit: 50}}");
    tarifa.apply("effective_from: 2026-01-15\npromotions: {WELCOME: {retired: true}}");
    tarifa.set_clock("2026-02-02T12:00:00Z");
    assert!(!tarifa.attempt(&format!("client code {ANA} WELCOME"), "").status.success());
    tarifa.apply("effective_from: 2026-02-02\npromotions: {WELCOME: {retired: false}}");
    tarifa.run(&format!("client code {ANA} WELCOME"));
    assert_eq!(tarifa.balance(), "50.00");
}

#[test]
fn the_discount_of_one_service_counts_toward_its_project() {
    let tarifa = promoting();
    tarifa.apply("effective_from: 2020-01-01\naddons: {support: {monthly: 10}}");
    tarifa.run(&order("--plan small --addon support --code spring --project Shop"));
    tarifa.set_clock("2026-02-01T12:00:00Z");
    tarifa.close("2026-02-01");
    assert_eq!(
        tarifa.rows("SELECT kind, project FROM invoice_lines ORDER BY kind"),
        ["addon Shop", "discount Shop", "plan Shop"]
    );
}
