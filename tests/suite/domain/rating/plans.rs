//! Fixed-price plans, billed in advance.

use crate::domain::invoices::vat::taxed;
use crate::harness::{ANA, PASSWORD, Tarifa, accepted, admin, serve_with_password, succeeded, with_staff};

const SIZE: &str = "kind: vps, ram_gb: 2, capacity_gb: 40, disk_type: ssd, tariff: metered, os: debian";

/// Plans at 30.00 and 60.00 a month, 90.00 a quarter and 365.00 a year.
pub fn selling(settings: &str) -> Tarifa {
    let tarifa = Tarifa::new();
    tarifa.apply(&format!(
        "effective_from: 2020-01-01\n{settings}
plans:
  small: {{{SIZE}, vcpus: 1, price: 30.00, months: 1}}
  large: {{{SIZE}, vcpus: 4, price: 60.00}}
  quarterly: {{{SIZE}, vcpus: 1, price: 90, months: 3}}
  yearly: {{{SIZE}, vcpus: 1, price: 365, months: 12}}"
    ));
    tarifa
}

fn with_service(settings: &str, plan: &str, started_at: &str) -> Tarifa {
    let tarifa = selling(settings);
    tarifa.import(
        "services",
        &format!("ref,client,kind,city,started_at,plan\nvm,{ANA},vps,Oslo,{started_at},{plan}"),
    );
    tarifa
}

/// What each term cost in the end. Every document is verified too.
pub fn terms(tarifa: &Tarifa) -> Vec<String> {
    tarifa.verify_all("");
    tarifa.rows(
        "SELECT period_start, period_end, sum(amount) FROM invoice_lines WHERE kind = 'plan'
        GROUP BY service_id, 1, 2 HAVING sum(amount) <> 0 ORDER BY service_id, 1, 2",
    )
}

#[test]
fn a_term_is_billed_ahead_and_only_traffic_in_arrears() {
    let tarifa = with_service("", "small", "2026-06-01");
    tarifa.add_session("vm", "2026-06-02", "2026-06-20");
    tarifa.add_write("t", "vm", "2026-06-05", 1100);
    tarifa.close("2026-05-31");
    assert_eq!(tarifa.documents(), [""; 0]);
    ["2026-06-01", "2026-06-01", "2026-06-30", "2026-07-01", "2026-06-10"]
        .iter()
        .for_each(|until| drop(tarifa.close(until)));
    assert_eq!(tarifa.documents(), ["INV-2026-000001 2026-06-01 30.00", "INV-2026-000002 2026-07-01 32.00"]);
    assert_eq!(
        tarifa.billed(),
        ["2026-06-01 overage 2.00", "2026-06-01 plan 30.00", "2026-07-01 plan 30.00"]
    );
    tarifa.verify_all("");
}

#[test]
fn terms_count_from_a_31st_and_from_29_february() {
    let monthly = with_service("", "small", "2024-01-31T15:00");
    monthly.close("2024-04-29");
    assert_eq!(
        terms(&monthly),
        ["2024-01-31 2024-02-29 30.00", "2024-02-29 2024-03-31 30.00", "2024-03-31 2024-04-30 30.00"]
    );

    let quarterly = with_service("", "quarterly", "2025-08-31");
    quarterly.close("2026-02-28");
    assert_eq!(
        terms(&quarterly),
        ["2025-08-31 2025-11-30 90.00", "2025-11-30 2026-02-28 90.00", "2026-02-28 2026-05-31 90.00"]
    );

    let yearly = with_service("", "yearly", "2020-02-29");
    yearly.close("2024-02-28");
    assert_eq!(terms(&yearly)[2..], ["2022-02-28 2023-02-28 365.00", "2023-02-28 2024-02-29 365.00"]);
}

#[test]
fn thirty_becoming_sixty_at_the_start_of_16_june_costs_45_whenever_that_is_known() {
    for closes_first in [vec![], vec!["2026-06-01"], vec!["2026-06-01", "2026-07-01"]] {
        let tarifa = with_service("", "small", "2026-06-01");
        closes_first.iter().for_each(|until| drop(tarifa.close(until)));
        tarifa.run("resize vm --plan large --at 2026-06-16");
        tarifa.close("2026-08-01");
        assert_eq!(terms(&tarifa)[..2], ["2026-06-01 2026-07-01 45.00", "2026-07-01 2026-08-01 60.00"]);
    }
}

#[test]
fn a_change_to_another_length_or_to_no_plan_counts_each_day_once() {
    let tarifa = with_service("", "small", "2026-06-01");
    tarifa.close("2026-06-01");
    tarifa.run("resize vm --plan yearly --at 2026-06-16T18:00");
    tarifa.close("2026-07-01");
    assert_eq!(terms(&tarifa), ["2026-06-01 2026-07-01 15.00", "2026-06-01 2027-06-01 350.00"]);

    tarifa.refuses("resize vm --vcpus 2 --at 2026-09-11", "", "the plan yearly has 1");
    tarifa.run("resize vm --plan none --at 2026-09-11");
    tarifa.close("2026-10-01");
    assert_eq!(terms(&tarifa)[1], "2026-06-01 2027-06-01 87.00");
    assert_eq!(tarifa.billed()[1..], ["2026-09-01 regional_fee 2.00", "2026-09-01 storage 26.67"]);
}

#[test]
fn a_billed_term_keeps_its_price_and_blocks_no_price_change() {
    let tarifa = with_service("", "quarterly", "2026-06-01");
    tarifa.close("2026-06-01");
    let evidence = tarifa.evidence("INV-2026-000001");
    tarifa.apply("effective_from: 2026-06-01\nplans: {quarterly: {price: 120}}");
    tarifa.close("2026-09-01");
    assert_eq!(terms(&tarifa), ["2026-06-01 2026-09-01 90.00", "2026-09-01 2026-12-01 120.00"]);
    assert_eq!(tarifa.evidence("INV-2026-000001"), evidence);
    tarifa.refuses(
        "catalog apply -",
        "effective_from: 2026-10-01\nplans: {quarterly: {vcpus: 2}}",
        "add another plan",
    );
    assert_eq!(tarifa.apply(&tarifa.run("catalog export")), "");
}

#[test]
fn cancelling_refunds_the_untouched_days_only_where_that_is_set() {
    for (settings, when, expected) in [
        ("", "--at 2026-06-10T09:00", "2026-06-01 2026-07-01 30.00"),
        ("refund_unused: true", "--at 2026-06-10T09:00", "2026-06-01 2026-07-01 10.00"),
        ("refund_unused: true", "--at 2026-06-10", "2026-06-01 2026-07-01 9.00"),
        ("refund_unused: true", "--at-term-end", "2026-06-01 2026-07-01 30.00"),
    ] {
        let tarifa = with_service(settings, "small", "2026-06-01");
        tarifa.set_clock("2026-06-10T09:00:00Z");
        tarifa.close("2026-06-01");
        tarifa.run(&format!("cancel vm {when}"));
        tarifa.set_clock("2026-09-01T09:00:00Z");
        tarifa.close("2026-09-01");
        assert_eq!(terms(&tarifa), [expected]);
    }
}

#[test]
fn a_term_that_a_late_cancellation_never_reaches_comes_back_at_its_own_vat_rate() {
    let tarifa = with_service("seller: {name: S, country: PT}\nvat: {PT: 20}", "small", "2026-06-01");
    tarifa.close("2026-07-01");
    tarifa.apply("effective_from: 2026-07-05\nvat: {PT: 10}");
    tarifa.run("cancel vm --at 2026-07-01");
    tarifa.close("2026-07-06");
    assert_eq!(tarifa.documents()[2..], ["CN-2026-000001 2026-07-06 -36.00"]);
    assert_eq!(terms(&tarifa).len(), 1);
}

#[test]
fn an_order_is_invoiced_at_once_and_live_credit_counts_a_renewal_from_its_first_day() {
    let tarifa = selling("");
    tarifa.set_clock("2026-06-10T09:00:00Z");
    let order = format!(
        r#"{{"ref": "vm", "client": "{ANA}", "kind": "vps", "city": "Oslo", "size": {{"plan": "SMALL"}}}}"#
    );
    let site = tarifa.serve();
    assert_eq!(tarifa.api(&site, "--scope admin").post("/services", &order).json(201)["size"]["vcpus"], "1");
    assert_eq!(terms(&tarifa), ["2026-06-10 2026-07-10 30.00"]);

    tarifa.set_clock("2026-07-10T01:00:00Z");
    let site = tarifa.serve();
    let api = tarifa.api(&site, "--scope admin");
    let credit = || api.get(&format!("/clients/{ANA}/balance")).json(200);
    assert_eq!([&credit()["unbilled"], &credit()["available"]], ["30.00", "-60.00"]);
    tarifa.close("2026-07-10");
    assert_eq!([&credit()["unbilled"], &credit()["available"]], ["0.00", "-60.00"]);
    assert_eq!(
        api.post("/services/vm/cancel", r#"{"at_term_end": true}"#).json(200)["cancelled_at"],
        "2026-08-10T00:00:00Z"
    );
}

#[test]
fn a_discount_is_in_the_plans_line_and_the_plan_counts_toward_a_minimum() {
    let tarifa = with_service(
        "agreements: {deal: {discount_percent: 10, monthly_minimum: 40}}",
        "small",
        "2026-06-01",
    );
    tarifa.close("2026-07-01");
    assert_eq!(
        tarifa.billed(),
        ["2026-06-01 minimum 13.00", "2026-06-01 plan 27.00", "2026-07-01 plan 27.00"]
    );
    tarifa.verify_all("");
}

#[test]
fn revenue_billed_ahead_is_deferred_and_a_refund_comes_out_of_the_months_to_come() {
    let tarifa = with_service("refund_unused: true", "yearly", "2026-06-16");
    tarifa.set_clock("2026-06-16T12:00:00Z");
    tarifa.close("2026-06-16");
    assert_eq!(
        tarifa.rows("TABLE reports.deferred_revenue")[..2],
        ["2026-06-01 365.00 15.00 350.00", "2026-07-01 0.00 31.00 319.00"]
    );

    tarifa.set_clock("2026-09-01T12:00:00Z");
    tarifa.run("cancel vm --at 2026-08-11");
    tarifa.close("2026-09-01");
    let earned =
        "SELECT month, sum(amount) FROM reports.revenue GROUP BY 1 HAVING sum(amount) <> 0 ORDER BY 1";
    assert_eq!(tarifa.rows(earned), ["2026-06-01 15.00", "2026-07-01 31.00", "2026-08-01 10.00"]);
}

#[test]
fn a_client_orders_changes_and_cancels_a_plan_on_the_pages() {
    let tarifa = selling("");
    let site = serve_with_password(&tarifa, ANA);
    let ana = site.signed_in(ANA, PASSWORD);
    ana.get("/prices").assert_shows(&["€365.00 a year, paid ahead"]);
    let quote = ana.fill_in("/account/order/plan", &[("name", "web"), ("city", "Oslo"), ("plan", "small")]);
    quote.assert_shows(&["€30.00 is paid in advance"]);
    assert_eq!(tarifa.documents(), [""; 0]);
    (0..2).for_each(|_| accepted(ana.send("/account/order/plan", &quote, &[])));
    assert_eq!(tarifa.documents(), ["INV-2026-000001 2026-12-01 30.00"]);

    tarifa.pass_hours(1);
    let site = tarifa.serve();
    let (ana, service) = (
        site.signed_in(ANA, PASSWORD),
        format!("/account/services/{}", tarifa.rows("SELECT id FROM services")[0]),
    );
    let resize = format!("{service}/resize");
    assert_eq!(ana.fill_in(&resize, &[("plan", "none")]).status, 422);
    accepted(ana.send(&resize, &ana.fill_in(&resize, &[("plan", "large")]), &[]));
    accepted(ana.confirm(&format!("{service}/cancel"), &[("when", "term_end")]));
    assert_eq!(
        tarifa.rows("SELECT plan, cancelled_at::date FROM reports.services"),
        ["small 2027-01-01", "large 2027-01-01"]
    );
}

#[test]
fn a_prepaid_client_needs_credit_for_the_first_term() {
    let tarifa = selling("");
    tarifa.run(&format!("client payment {ANA} prepaid"));
    tarifa.pay("B1", "29.99");
    let site = serve_with_password(&tarifa, ANA);
    let ana = site.signed_in(ANA, PASSWORD);
    let order = [("name", "web"), ("city", "Oslo"), ("plan", "small")];
    ana.fill_in("/account/order/plan", &order).assert_shows(&["You need €0.01 more credit"]);
    assert!(tarifa.documents().is_empty());
    tarifa.pay("B2", "0.01");
    accepted(ana.confirm("/account/order/plan", &order));
    assert_eq!(tarifa.amounts_due(), ["0.00"]);
}

#[test]
fn staff_add_a_plan_by_form_and_the_calculator_and_a_backtest_price_it() {
    let tarifa = with_service("", "small", "2026-06-01");
    let site = with_staff(&tarifa);
    let fields = [
        ("name", "box"),
        ("title", "Backup box"),
        ("price", "7"),
        ("months", "3"),
        ("kind", "storage"),
        ("capacity_gb", "100"),
    ];
    accepted(admin(&site).confirm(
        "/admin/catalog/plans",
        &[&fields[..], &[("disk_type", "ssd"), ("tariff", "free")]].concat(),
    ));
    site.stranger().get("/prices").assert_shows(&["Backup box"]);
    let estimate =
        succeeded(tarifa.attempt("estimate - --format csv", "city: Oslo\nservices: [{plan: box, count: 2}]"));
    assert!(estimate.contains("Apr 2027,14.00") && estimate.contains("Total,56.00"), "{estimate}");

    tarifa.close("2026-08-01");
    let compared = succeeded(tarifa.attempt(
        "backtest - --from 2026-06-01 --until 2026-08-01 --format csv",
        "plans: {small: {price: 35}}",
    ));
    assert!(compared.contains("60.00,70.00,10.00"), "{compared}");
}

#[test]
fn a_wrong_plan_is_refused_with_its_cause() {
    let tarifa = selling("");
    for (plan, expected) in [
        ("{kind: vps, price: 1}", "vcpus: a service of kind vps needs this"),
        ("{price: 1}", "needs a `kind`"),
        ("{kind: metered}", "needs a `price`"),
        ("{kind: metered, price: 1, months: 61}", "60"),
        ("{kind: metered, price: 1, cpus: 6}", "unknown key"),
    ] {
        tarifa.refuses(
            "catalog apply -",
            &format!("effective_from: 2026-01-01\nplans: {{new: {plan}}}"),
            expected,
        );
    }
    for (cells, expected) in
        [("vps,tiny,", "no such name under `plans`"), ("app,small,", "has vps"), ("vps,small,2", "has 1")]
    {
        let table = format!("ref,client,city,started_at,kind,plan,vcpus\nvm,{ANA},Oslo,2026-06-01,{cells}");
        tarifa.refuses("import services -", &table, expected);
    }
}

#[test]
fn a_minimum_is_met_to_the_cent_after_a_change_of_plan() {
    let tarifa = with_service(
        "agreements: {deal: {discount_percent: 10, monthly_minimum: 50}}",
        "large",
        "2026-08-01",
    );
    tarifa.run("resize vm --plan small --at 2026-08-16");
    tarifa.close("2026-09-01");
    assert_eq!(tarifa.billed()[..2], ["2026-08-01 minimum 9.93", "2026-08-01 plan 40.07"]);
    tarifa.verify_all("");
}

#[test]
fn a_service_that_is_being_cancelled_cannot_move_to_a_longer_term() {
    let tarifa = with_service("", "small", "2026-08-01");
    tarifa.run("cancel vm --at-term-end");
    tarifa.refuses("resize vm --plan yearly", "", "void the cancellation first");
    tarifa.run("resize vm --plan large");
}

#[test]
fn a_credit_by_staff_leaves_nothing_deferred() {
    let tarifa = with_service("", "yearly", "2026-11-01");
    tarifa.close("2026-11-01");
    tarifa.run("credit INV-2026-000001 --all --reason Refund");
    assert_eq!(tarifa.rows("SELECT DISTINCT deferred FROM reports.deferred_revenue"), ["0.00"]);
    assert_eq!(tarifa.rows("SELECT DISTINCT sum(amount) FROM reports.revenue GROUP BY month"), ["0.00"]);
}

#[test]
fn a_change_that_would_make_a_billed_term_cheaper_is_refused_with_its_name() {
    let tarifa =
        with_service("agreements: {club: {groups: [club], discount_percent: 30}}", "small", "2026-06-01");
    tarifa.close("2026-06-01");
    let named = "the term of vm from 2026-06-01 is billed at 30.00 on INV-2026-000001, and would cost 21.00";
    let discount = format!("agreements: {{deal: {{clients: [{ANA}], discount_percent: 30}}}}");
    for change in [&discount, "plans: {small: {price: 21}}"] {
        tarifa.refuses("catalog apply -", &format!("effective_from: 2026-06-01\n{change}"), named);
    }
    tarifa.refuses(&format!("client group {ANA} club --from 2026-05-20"), "", named);
    let backdated = discount.replace("30}", "30, from: 2026-06-01}");
    tarifa.refuses("catalog apply -", &format!("effective_from: 2026-06-20\n{backdated}"), named);

    tarifa.apply(&format!("effective_from: 2026-06-02\n{discount}"));
    tarifa.close("2026-07-01");
    assert_eq!(terms(&tarifa), ["2026-06-01 2026-07-01 30.00", "2026-07-01 2026-08-01 21.00"]);
}

#[test]
fn an_order_is_quoted_with_the_vat_that_its_invoice_and_its_renewal_will_have() {
    let tarifa = taxed("{PT: 23}");
    tarifa.apply("effective_from: 2026-01-01\nplans: {yearly: {kind: metered, months: 12, price: 100}}");
    tarifa.apply("effective_from: 2027-02-01\nvat: {PT: 24}");
    tarifa.apply("effective_from: 2028-02-01\nvat: {PT: 25}");
    let site = serve_with_password(&tarifa, ANA);
    let order = [("name", "web"), ("city", "Oslo"), ("plan", "yearly")];
    site.signed_in(ANA, PASSWORD).fill_in("/account/order/plan", &order).assert_shows(&[
        "€124.00 a year",
        "We invoice €124.00 today",
        "on 1 December 2027 for €125.00",
    ]);
}

#[test]
fn a_new_price_is_not_mailed_for_a_plan_that_ends_with_its_billed_term() {
    let tarifa = with_service("", "small", "2026-12-01");
    tarifa.close("2026-12-01");
    tarifa.new_subjects();
    let raise = |price: u32| {
        let file = format!("effective_from: 2026-12-15\nplans: {{small: {{price: {price}}}}}");
        succeeded(tarifa.attempt("catalog apply - --notify", file));
        tarifa.new_subjects()
    };
    assert_eq!(raise(31), ["A price of yours is changing"]);
    let service = tarifa.rows("SELECT ref FROM service_refs").remove(0);
    tarifa.run(&format!("cancel {service} --at 2027-01-01"));
    assert_eq!(raise(32), [""; 0]);
}
