//! A balance rates only the closed periods that a late fact can have changed, and misses no correction for that.

use chrono::{Months, NaiveDate};

use crate::harness::{Tarifa, event, seeds};

const CATALOG: &str =
    "meters: {calls: {kind: counter, price: 1}, disk: {kind: gauge, per: hour, price: 0.01}}";

fn closed_for_half_a_year(events: &[String]) -> Tarifa {
    let tarifa = Tarifa::metering(CATALOG);
    tarifa.set_clock("2026-09-02T00:00:00Z");
    tarifa.add_vps("vm", "2026-03-01");
    tarifa.send(events);
    tarifa.close("2026-09-01");
    tarifa
}

fn closed_periods_rated(tarifa: &Tarifa) -> Vec<String> {
    tarifa.rows("SELECT period_start FROM rating.periods WHERE is_closed AND service = 'vm' ORDER BY 1")
}

#[test]
fn each_kind_of_fact_reaches_as_far_as_it_changes_anything() {
    let on = |id: &str, kind, day: &str, data| event(id, kind, "vm", &format!("2026-{day}T12:00"), data);
    let tarifa = closed_for_half_a_year(&[
        on("stop", "instance.stopped", "05-10", "{}"),
        on("reading", "disk", "07-10", r#"{"value": 1}"#),
    ]);
    let rated_after = |late: &dyn Fn()| {
        tarifa.database.execute("DELETE FROM late_marks");
        late();
        closed_periods_rated(&tarifa).join(" ").replace("2026-", "").replace("-01", "")
    };
    let send = |late: String| rated_after(&|| drop(tarifa.send(std::slice::from_ref(&late))));
    assert_eq!(send(on("count", "calls", "04-10", r#"{"value": 1}"#)), "04");
    assert_eq!(send(on("start", "instance.started", "03-10", "{}")), "03 04 05");
    assert_eq!(send(on("earlier", "disk", "06-10", r#"{"value": 5}"#)), "06 07");
    assert_eq!(send(on("change", "disk", "07-20", r#"{"change": 5}"#)), "07 08");
    assert_eq!(rated_after(&|| tarifa.add_write("late", "vm", "2026-06-10", 1)), "06");
    assert_eq!(rated_after(&|| tarifa.add_session("vm", "2026-06-10", "2026-07-10")), "06 07");
    assert_eq!(rated_after(&|| tarifa.add_session("vm", "2026-07-20", "")), "07 08");
}

/// `tarifa check` rates every closed period, and fails where the balance awaits another correction than that gives.
#[test]
fn no_late_event_changes_a_period_beyond_its_mark() {
    for seed in seeds(2) {
        let mut random = fastrand::Rng::with_seed(seed);
        let mut any_event = |number: usize| {
            let (kind, data) = random
                .choice([
                    ("instance.started", "{}"),
                    ("instance.stopped", "{}"),
                    ("calls", r#"{"value": 2}"#),
                    ("disk", r#"{"value": 3}"#),
                    ("disk", r#"{"change": 1}"#),
                ])
                .unwrap();
            // So few instants that events often share one.
            let time = format!("2026-{:02}-{:02}T00:00", random.u32(3..9), random.choice([1, 15]).unwrap());
            event(&number.to_string(), kind, "vm", &time, data)
        };
        let tarifa = closed_for_half_a_year(&Vec::from_iter((0..20).map(&mut any_event)));
        let missed = "SELECT checks.usage_is_billed_once(ARRAY(SELECT id FROM clients), '2026-09-02')";
        let mut month = NaiveDate::from_ymd_opt(2026, 9, 1).unwrap();
        for number in 20..32 {
            tarifa.send(&[any_event(number)]);
            assert_eq!(tarifa.rows(missed), [""; 0], "seed {seed}, event {number}");
            if number % 3 == 0 {
                // The next month's invoice takes the corrections, so that marks do not pile up and hide each other.
                month = month + Months::new(1);
                tarifa.set_clock(&format!("{month}T12:00:00Z"));
                tarifa.close(&month.to_string());
            }
        }
    }
}
