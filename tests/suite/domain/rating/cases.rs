//! Whole billing runs, from `tests/cases`.

use std::fs;

use crate::domain::rating::formulas::assert_formulas_tie_to_the_invoices;
use crate::harness::{ANA, Tarifa, case_folder, finish, succeeded};

/// Gives an installation on which that case's `steps` have run.
pub fn run_steps(name: &str) -> Tarifa {
    let folder = case_folder(name);
    let steps = fs::read_to_string(folder.join("steps")).unwrap();
    Tarifa::prepared(&format!("case {name}"), |tarifa| {
        for step in steps.lines().filter(|line| !line.starts_with('#')) {
            succeeded(finish(tarifa.command(step).current_dir(&folder), b""));
        }
    })
}

fn assert_billed_as_expected(name: &str) {
    let tarifa = run_steps(name);
    let expected = fs::read_to_string(case_folder(name).join("expected.csv")).unwrap();
    let mut expected: Vec<_> =
        expected.lines().skip(1).map(|line| line.replace(',', " ").trim().to_owned()).collect();
    let mut billed = tarifa.rows(
        "SELECT service, period_start, period_end, kind, sum(amount) FROM reports.invoice_lines
        GROUP BY 1, 2, 3, 4 HAVING sum(amount) <> 0",
    );
    expected.sort();
    billed.sort();
    assert_eq!(billed, expected);

    assert_nothing_to_correct(&tarifa);
    assert_formulas_tie_to_the_invoices(&tarifa, &tarifa.rows("SELECT max(period_end) + 9 FROM invoices")[0]);
    assert_eq!(tarifa.verify_all("").len(), tarifa.documents().len());
}

/// Rating every closed period afresh finds no difference from what was billed.
pub fn assert_nothing_to_correct(tarifa: &Tarifa) {
    tarifa.database.execute(
        "BEGIN;
        SELECT rating.set_scope(now(), closed_after => '1970-01-01');
        DROP TABLE IF EXISTS afresh;
        CREATE TABLE afresh AS
        SELECT
            (SELECT count(*) FROM unnest(billing.rated_lines(rating.periods_in_scope(ARRAY(SELECT id FROM clients))))
                WHERE is_closed) AS rated,
            (SELECT count(*) FROM billing.all_unbilled_lines() WHERE is_correction) AS differing;
        COMMIT",
    );
    assert_eq!(tarifa.rows("SELECT rated > 0, differing FROM afresh"), ["true 0"]);
}

macro_rules! cases {
    ($($name:ident),+) => {
        $(#[test]
        fn $name() {
            assert_billed_as_expected(&stringify!($name).replace('_', "-"));
        })+
    };
}

cases!(formulas, month_ends, late_usage, edges, random_usd, random_jpy, ec2_hours, meters, s3_year, hosting);

#[test]
fn the_views_give_a_clients_monthly_total() {
    let tarifa = run_steps("formulas");
    let march = "SELECT period_end, amount + vat FROM formulas.vat WHERE period_end = '2026-04-01'";
    assert_eq!(tarifa.rows(march), ["2026-04-01 91.11"]);
}

#[test]
fn amounts_have_the_currencys_minor_digits() {
    for (currency, total) in [("KWD", "1.235"), ("JPY", "1"), ("EUR", "1.23")] {
        let tarifa = Tarifa::with_settings(&format!("currency: {currency}"));
        tarifa.add_storage("disk", ANA, "2026-03-01", "1.2345");
        tarifa.close("2026-04-01");
        assert_eq!(tarifa.rows("SELECT total FROM reports.invoices"), [total]);
    }
}

#[test]
fn rounding_is_exact_just_below_a_half() {
    let rounded = Tarifa::empty().rows(
        "SELECT rating.rounded(18, 3600, 2), rating.rounded(-18, 3600, 2),
            rating.rounded(17.999999999999999999999999999999, 3600, 2)",
    );
    assert_eq!(rounded, ["0.01 -0.01 0.00"]);
}
