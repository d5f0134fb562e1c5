//! Facts that arrive, change or are voided after their period was closed.

use crate::harness::{ANA, Tarifa, succeeded};

fn closed_march() -> Tarifa {
    let tarifa = Tarifa::new();
    tarifa.add_storage("disk", ANA, "2026-03-01", "10");
    tarifa.add_write("first", "disk", "2026-03-05", 50);
    tarifa.close("2026-04-01");
    tarifa
}

#[test]
fn a_correction_waits_for_the_next_invoice_and_names_the_old_one() {
    let tarifa = closed_march();
    tarifa.add_write("late", "disk", "2026-03-06", 20);
    tarifa.close("2026-04-15");
    assert_eq!(tarifa.documents().len(), 1);
    tarifa.close("2026-06-01");
    assert_eq!(
        tarifa.rows(
            "SELECT invoice, kind, period_start, corrects, amount
            FROM reports.invoice_lines WHERE is_correction"
        ),
        ["INV-2026-000002 writes 2026-03-01 INV-2026-000001 2.00"]
    );
}

#[test]
fn with_no_period_left_a_correction_gets_its_own_document() {
    let tarifa = closed_march();
    tarifa.close("2026-05-01");
    tarifa.run("cancel disk --at 2026-03-04");
    tarifa.close("2026-05-10");
    assert_eq!(tarifa.documents()[2..], ["CN-2026-000001 2026-05-10 -15.00"]);

    tarifa.run("void cancellation disk --reason 'it was another service'");
    tarifa.close("2026-06-01");
    assert_eq!(tarifa.documents()[3..], ["INV-2026-000003 2026-06-01 25.00"]);
}

#[test]
fn a_close_with_an_earlier_date_still_rates_closed_periods_whole() {
    let tarifa = closed_march();
    tarifa.add_write("late", "disk", "2026-03-30", 20);
    tarifa.run("cancel disk --at 2026-04-01");
    tarifa.close("2026-03-10");
    assert_eq!(tarifa.billed(), ["2026-03-01 storage 10.00", "2026-03-01 writes 7.00"]);
}

#[test]
fn amended_and_voided_facts_stay_on_record_and_stay_so_when_loaded_again() {
    let tarifa = closed_march();
    tarifa.add_vps("vm", "2026-04-01");
    let load_sessions = || {
        tarifa.add_session("vm", "2026-04-01", "2026-04-02");
        tarifa.add_session("vm", "2026-04-10", "2026-04-11");
    };
    load_sessions();
    tarifa.close("2026-05-01");

    tarifa.run("amend transfer disk first --bytes 5000000000 --reason 'a zero too many'");
    tarifa.run("amend session vm 2026-04-01 --closed-at 2026-04-01T10:00:00Z --reason 'crashed'");
    tarifa.run("void session vm 2026-04-10 --reason 'our own test'");
    tarifa.add_write("first", "disk", "2026-03-05", 50);
    load_sessions();
    tarifa.close("2026-06-01");

    let billed = tarifa.billed();
    assert_eq!(billed[1..3], ["2026-03-01 writes 0.50", "2026-04-01 compute 0.10"]);
    assert_eq!(
        tarifa.rows("SELECT bytes, void_reason FROM reports.transfers"),
        ["50000000000 a zero too many", "5000000000"]
    );
}

#[test]
fn a_failed_amendment_leaves_the_original() {
    let tarifa = closed_march();
    tarifa.refuses(
        "amend transfer disk first --at 2020-01-01 --reason oops",
        "",
        "before the service started",
    );
    assert_eq!(tarifa.rows("SELECT count(*) FROM transfers WHERE void_reason IS NULL"), ["1"]);
}

#[test]
fn totals_do_not_depend_on_when_facts_arrive() {
    for seed in 0..3 {
        let mut random = fastrand::Rng::with_seed(seed);
        let day = |random: &mut fastrand::Rng| format!("2026-0{}-{}", random.u8(1..=3), random.u8(10..=28));
        let mut facts = vec![
            (format!("cancel disk --at 2026-04-{}", random.u8(10..=28)), String::new()),
            (format!("resize disk --capacity-gb 33 --at {}T09:00:00Z", day(&mut random)), String::new()),
            (format!("resize vm --vcpus 7 --at {}T09:00:00Z", day(&mut random)), String::new()),
        ];
        for n in 1..=3 {
            let transfer = format!("{n},disk,{},write,{}", day(&mut random), random.u64(..2_000_000_000_000));
            facts.push(("import transfers -".into(), format!("id,service,at,direction,bytes\n{transfer}")));
            let session = format!("vm,2026-0{n}-{},2026-0{}-09T01:02:03Z", random.u8(10..=28), n + 1);
            facts.push(("import sessions -".into(), format!("service,opened_at,closed_at\n{session}")));
        }

        let mut billed_with = |closes: &[&str]| {
            let tarifa = Tarifa::with_settings("currency: EUR\nprorate: true\ntime_zone: Europe/Lisbon");
            tarifa.add_storage("disk", ANA, "2026-01-07", "10");
            tarifa.add_vps("vm", "2026-01-07");
            random.shuffle(&mut facts);
            for (batch, until) in facts.chunks(facts.len().div_ceil(closes.len())).zip(closes) {
                for (command, input) in batch {
                    succeeded(tarifa.attempt(command, input));
                }
                tarifa.close(until);
            }
            tarifa.billed()
        };
        assert_eq!(
            billed_with(&["2026-04-01", "2026-06-01", "2026-07-01"]),
            billed_with(&["2026-07-01"]),
            "seed {seed}"
        );
    }
}

#[test]
fn only_an_amendment_brings_a_voided_fact_back() {
    let tarifa = closed_march();
    tarifa.run("void transfer disk first --reason 'not theirs'");
    let altered = "id,service,at,direction,bytes\nfirst,disk,2026-03-05,write,7";
    tarifa.refuses("import transfers -", altered, "tarifa amend transfer");
    tarifa.run("amend transfer disk first --bytes 7 --reason 'theirs after all'");
    assert_eq!(tarifa.rows("SELECT bytes FROM transfers WHERE void_reason IS NULL"), ["7"]);
}
