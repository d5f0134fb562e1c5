//! Reports as of an earlier day.

use std::collections::BTreeMap;

use chrono::{Days, NaiveDate};

use crate::domain::invoices::vat::taxed;
use crate::harness::{ANA, Tarifa, seeds};

const REPORTS: [&str; 7] =
    ["trial_balance", "aged_receivables", "balances", "statements", "deferred_revenue", "accounts", "vat"];

fn shown(tarifa: &Tarifa, source: impl Fn(&str) -> String) -> Vec<String> {
    let query = |name| format!("SELECT '{name}', shown::text FROM reports.{} AS shown", source(name));
    let present = format!("SELECT rating.set_scope('{}')::text, ''", tarifa.now());
    tarifa.rows(&format!("{present} UNION ALL {}", REPORTS.map(query).join(" UNION ALL ")))[1..].to_vec()
}

/// Does something that may well be refused. Gives the day of a payment that it dated back.
fn act(tarifa: &Tarifa, random: &mut fastrand::Rng, step: usize) -> Option<NaiveDate> {
    let mut any = |query: &str| random.choice(tarifa.rows(query)).unwrap_or("none".into());
    let (client, number) = (any("SELECT email FROM clients"), any("SELECT number FROM invoices"));
    let receipt = any("SELECT reference FROM bank_receipts");
    let (amount, today) = (random.u32(1..60), tarifa.now().date_naive());
    let paid_on = today - Days::new(random.u64(0..25));
    let attempt = |command: String, input: String| drop(tarifa.attempt(&command, input));
    let run = |command: String| attempt(command, String::new());
    match random.u8(..14) {
        0..=2 => {
            let row = format!("B{step},{paid_on},{amount},{number}");
            attempt("import payments -".into(), format!("reference,received_on,amount,text\n{row}"));
            return Some(paid_on);
        }
        3..=4 => run(format!("charge {client} --amount {amount} --description Work")),
        5 => run(format!("credit {number} --amount {amount} --reason Test")),
        6 => run(format!("write-off {number} --reason Test")),
        7 => run(format!("reissue {number} --reason Test")),
        8 => {
            run(format!("payment {} {receipt} --reason Test", if random.bool() { "void" } else { "unmatch" }))
        }
        9 => run(format!("grant {client} --amount {amount} --reason Test")),
        10 => run(format!("client email {client} renamed{step}@example.com")),
        11 => attempt("import clients -".into(), format!("email,name,country\nnew{step}@example.com,New,PT")),
        12 => run(format!("close --until {today}")),
        _ => run(format!("books lock --until {paid_on}")),
    }
    None
}

#[test]
fn the_reports_as_of_each_day_equal_what_they_showed_on_that_day() {
    for seed in seeds(2) {
        let (tarifa, mut random) = (taxed("{PT: 23}"), fastrand::Rng::with_seed(seed));
        tarifa.apply("effective_from: 2026-12-01\nplans: {year: {kind: metered, price: 120, months: 12}}");
        let header = "ref,client,kind,city,started_at,plan";
        tarifa.import("services", &format!("{header}\nsite,{ANA},metered,Porto,2026-12-01,year"));
        tarifa.close("2026-12-01");

        let mut days = BTreeMap::new();
        for step in (0..60).step_by(3) {
            for step in step..step + 3 {
                // A payment that comes late rightly changes the days that are still open, and no others.
                if let Some(paid_on) = act(&tarifa, &mut random, step) {
                    let locked = tarifa.rows("SELECT locked_until FROM reports.book_locks").pop();
                    let changed_from = paid_on.max(locked.map_or(paid_on, |day| day.parse().unwrap()));
                    for (day, rows) in days.range_mut(changed_from..) {
                        *rows = shown(&tarifa, |name| format!("{name}_as_of('{day}')"));
                    }
                }
            }
            days.insert(tarifa.now().date_naive(), shown(&tarifa, str::to_owned));
            tarifa.pass_hours(24 * random.i64(1..9));
        }
        assert!(days.values().last().unwrap().iter().any(|row| row.starts_with("deferred_revenue")));
        for (day, rows) in days {
            assert_eq!(shown(&tarifa, |name| format!("{name}_as_of('{day}')")), rows, "seed {seed}, {day}");
            let untied = format!("SELECT account FROM pages.ties('{day}') WHERE ledger <> documented");
            let overpaid =
                format!("SELECT invoice FROM reports.aged_receivables_as_of('{day}') WHERE amount_due < 0");
            assert_eq!(tarifa.rows(&format!("{untied} UNION {overpaid}")), [""; 0], "seed {seed}, {day}");
        }
    }
}

#[test]
fn a_command_and_an_accountant_read_the_same_earlier_day() {
    let tarifa = Tarifa::new();
    tarifa.invoice("10");
    tarifa.set_clock("2027-02-01T12:00:00Z");
    tarifa.run(&format!("payment record {ANA} --reference B1 --received-on 2027-01-05 --amount 10"));

    let printed = tarifa.run("report aged_receivables --as-of 2026-12-31 --format csv");
    assert!(printed.ends_with(",2026-12-01,2026-12-15,16,1 to 30,10.00\n"), "{printed}");
    assert_eq!(tarifa.run("sql --csv \"SELECT * FROM aged_receivables_as_of('2026-12-31')\""), printed);
    assert_eq!(tarifa.run("report aged_receivables --as-of 2027-01-05 --format csv").lines().count(), 1);
    tarifa.refuses("report clients --as-of 2026-12-31", "", "shows only the present");
}
