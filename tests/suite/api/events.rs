//! Taking events in: what is accepted, refused, held and voided.

use serde_json::json;

use crate::harness::{ANA, Tarifa, event};

pub const UPLOAD: &str = "meters: {upload: {kind: counter, unit: MB, price: 1}}";

pub fn upload(id: &str, time: &str, value: &str) -> String {
    event(id, "upload", "box", time, &format!(r#"{{"value": {value}}}"#))
}

#[test]
fn single_batch_and_binary_events_take_one_path() {
    let tarifa = Tarifa::metering(UPLOAD);
    let site = tarifa.serve();
    let api = tarifa.api(&site, "--scope ingest");
    let single = [("content-type", "application/cloudevents+json; charset=utf-8")];
    assert_eq!(api.call("POST", "/events", &single, &upload("é 1", "2026-03-02T00:00", "1")).status, 204);
    assert_eq!(api.post("/events", &upload("2", "2026-03-02T00:00", "10")).status, 204);
    let binary = |id, value| {
        let attributes =
            [("ce-specversion", "1.0"), ("ce-source", "test"), ("ce-type", "upload"), ("ce-subject", "box")];
        let more =
            [("ce-id", id), ("ce-time", "2026-03-02T01:00:00+01:00"), ("content-type", "application/json")];
        api.call("POST", "/events", &[&attributes[..], &more].concat(), value).status
    };
    assert_eq!([binary("%C3%A9%201", r#"{"value": "1.0"}"#), binary("3", r#"{"value": 1e2}"#)], [204, 204]);
    assert_eq!(["%FE", "%FF"].map(|id| binary(id, r#"{"value": 1}"#)), [400, 400]);

    let batch = [
        upload("3", "2026-03-02T00:00", "100"),
        upload("4", "2026-03-02T00:00", "1000"),
        upload("5", "2025-01-01T00:00", "1"),
    ];
    assert_eq!(api.send(&batch).json(200), json!({"accepted": 1, "duplicates": 1, "held": 1}));
    assert_eq!(tarifa.send(&batch), "0 events accepted, 0 held, 3 already known.");
    tarifa.close("2026-04-01");
    assert_eq!(tarifa.billed(), ["2026-03-01 upload 1111.00"]);
}

#[test]
fn a_malformed_batch_is_refused_whole_and_names_the_event_and_field() {
    let tarifa = Tarifa::metering(UPLOAD);
    let site = tarifa.serve();
    let (api, good) = (tarifa.api(&site, "--scope ingest"), upload("good", "2026-03-02T00:00", "1"));
    let bad = upload("bad", "2026-03-02T00:00", "1");
    for (faulty, cause) in [
        (bad.replace("2026-03-02T", "yesterday "), "time: "),
        (bad.replace("\"1.0\"", "\"0.3\""), "specversion: "),
        (bad.replace("\"source\"", "\"origin\""), "source: it is missing"),
        (bad.replace("value", "amount"), "data.value: it is missing"),
        (upload("bad", "2026-03-02T00:00", "\"many\""), "data.value: it must be a number"),
        (upload("bad", "2026-03-02T00:00", "-1"), "data.value: it cannot be negative"),
        (upload("bad", "2026-03-02T00:00", "1e32"), "data.value: it must be a number"),
    ] {
        api.send(&[good.clone(), faulty.clone()])
            .assert_problem(400, &format!("event 2 (id \"bad\"): {cause}"));
        tarifa.refuses(
            "import events -",
            &format!("{good}\n{faulty}"),
            &format!("line 2 (id \"bad\"): {cause}"),
        );
    }
    assert!(tarifa.rows("SELECT id FROM events UNION ALL SELECT id FROM held_events").is_empty());
}

#[test]
fn limits_hold_at_their_stated_size() {
    let tarifa = Tarifa::metering(UPLOAD);
    let site = tarifa.serve();
    let api = tarifa.api(&site, "--scope ingest");
    let many: Vec<_> = (0..10_001).map(|id| upload(&id.to_string(), "2026-03-02T00:00", "1")).collect();
    api.send(&many).assert_problem(413, "10000 events");
    assert_eq!(api.send(&many[1..]).json(200)["accepted"], 10_000);

    let padded = |bytes: usize| {
        let empty = upload("big", "2026-03-02T00:00", r#"1, "note": """#);
        empty.replace("\"\"", &format!("\"{}\"", "x".repeat(bytes - empty.len())))
    };
    api.send(&[padded(65_537)]).assert_problem(413, "64 KiB");
    assert_eq!(api.send(&[padded(65_536)]).json(200)["accepted"], 1);
    api.send(&vec![padded(65_536); 257]).assert_problem(413, "16 MiB");
    let mut large: Vec<_> = (0..40).map(|id| padded(60_000).replace("big", &format!("big{id}"))).collect();
    large.push(upload("bad", "2026-03-02T00:00", "-1"));
    api.send(&large).assert_problem(400, "event 41 (id \"bad\")");
    assert_eq!(api.send(&large[..40]).json(200)["accepted"], 40);
    api.send(&[upload("deep", "2026-03-02T00:00", &("[".repeat(20_000) + &"]".repeat(20_000)))])
        .assert_problem(400, "nesting");
}

#[test]
fn an_event_whose_write_fails_is_an_error_and_counts_once_when_sent_again() {
    let tarifa = Tarifa::metering(UPLOAD);
    let site = tarifa.serve();
    let (api, batch) = (tarifa.api(&site, "--scope ingest"), [upload("1", "2026-03-02T00:00", "5")]);
    tarifa.database.execute(
        "CREATE FUNCTION fail() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN RAISE disk_full; END';
        CREATE CONSTRAINT TRIGGER fail AFTER INSERT ON events INITIALLY DEFERRED FOR EACH ROW EXECUTE FUNCTION fail()",
    );
    api.send(&batch).assert_problem(500, "again");
    tarifa.database.execute("DROP TRIGGER fail ON events");
    assert_eq!([api.send(&batch).status, api.send(&batch).status], [200, 200]);
    tarifa.close("2026-04-01");
    assert_eq!(tarifa.billed(), ["2026-03-01 upload 5.00"]);
}

#[test]
fn the_same_events_from_many_senders_count_once() {
    let tarifa = Tarifa::metering(UPLOAD);
    let site = tarifa.serve();
    let api = tarifa.api(&site, "--scope ingest");
    let send = |seed| {
        let mut batch: Vec<_> = (0..300).map(|id| upload(&id.to_string(), "2026-03-02T00:00", "1")).collect();
        fastrand::Rng::with_seed(seed).shuffle(&mut batch);
        api.send(&batch).json(200)["accepted"].as_u64().unwrap()
    };
    let accepted: u64 = std::thread::scope(|scope| {
        let senders: Vec<_> = (0..8).map(|seed| scope.spawn(move || send(seed))).collect();
        senders.into_iter().map(|sender| sender.join().unwrap()).sum()
    });
    assert_eq!((accepted, tarifa.held().len()), (300, 0));
}

#[test]
fn held_events_count_once_their_cause_goes() {
    let tarifa = Tarifa::metering(UPLOAD);
    tarifa.run("cancel box --at 2026-06-01");
    tarifa.set_clock("2026-03-10T00:00:00Z");
    let value = r#"{"value": 1}"#;
    tarifa.send(&[
        event("subject", "upload", "later", "2026-03-02T00:00", value),
        event("type", "download", "box", "2026-03-03T00:00", value),
        upload("ahead", "2026-03-10T01:01", "10"),
        upload("near", "2026-03-10T01:00", "100"),
        upload("cancelled", "2026-06-02T00:00", "1000"),
    ]);
    let still_held = || tarifa.rows("SELECT id FROM reports.held_events").join(" ");
    assert_eq!(still_held(), "subject type ahead cancelled");
    tarifa.import(
        "services",
        &format!("ref,client,kind,city,started_at\nlater,{ANA},metered,Porto,2026-03-01"),
    );
    assert_eq!(still_held(), "type ahead cancelled");
    tarifa.apply("effective_from: 2026-03-01\nmeters: {download: {kind: counter, price: 2}}");
    assert_eq!(still_held(), "ahead cancelled");
    tarifa.set_clock("2026-07-01T00:00:00Z");
    tarifa.run("jobs run");
    assert!(tarifa.held().len() == 1 && tarifa.held()[0].contains("cancelled"));
    tarifa.run("void cancellation box --reason mistake");
    tarifa.close("2026-07-01");
    assert_eq!(
        tarifa.billed(),
        ["2026-03-01 download 2.00", "2026-03-01 upload 111.00", "2026-06-01 upload 1000.00"]
    );
}

#[test]
fn an_id_used_again_is_held_until_the_first_is_voided() {
    let tarifa = Tarifa::metering(UPLOAD);
    let (first, second) = (upload("1", "2026-03-02T00:00", "5"), upload("1", "2026-03-02T00:00", "7"));
    assert_eq!(tarifa.send(&[first.clone(), second]), "1 event accepted, 1 held, 0 already known.");
    assert_eq!(tarifa.held(), ["1 its id is known with other content"]);
    tarifa.close("2026-04-01");
    assert_eq!(tarifa.billed(), ["2026-03-01 upload 5.00"]);

    tarifa.run("void event box test 1 --reason wrong");
    assert_eq!(tarifa.send(&[first]), "0 events accepted, 0 held, 1 already known.");
    tarifa.close("2026-05-01");
    assert_eq!(tarifa.billed(), ["2026-03-01 upload 7.00"]);
    assert_eq!(
        tarifa.rows("SELECT data FROM reports.events WHERE void_reason = 'wrong'"),
        [r#"{"value": 5}"#]
    );
}

#[test]
fn a_voided_held_event_never_counts() {
    let tarifa = Tarifa::metering(UPLOAD);
    let early = [event("1", "upload", "later", "2026-03-02T00:00", r#"{"value": 1}"#)];
    tarifa.send(&early);
    tarifa.run("void event later test 1 --reason wrong");
    tarifa.import(
        "services",
        &format!("ref,client,kind,city,started_at\nlater,{ANA},metered,Porto,2026-03-01"),
    );
    assert_eq!(tarifa.send(&early), "0 events accepted, 0 held, 1 already known.");
    assert!(tarifa.held().is_empty() && tarifa.rows("SELECT id FROM events").is_empty());
}

#[test]
fn a_transfer_before_a_cancellation_is_billed_and_one_that_it_leaves_outside_is_listed() {
    let tarifa = Tarifa::new();
    tarifa.add_storage("disk", ANA, "2026-03-01", "0");
    let write =
        |id, time| event(id, "transfer", "disk", time, r#"{"direction": "write", "bytes": "10000000000"}"#);
    tarifa.send(&[write("before", "2026-03-10T09:00"), write("after", "2026-03-10T16:00")]);
    tarifa.run("cancel disk --at '2026-03-10 15:00'");
    tarifa.close("2026-04-01");
    assert_eq!(tarifa.billed(), ["2026-03-01 writes 1.00"]);
    assert_eq!(tarifa.rows("SELECT id FROM reports.held_events"), ["after"]);
}

#[test]
fn an_event_with_no_time_happens_when_it_first_arrives() {
    let tarifa = Tarifa::metering(UPLOAD);
    let timeless = [upload("1", "2026-03-02T00:00", "5").replace("\"2026-03-02T00:00:00Z\"", "null")];
    for clock in ["2026-04-10T00:00:00Z", "2026-06-10T00:00:00Z"] {
        tarifa.set_clock(clock);
        tarifa.send(&timeless);
    }
    tarifa.close("2026-06-01");
    assert_eq!((tarifa.billed(), tarifa.held()), (vec!["2026-04-01 upload 5.00".into()], vec![]));
}
