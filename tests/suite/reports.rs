//! Reports, and the accountant's SQL.

use std::io::Cursor;

use calamine::{Data, Reader, Xlsx};

use crate::cases::run_steps;
use crate::harness::Tarifa;

#[test]
fn every_listed_report_prints_in_every_format() {
    let tarifa = run_steps("formulas");
    let listed = tarifa.run("report --format csv");
    assert!(listed.contains("\ninvoice_lines,"));
    for name in listed.lines().skip(1).map(|line| line.split(',').next().unwrap()) {
        let rows = tarifa.rows(&format!("SELECT count(*) FROM reports.{name}"))[0].parse::<usize>().unwrap();
        let json: Vec<serde_json::Value> =
            serde_json::from_str(&tarifa.run(&format!("report {name} --format json"))).unwrap();
        assert_eq!(json.len(), rows, "{name}");
        assert_eq!(tarifa.run(&format!("report {name}")).lines().count(), rows + 2, "{name}");
    }
    assert!(
        tarifa
            .run("report invoices --format csv")
            .contains("INV-2026-000001,ines@example.com,2026-12-01,2026-04-01,EUR,91.11,0.00,91.11")
    );
    assert!(tarifa.run("report invoices --format json").contains(r#""total": "91.11""#));
    tarifa.refuses("report 'invoices; DROP TABLE users'", "", "there is no report");
}

#[test]
fn a_name_that_looks_like_a_formula_stays_text() {
    let tarifa = Tarifa::empty();
    tarifa.import("clients", "email,name,country\neve@example.com,=1+1,PT");
    assert!(tarifa.run("report clients --format csv").contains(",'=1+1,"));

    let mut book = Xlsx::new(Cursor::new(tarifa.attempt("report clients --format xlsx", "").stdout)).unwrap();
    assert_eq!(book.worksheet_range("Sheet1").unwrap()[(1, 1)], Data::String("=1+1".into()));
    assert!(book.worksheet_formula("Sheet1").unwrap().is_empty());
}

#[test]
fn the_accountant_reads_reports_and_nothing_else() {
    let tarifa = run_steps("formulas");
    assert_eq!(tarifa.run("sql --csv 'SELECT sum(total) FROM invoices'"), "sum\n91.11\n");
    for name in tarifa.rows("SELECT viewname FROM pg_views WHERE schemaname = 'reports'") {
        assert!(tarifa.run(&format!("sql 'TABLE reports.{name}'")).contains(" row"), "{name}");
    }
    for query in [
        "SELECT password_hash FROM public.users",
        "RESET ROLE; TABLE public.secrets",
        "SELECT billing.close_bucket(1, current_date, now())",
        "BEGIN READ WRITE; DELETE FROM public.clients",
        "BEGIN READ WRITE; CREATE TABLE reports.mine ()",
    ] {
        tarifa.refuses(&format!("sql '{query}'"), "", "permission denied");
    }
}

#[test]
fn reinstalling_the_views_keeps_what_an_accountant_built() {
    let tarifa = run_steps("formulas");
    let outdate = "UPDATE installed_sql SET digest = 'older'";
    tarifa.database.execute(&format!(
        "CREATE VIEW reports.mine AS SELECT sum(total) FROM reports.invoices WHERE EXISTS (TABLE reports.unbilled_usage);
        {outdate}"
    ));
    assert_eq!(tarifa.run("report mine --format csv"), "sum\n91.11\n");

    tarifa.database.execute(&format!("CREATE VIEW public.peek AS TABLE rating.lines; {outdate}"));
    tarifa.refuses("report mine", "", "view peek depends on them");
    assert_eq!(tarifa.rows("TABLE reports.mine"), ["91.11"]);
}
