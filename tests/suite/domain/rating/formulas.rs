//! The views of `formulas`, as an accountant reads them, and as what bills.

use crate::db::releases;
use crate::domain::rating::cases::run_steps;
use crate::harness::{ANA, Tarifa, succeeded};

/// The rows that the accountant's own login gets, as CSV without its header.
fn as_accountant(tarifa: &Tarifa, query: &str) -> Vec<String> {
    let answer = succeeded(tarifa.attempt("sql --csv", query));
    answer.lines().filter(|line| *line != "SET").skip(1).map(Into::into).collect()
}

/// In every period up to that day, the formulas give what was invoiced plus what is still to be invoiced.
pub fn assert_formulas_tie_to_the_invoices(tarifa: &Tarifa, day: &str) {
    let query = format!(
        "SET tarifa.as_of = '{day}';
        SELECT bool_or(is_formula), sum(amount)
        FROM (
            SELECT true AS is_formula, client, service, period_start, period_end, kind, amount
            FROM formulas.client_lines
            UNION ALL
            SELECT false, client, service, period_start, period_end, kind, -amount FROM invoice_lines
            UNION ALL
            SELECT false, client, service, period_start, period_end, kind, -amount FROM unbilled_usage
        ) AS line
        WHERE kind NOT IN ('one_off', 'credit', 'credit_offset', 'carried_over')
        GROUP BY client, service, period_start, period_end, kind;"
    );
    let groups = as_accountant(tarifa, &query);
    assert!(groups.iter().any(|group| group.starts_with("t,")));
    let differs =
        |group: &&String| group.contains(|digit| ('1'..='9').contains(&digit)) || group.ends_with(',');
    assert_eq!(Vec::from_iter(groups.iter().filter(differs)), [""; 0]);
}

#[test]
fn the_accountant_follows_a_closed_period_through_each_view() {
    let tarifa = run_steps("formulas");
    for (view, columns, expected) in [
        ("vps_hourly_rates", "service, hourly_rate", vec!["render,0.816"]),
        ("app_hourly_rates", "service, hourly_rate", vec!["shop,0.03"]),
        ("instance_costs", "service, amount", vec!["render,10.30", "shop,22.31"]),
        ("storage_fixed_costs", "service, amount", vec!["archive,30.00", "render,7.00", "shop,5.50"]),
        ("storage_variable_costs", "service, amount", vec!["archive,9.00"]),
        ("service_costs", "service, amount", vec!["archive,40.50", "render,18.80", "shop,31.81"]),
        ("client_totals", "client, amount", vec!["ines@example.com,91.11"]),
    ] {
        let query =
            format!("SELECT {columns} FROM formulas.{view} WHERE period_start = '2026-03-01' ORDER BY 1");
        assert_eq!(as_accountant(&tarifa, &query), expected, "{view}");
    }
    let views = tarifa.rows("SELECT viewname FROM pg_views WHERE schemaname = 'formulas'");
    let every_view = views.iter().map(|view| format!("TABLE formulas.{view};"));
    as_accountant(&tarifa, &format!("SET tarifa.as_of = '2026-04-02'; {}", String::from_iter(every_view)));
    tarifa.refuses("sql 'TABLE rating.priced_vps'", "", "permission denied");
}

#[test]
fn a_close_a_bill_a_balance_an_estimate_and_a_backtest_all_read_the_formulas() {
    let tarifa = Tarifa::new();
    tarifa.add_storage("disk", ANA, "2026-03-01", "10");
    tarifa.set_clock("2026-04-01T00:00:00Z");
    let definition = &tarifa.rows("SELECT pg_get_viewdef('formulas.storage_charges')")[0];
    let tripled =
        definition.replace("(rate.monthly_rate * (rate.days)", "(3 * rate.monthly_rate * (rate.days)");
    let tripled = tripled.replace("(monthly_rate * (days)", "(3 * monthly_rate * (days)");
    assert_ne!(*definition, tripled);
    tarifa.database.execute(&format!("CREATE OR REPLACE VIEW formulas.storage_charges AS {tripled}"));

    assert!(tarifa.run(&format!("bill {ANA}")).contains("30.00"));
    let balance = "SELECT unbilled FROM clients, credit.position(id, '2026-04-01')";
    assert_eq!(tarifa.rows(balance), ["30.00"]);
    let storage = r#"{"kind": "storage", "disk_type": "ssd", "tariff": "metered", "capacity_gb": "10"}"#;
    tarifa.database.execute(&format!(
        r#"CREATE TABLE estimated AS
        SELECT max(amount) FROM billing.estimate('2027-01-01', 'Porto', '{{"services": [{storage}], "meters": {{}}}}');
        SELECT billing.rate_for_backtest(false, '2026-03-01', '2026-04-01', '2026-04-01');
        CREATE TABLE tested AS SELECT current FROM billing.backtest_result() WHERE client = '{ANA}'"#
    ));
    assert_eq!(tarifa.rows("TABLE estimated UNION ALL TABLE tested"), ["30.00", "30.00"]);
    tarifa.close("2026-04-01");
    assert_eq!(tarifa.billed(), ["2026-03-01 storage 30.00"]);
}

#[test]
fn a_line_that_cannot_be_priced_leaves_the_totals_unknown() {
    let policy = "policies: ['Policy P { return 1 / (instance.volume - 2); }']";
    let tarifa = Tarifa::metering(&format!("meters: {{m: {{kind: counter, policy: P}}}}\n{policy}"));
    tarifa.add_storage("disk", ANA, "2026-03-01", "10");
    super::meters::report(&tarifa, &[("03-02T10:00", r#""value": 2"#)]);
    let march = "FROM formulas.client_totals WHERE period_start = '2026-03-01'";
    assert_eq!(as_accountant(&tarifa, &format!("SELECT amount IS NULL, total IS NULL {march}")), ["t,t"]);
}

#[test]
fn a_filter_on_a_service_or_a_period_leaves_the_others_unread() {
    let tarifa = Tarifa::new();
    for number in 0..4 {
        tarifa.add_storage(&format!("disk{number}"), ANA, "2026-01-01", "10");
    }
    let read = |filter: &str| {
        tarifa.database.buffers_read(&format!("SELECT * FROM formulas.service_costs {filter}"))
    };
    let all = read("");
    assert!(read("WHERE service = 'disk1'") * 3 < all);
    assert!(read("WHERE period_start BETWEEN '2026-02-01' AND '2026-02-28'") * 2 < all);
}

#[test]
fn a_login_from_an_earlier_release_gains_the_formulas_and_a_view_built_on_them_survives() {
    let tarifa = releases::as_it_was(&releases::all()[0]);
    let role = format!("{}_accountant_bi", tarifa.database.name);
    tarifa.database.execute(&format!("CREATE ROLE {role}; GRANT USAGE ON SCHEMA reports TO {role}"));
    tarifa.run("report invoices");
    tarifa.database.execute(&format!(
        "CREATE VIEW reports.mine AS
        SELECT count(*) > 0 AS has_rows FROM formulas.instance_costs WHERE period_start = '2026-10-01';
        UPDATE installed_sql SET digest = 'older';
        SET ROLE {role};
        TABLE formulas.app_hourly_rates"
    ));
    assert_eq!(tarifa.run("report mine --format csv"), "has_rows\ntrue\n");
}
