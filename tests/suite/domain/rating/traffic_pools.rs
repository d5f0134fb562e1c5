//! Traffic by direction, and allowances that a client's services share.

use crate::domain::clients::credit::prepaid;
use crate::domain::rating::hourly_plans::hosting;
use crate::harness::{ANA, PASSWORD, Tarifa, serve_with_password};

fn transfer(tarifa: &Tarifa, service: &str, at: &str, direction: &str, gigabytes: u32) {
    let row = format!("{at}{direction},{service},{at},{direction},{gigabytes}000000000");
    tarifa.import("transfers", &format!("id,service,at,direction,bytes\n{row}"));
}

fn overages(tarifa: &Tarifa) -> Vec<String> {
    tarifa.billed_and_verified().into_iter().filter(|line| line.contains("overage")).collect()
}

#[test]
fn a_tariff_counts_only_its_direction() {
    let tarifa = hosting();
    tarifa.order("disk", "2026-06-01", "--kind storage --disk-type free --tariff simple --capacity-gb 1");
    transfer(&tarifa, "disk", "2026-06-02", "out", 1100);
    transfer(&tarifa, "disk", "2026-06-02", "in", 5000);
    tarifa.close("2026-07-01");
    assert_eq!(overages(&tarifa), ["2026-06-01 overage 2.00"]);
}

#[test]
fn a_service_that_is_reported_late_adds_its_allowance_to_a_closed_pool() {
    let tarifa = hosting();
    tarifa.order("busy", "2026-06-01", "--plan cx22 --os debian");
    transfer(&tarifa, "busy", "2026-06-02", "out", 1600);
    tarifa.close("2026-07-01");
    assert_eq!(overages(&tarifa), ["2026-06-01 overage 6.00"]);

    tarifa.order("idle", "2026-06-17", "--plan cx22 --os debian");
    tarifa.close("2026-08-01");
    assert_eq!(overages(&tarifa), ["2026-06-01 overage 1.00"]);
}

#[test]
fn on_the_anniversary_cycle_each_service_is_a_pool_of_its_own() {
    let tarifa = hosting();
    tarifa.import("clients", "email,name,country,cycle\nbo@example.com,Bo,PT,anniversary");
    for name in ["busy", "idle"] {
        tarifa.run(&format!(
            "order {name} --client bo@example.com --city Oslo --started-at 2026-06-10 --plan burst"
        ));
    }
    transfer(&tarifa, "busy", "2026-06-12", "out", 1600);
    tarifa.close("2026-07-10");
    assert_eq!(overages(&tarifa), ["2026-06-10 overage 6.00"]);
}

#[test]
fn a_client_sees_their_pool_and_is_told_once_when_it_is_nearly_full_and_once_when_it_is_full() {
    let tarifa = hosting();
    tarifa.set_clock("2026-06-15T00:00:00Z");
    ["one", "two"].iter().for_each(|name| tarifa.order(name, "2026-06-01", "--plan burst"));
    let subjects_after = |day: &str, gigabytes| {
        transfer(&tarifa, "one", &format!("2026-06-{day}"), "out", gigabytes);
        tarifa.pass_hours(2);
        tarifa.new_subjects()
    };
    assert_eq!(subjects_after("02", 1599), [""; 0]);
    assert_eq!(subjects_after("03", 1), ["You have used most of your included traffic"]);
    assert_eq!(subjects_after("04", 300), [""; 0]);
    assert_eq!(subjects_after("05", 100), ["You have used all of your included traffic"]);
    assert_eq!(subjects_after("06", 100), [""; 0]);

    let site = serve_with_password(&tarifa, ANA);
    site.signed_in(ANA, PASSWORD).get("/account").assert_shows(&["2,100 of 2,000 GB", "earned 1,030 GB"]);
    let pools = tarifa.api(&site, "--scope read").get(&format!("/clients/{ANA}/pools")).json(200);
    assert_eq!([&pools[0]["used_gb"], &pools[0]["allowance_gb"]], ["2100", "2000"]);
}

#[test]
fn live_credit_its_forecast_and_focus_count_a_stopped_server_and_its_pool() {
    let tarifa = prepaid(hosting(), "8");
    tarifa.set_clock("2026-12-15T00:00:00Z");
    tarifa.order("vm", "2026-12-01", "--plan cx22 --os debian");
    transfer(&tarifa, "vm", "2026-12-02", "out", 800);
    let site = tarifa.serve();
    let credit =
        tarifa.api(&site, "--scope read").get(&format!("/clients/{ANA}/balance?forecast=true")).json(200);
    // 336 hours cost 2.02 and have earned 500 GB, so the other 300 cost 3.00.
    assert_eq!(credit["available"], "2.98");
    assert!(credit["lasts_until"].as_str().is_some_and(|until| until < "2027-02"), "{credit}");
    drop(site);

    transfer(&tarifa, "vm", "2026-12-03", "out", 500);
    tarifa.set_clock("2027-01-01T12:00:00Z");
    tarifa.close("2027-01-01");
    let focus = r#"SELECT "ServiceName", "ChargeCategory", "BilledCost" FROM reports.focus ORDER BY 1"#;
    assert_eq!(tarifa.rows(focus), ["pooled traffic Usage 3.00", "vps compute Usage 3.79"]);
}
