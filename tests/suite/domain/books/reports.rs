//! Reports, and the accountant's SQL.

use std::io::Cursor;

use calamine::{Data, Reader, Xlsx};

use crate::domain::invoices::vat::taxed;
use crate::domain::rating::cases::run_steps;
use crate::harness::{ANA, Tarifa, succeeded, text};

#[test]
fn every_listed_report_prints_in_every_format() {
    let tarifa = run_steps("formulas");
    let listed = tarifa.run("report --format csv");
    assert!(listed.contains("\ninvoice_lines,"));
    for name in listed.lines().skip(1).map(|line| line.split(',').next().unwrap()) {
        let rows = tarifa.run(&format!("report {name} --format csv")).lines().count() - 1;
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

    tarifa.database.execute(&format!("CREATE VIEW public.peek AS TABLE rating.periods; {outdate}"));
    tarifa.refuses("report mine", "", "view peek depends on them");
    assert_eq!(tarifa.rows("TABLE reports.mine"), ["91.11"]);
}

#[test]
fn a_login_for_a_tool_reads_reports_until_it_is_removed() {
    use diesel::connection::{Connection, SimpleConnection};

    let tarifa = run_steps("formulas");
    let role = format!("{}_accountant_bi", tarifa.database.name);
    assert!(tarifa.run("accountant add bi").starts_with(&format!("user: {role}\npassword: ")));
    let connect = || diesel::PgConnection::establish(&format!("{} user={role}", tarifa.database.address));
    assert!(connect().unwrap().batch_execute("TABLE trial_balance").is_ok());
    let readable = tarifa.rows(&format!(
        "SELECT DISTINCT relnamespace::regnamespace::text, has_table_privilege('{role}', oid, 'INSERT, UPDATE, DELETE')
        FROM pg_class
        WHERE oid >= 16384 AND relkind IN ('r', 'v') AND has_table_privilege('{role}', oid, 'SELECT, INSERT')
        ORDER BY 1"
    ));
    assert_eq!(readable, ["formulas false", "reports false"]);

    tarifa.refuses("accountant add 'x\" SUPERUSER'", "", "only the letters");
    tarifa.run("accountant remove bi");
    assert!(connect().is_err());
}

#[test]
fn the_month_end_queries_reconcile_the_demo() {
    let tarifa = Tarifa::empty();
    tarifa.set_clock("2026-12-20T12:00:00Z");
    tarifa.run("demo --load-only");
    let output =
        succeeded(tarifa.attempt("--demo sql --csv", include_str!("../../../../sql/examples/month_end.sql")));
    let controls: Vec<_> =
        output.lines().skip_while(|line| !line.starts_with("account,")).skip(1).take(4).collect();
    assert!(
        controls.len() == 4
            && controls.iter().all(|line| line.ends_with(",0.00") && !line.contains(",0.00,")),
        "{output}"
    );
}

#[test]
fn a_statement_ends_at_the_clients_balance() {
    let tarifa = taxed("{PT: 23}");
    let number = tarifa.invoice("100");
    tarifa.pay("B1", "50");
    tarifa.run(&format!("credit {number} --amount 12.30 --reason Outage"));
    assert_eq!(
        tarifa.rows("SELECT description, amount, balance FROM reports.statements"),
        [
            "Invoice INV-2026-000001 -123.00 -123.00",
            "Payment by bank 50.00 -73.00",
            "Credit note CN-2026-000001 12.30 -60.70"
        ]
    );
    tarifa.set_clock("2027-01-20T00:00:00Z");
    assert!(tarifa.run("report aged_receivables --format csv").contains(",36,31 to 60,60.70"));
}

#[test]
fn users_text_cannot_add_to_the_journal() {
    let tarifa = Tarifa::new();
    tarifa.run(&format!("grant {ANA} --amount 5 --reason 'x\n    assets:bank  1 EUR ; tag'"));
    let journal = tarifa.run("export journal");
    assert_eq!(journal.lines().filter(|line| line.starts_with(' ')).count(), 2, "{journal}");
}

#[test]
fn a_login_that_the_server_refuses_for_another_cause_is_not_blamed_on_createrole() {
    let tarifa = Tarifa::new();
    // PostgreSQL has no hook in SQL for roles, so the grant that follows stands in for a managed server's check.
    tarifa.database.execute(
        "CREATE FUNCTION only_plain() RETURNS event_trigger LANGUAGE plpgsql
        AS $$ BEGIN RAISE 'only plain-text passwords are supported'; END $$;
        CREATE EVENT TRIGGER managed ON ddl_command_start WHEN TAG IN ('GRANT') EXECUTE FUNCTION only_plain()",
    );
    let said = text(&tarifa.attempt("accountant add rui", "").stderr);
    assert!(said.contains("only plain-text passwords") && !said.contains("CREATEROLE"), "{said}");
}
