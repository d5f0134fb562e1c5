//! Spot plans: what is billed, and what the platform is asked to do.

use crate::domain::rating::hourly_plans::hosting;
use crate::harness::{ANA, Tarifa, eventually};
use crate::jobs::webhooks::Platform;

const PRICES: &str = "plan,city,at,price
spot,Oslo,2026-06-01T00:00:00Z,0.03
spot,Oslo,2026-06-01T01:00:00Z,0.04
spot,Oslo,2026-06-01T02:20:00Z,0.06";

fn bidding(flags: &str) -> Tarifa {
    let tarifa = hosting();
    tarifa.order("vm", "2026-06-01", &format!("--plan spot --max-bid 0.05 {flags}"));
    tarifa
}

#[test]
fn the_increment_in_which_the_price_passes_the_bid_is_free_unless_the_client_cut_it_short() {
    let tarifa = hosting();
    tarifa.import("spot-prices", PRICES);
    for minute in [10, 20, 21] {
        tarifa.order(&format!("vm{minute}"), "2026-06-01", "--plan spot --max-bid 0.05");
        tarifa.add_session(&format!("vm{minute}"), "2026-06-01", &format!("2026-06-01T02:{minute}:00Z"));
    }
    tarifa.order("equal", "2026-06-01", "--plan spot --max-bid 0.06");
    tarifa.add_session("equal", "2026-06-01", "2026-06-01T03:01:00Z");
    tarifa.close("2026-07-01");
    assert_eq!(
        tarifa.rows("SELECT service, amount FROM reports.invoice_lines ORDER BY 1"),
        ["equal 0.17", "vm10 0.11", "vm20 0.07", "vm21 0.07"]
    );
    tarifa.billed_and_verified();
}

#[test]
fn an_invoice_waits_for_a_missing_price_and_a_late_one_corrects_it() {
    let tarifa = bidding("");
    tarifa.add_session("vm", "2026-06-30T20:30:00Z", "2026-07-01T00:20:00Z");
    tarifa.attempt("close --until 2026-07-01", "");
    assert_eq!(tarifa.documents(), [""; 0]);
    tarifa.refuses(&format!("bill {ANA}"), "", "no spot price is known for 2026-06-30T20:30");

    tarifa.run("spot-price spot Oslo 0.03 --at 2026-06-01");
    tarifa.close("2026-07-01");
    assert_eq!(tarifa.billed(), ["2026-06-01 compute 0.12"]);

    // This price is July's, but June's last increment runs until 00:30.
    tarifa.run("spot-price spot Oslo 0.07 --at 2026-07-01T00:15:00Z");
    tarifa.refuses("spot-price spot Oslo 0.04 --at 2026-06-01", "", "give a reason");
    tarifa.close("2026-08-01");
    assert_eq!(tarifa.billed_and_verified(), ["2026-06-01 compute 0.09"]);

    tarifa.run("spot-price spot Oslo 0.04 --at 2026-06-01 --reason Mistyped");
    tarifa.close("2026-09-01");
    assert_eq!(tarifa.billed_and_verified(), ["2026-06-01 compute 0.12"]);
}

#[test]
fn a_wrong_price_is_refused_with_its_line() {
    let tarifa = hosting();
    for (row, expected) in [
        ("cx22,Oslo,2026-06-02,1", "spot"),
        ("spot,Atlantis,2026-06-02,1", "Atlantis"),
        ("spot,Oslo,2026-06-02,-1", "price"),
        ("spot,Oslo,2026-06-01T01:00:00Z,0.05", "line 5"),
    ] {
        tarifa.refuses("import spot-prices -", &format!("{PRICES}\n{row}"), expected);
    }
    assert_eq!(tarifa.rows("TABLE reports.spot_prices"), [""; 0]);
    (0..2).for_each(|_| drop(tarifa.import("spot-prices", PRICES)));
    assert_eq!(tarifa.rows("TABLE reports.spot_prices").len(), 3);
}

#[test]
fn a_running_server_asks_the_platform_to_stop_what_is_outbid() {
    let tarifa = bidding("");
    tarifa.run("spot-price spot Oslo 0.03 --at 2026-06-01");
    tarifa.add_session("vm", "2026-11-30", "");
    let platform = Platform::listen_with(&tarifa, 200, "--types service");
    let site = tarifa.serve();
    let price = r#"{"plan": "spot", "city": "Oslo", "price": "0.051"}"#;
    assert_eq!(tarifa.api(&site, "--scope ingest").post("/spot-prices", price).status, 204);

    eventually(|| !platform.received.lock().unwrap().is_empty() && !tarifa.mail().is_empty());
    let (_, message) = platform.received.lock().unwrap()[0].clone();
    assert_eq!([&message["type"], &message["data"]["reason"]], ["service.stop_requested", "outbid"]);
    assert!(tarifa.mail()[0].contains("risen to €0.051 an hour, above your bid of €0.05"));
    let history = site.stranger().get("/spot-prices.json?plan=SPOT&city=oslo").json(200);
    assert_eq!([&history["history"][0]["price"], &history["history"][1]["price"]], ["0.051", "0.03"]);
}

#[test]
fn what_is_outbid_cannot_start_and_restarts_only_where_that_is_wanted() {
    let tarifa = bidding("--restart true");
    tarifa.order("once", "2026-06-01", "--plan spot --max-bid 0.05");
    tarifa.run("spot-price spot Oslo 0.03 --at 2026-06-01");
    let running_after = |command: &str| {
        tarifa.pass_hours(1);
        tarifa.run(command);
        tarifa.run("jobs run");
        tarifa.rows("SELECT service FROM reports.sessions WHERE closed_at IS NULL ORDER BY 1")
    };
    running_after("start vm");
    assert_eq!(running_after("start once"), ["once", "vm"]);
    assert_eq!(running_after("spot-price spot Oslo 0.05"), ["once", "vm"]);
    assert_eq!(running_after("spot-price spot Oslo 0.06"), [""; 0]);
    tarifa.refuses("start once", "", "above the bid");
    assert_eq!(running_after("spot-price spot Oslo 0.04"), ["vm"]);
    assert_eq!(running_after("bid vm --max-bid 0.01"), [""; 0]);
    assert_eq!(running_after("bid vm --max-bid 0.04"), ["vm"]);

    running_after("spot-price spot Oslo 0.09");
    running_after("stop vm");
    assert_eq!(running_after("spot-price spot Oslo 0.02"), [""; 0], "whoever stopped it wants it stopped");
}
