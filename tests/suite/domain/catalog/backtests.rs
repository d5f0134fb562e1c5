//! Rating past usage under a draft.

use diesel::connection::SimpleConnection;

use crate::api::events::{UPLOAD, upload};
use crate::domain::invoices::close::waiting_for_locks;
use crate::domain::rating::cases::run_steps;
use crate::harness::{Tarifa, eventually, start, succeeded};

const MARCH: &str = "backtest - --from 2026-03-01 --until 2026-04-01 --format csv";

fn rows(csv: String) -> Vec<String> {
    csv.lines().skip(1).map(Into::into).collect()
}

#[test]
fn it_shows_each_clients_difference_and_changes_nothing() {
    let tarifa = run_steps("meters");
    let state =
        || [tarifa.run("catalog export"), tarifa.run("report prices"), tarifa.run("report unbilled_usage")];
    let before = state();
    let draft = "meters: {upload: {price: 0.02}}\npolicies: ['Policy ByUse { return instance.cpu * $cpu; }']";
    // Ana's 107 MB outside Tuesdays cost 1.07 more, and her records 15.60 in place of 30.26.
    assert_eq!(
        rows(succeeded(tarifa.attempt(MARCH, draft))),
        ["ana@example.com,47.99,34.40,-13.59", "bo@example.com,0.10,0.20,0.10", "Total,48.09,34.60,-13.49"]
    );
    assert_eq!(rows(succeeded(tarifa.attempt(MARCH, "vps: {}"))).last().unwrap(), "Total,48.09,48.09,0.00");
    tarifa.refuses(MARCH, "policies: ['Policy ByUse { return 1 / 0; }']", "division by zero");
    assert_eq!(state(), before);
}

#[test]
fn a_draft_replaces_price_changes_inside_the_range() {
    let tarifa = Tarifa::metering(UPLOAD);
    tarifa.apply("effective_from: 2026-03-10\nmeters: {upload: {price: 2}}");
    tarifa.send(&[upload("1", "2026-03-02T00:00", "1"), upload("2", "2026-03-20T00:00", "1")]);
    let draft = "meters: {upload: {price: 5}}\nagreements: {all: {discount_percent: 10}}";
    assert_eq!(rows(succeeded(tarifa.attempt(MARCH, draft)))[1], "Total,3.00,9.00,6.00");
    let from_mid_month = MARCH.replace("03-01", "03-25");
    assert_eq!(rows(succeeded(tarifa.attempt(&from_mid_month, draft)))[1], "Total,3.00,9.00,6.00");
}

#[test]
fn intake_and_closes_go_on_during_one() {
    let tarifa = Tarifa::metering(UPLOAD);
    tarifa.send(&[upload("1", "2026-03-02T00:00", "1")]);
    // Stops the backtest as it states its draft for the second time, so with every lock that it takes.
    tarifa.database.execute(
        "CREATE FUNCTION pause() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN
            PERFORM pg_advisory_xact_lock(7) WHERE to_regclass('backtest_totals') IS NOT NULL;
            RETURN NULL;
        END $$;
        CREATE TRIGGER pause AFTER INSERT ON prices EXECUTE FUNCTION pause()",
    );
    let mut blocker = tarifa.database.connect();
    blocker.batch_execute("SELECT pg_advisory_lock(7)").unwrap();
    let mut backtest = start(&mut tarifa.command(MARCH));
    std::io::Write::write_all(&mut backtest.stdin.take().unwrap(), b"meters: {upload: {price: 5}}").unwrap();
    eventually(|| waiting_for_locks(&tarifa) == "1");

    tarifa.send(&[upload("2", "2026-03-02T00:00", "10")]);
    tarifa.close("2026-04-01");
    drop(blocker);
    assert_eq!(rows(succeeded(backtest.wait_with_output().unwrap()))[1], "Total,1.00,5.00,4.00");
    assert_eq!(tarifa.billed(), ["2026-03-01 upload 11.00"]);
}
