//! A bill is the same whichever of its events the daily and monthly sums already hold.

use crate::harness::{ANA, Tarifa, event, seeds};

#[test]
fn events_count_once_on_either_side_of_the_sums() {
    for seed in seeds(2) {
        let (tarifa, mut random) = (Tarifa::new(), fastrand::Rng::with_seed(seed));
        tarifa.apply("effective_from: 2026-01-01\nmeters: {calls: {kind: counter, price: 1}}");
        tarifa.apply("effective_from: 2026-03-10T12:00:00Z\nmeters: {calls: {price: 2}}");
        tarifa.add_storage("box", ANA, "2026-03-01", "0");
        let mut expected = 0;
        for day in [5, 10, 11, 20, 31] {
            tarifa.set_clock(&format!("2026-03-{day:02}T23:59:00Z"));
            tarifa.run("jobs run");
            let site = tarifa.serve();
            let mut events = Vec::new();
            for number in 0..30 {
                let (on, hour, value) = (random.u32(day - 4..=day), random.u32(..24), random.u32(1..100));
                let (id, time) = (format!("{day}-{number}"), format!("2026-03-{on:02}T{hour:02}:58"));
                events.push(event(&id, "calls", "box", &time, &format!(r#"{{"value": {value}}}"#)));
                let written = format!(r#"{{"direction": "write", "bytes": {value}0000000000}}"#);
                events.push(event(&format!("w{id}"), "transfer", "box", &time, &written));
                expected += value * if (on, hour) < (10, 12) { 2 } else { 3 };
            }
            tarifa.api(&site, "--scope ingest").send(&events).json(200);
        }
        tarifa.set_clock("2026-04-01T00:00:00Z");
        tarifa.run("check");
        tarifa.close("2026-04-01");
        let billed = "SELECT sum(amount) FROM reports.invoice_lines WHERE kind IN ('calls', 'writes')";
        assert_eq!(tarifa.rows(billed), [format!("{expected}.00")]);
        tarifa.run("jobs run");
        assert_eq!(tarifa.rows("SELECT max(day) FROM daily_sums"), ["2026-03-31"]);
        tarifa.run("check");
    }
}
