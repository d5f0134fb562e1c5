//! Meters of samples.

use crate::harness::{ANA, PASSWORD, Tarifa, event, serve_with_password};

const METERS: &str = "
meters:
  peak: {kind: sample, aggregate: max, price: 1}
  seats: {kind: sample, aggregate: last, price: 1}
  link: {kind: sample, aggregate: p95, unit: Mbit/s, price: 1}";

fn sample(id: &str, meter: &str, minute: u32, value: u32) -> String {
    event(id, meter, "box", &format!("2026-03-02T10:{minute:02}"), &format!(r#"{{"value": {value}}}"#))
}

#[test]
fn the_highest_the_latest_and_the_95th_percentile_are_billed_and_follow_late_samples() {
    let tarifa = Tarifa::metering(METERS);
    tarifa.send(&[sample("p1", "peak", 1, 7), sample("p2", "peak", 2, 3)]);
    tarifa.send(&[sample("s1", "seats", 1, 9), sample("s3", "seats", 2, 4), sample("s2", "seats", 2, 6)]);
    tarifa.send(&Vec::from_iter((1..=39).map(|value| sample(&format!("l{value}"), "link", value, value))));
    tarifa.close("2026-04-01");
    assert_eq!(tarifa.billed(), ["2026-03-01 link 38.00", "2026-03-01 peak 7.00", "2026-03-01 seats 4.00"]);

    // The fortieth sample lets a second one be dropped.
    tarifa.send(&[sample("l40", "link", 40, 0)]);
    tarifa.run("void event box test p1 --reason Wrong");
    tarifa.close("2026-05-01");
    assert_eq!(
        tarifa.billed_and_verified(),
        ["2026-03-01 link 37.00", "2026-03-01 peak 3.00", "2026-03-01 seats 4.00"]
    );
}

#[test]
fn the_chart_shows_the_level_that_is_billed() {
    let tarifa = Tarifa::metering(METERS);
    tarifa.set_clock("2026-03-20T00:00:00Z");
    tarifa.send(&Vec::from_iter((1..=20).map(|value| sample(&value.to_string(), "link", value, value * 5))));
    let site = serve_with_password(&tarifa, ANA);
    let page = site.signed_in(ANA, PASSWORD).get("/account/services/1");
    page.assert_shows(&[
        "95 Mbit/s",
        "52.5 on average, 100 at most",
        r#"class="level" x1="0" x2="100%" y1="5"#,
    ]);
}
