//! Projects: putting services in them, splitting costs by them, and their budgets.

use serde_json::json;

use crate::harness::{ANA, PASSWORD, Tarifa, accepted, serve_with_password};

const HEADER: &str = "ref,client,kind,city,started_at,disk_type,tariff,capacity_gb,project";

fn disks(rows: &[(&str, u32, &str)]) -> String {
    let row = |(name, size, project): &(_, _, _)| {
        format!("\n{name},{ANA},storage,Porto,2026-10-01,ssd,free,{size},{project}")
    };
    format!("{HEADER}{}", String::from_iter(rows.iter().map(row)))
}

/// Each disk costs its size a month.
fn with_projects() -> Tarifa {
    let tarifa = Tarifa::new();
    tarifa.import("services", &disks(&[("a", 10, "Shop"), ("b", 20, "shop"), ("c", 5, "Lab"), ("d", 1, "")]));
    tarifa
}

fn costs(tarifa: &Tarifa, number: &str) -> Vec<String> {
    tarifa
        .rows(&format!("SELECT lower(project), amount FROM reports.project_costs WHERE invoice = '{number}'"))
}

#[test]
fn a_document_keeps_the_projects_that_it_was_issued_with() {
    let tarifa = with_projects();
    tarifa.close("2026-11-01");
    tarifa.run("project move b Lab");
    tarifa.run(&format!("project edit {ANA} shop --name Store"));
    tarifa.close("2026-12-01");
    assert_eq!(costs(&tarifa, "INV-2026-000001"), ["lab 5.00", "shop 30.00", "1.00"]);
    assert_eq!(costs(&tarifa, "INV-2026-000002"), ["lab 25.00", "store 10.00", "1.00"]);

    tarifa.run(&format!("project remove {ANA} Store"));
    tarifa.run("reissue INV-2026-000001 --reason 'Split it anew'");
    assert_eq!(costs(&tarifa, "CN-2026-000001"), ["lab -5.00", "shop -30.00", "-1.00"]);
    assert_eq!(costs(&tarifa, "INV-2026-000003"), ["lab 25.00", "11.00"]);
    let focus = r#"SELECT "SubAccountId", sum("BilledCost")
        FROM reports.focus WHERE "SubAccountName" = 'Lab' GROUP BY 1"#;
    assert_eq!(tarifa.rows(focus), ["cl_1/Lab 50.00"]);
    tarifa.run("check");
}

#[test]
fn a_file_may_supply_a_missing_project_and_not_change_one() {
    let tarifa = with_projects();
    assert!(
        tarifa
            .import("services", &disks(&[("a", 10, "SHOP"), ("c", 5, ""), ("d", 1, "Lab")]))
            .contains("1 updated")
    );
    tarifa.refuses("import services -", &disks(&[("a", 10, "Lab")]), "tarifa project move");
    assert_eq!(
        tarifa.rows("SELECT lower(project), services FROM reports.projects ORDER BY 1"),
        ["lab 2", "shop 2"]
    );
    tarifa.refuses(&format!("project add {ANA} LAB"), "", "has a project of this name");
}

#[test]
fn an_order_takes_its_project_along_once_it_is_activated() {
    let tarifa = Tarifa::new();
    tarifa.run(&format!("order box --client {ANA} --kind metered --city Porto --pending --project Lab"));
    assert!(tarifa.rows("TABLE projects").is_empty());
    tarifa.run("activate box");
    assert_eq!(tarifa.rows("SELECT service, project FROM reports.services"), ["box Lab"]);
}

#[test]
fn a_budget_counts_terms_paid_ahead_and_is_told_of_once_a_month() {
    let tarifa = with_projects();
    tarifa.close("2026-12-01");
    tarifa.apply(
        "effective_from: 2026-12-01\n\
        plans: {box: {kind: storage, capacity_gb: 1, disk_type: free, tariff: free, price: 8}}",
    );
    tarifa.run(&format!("project edit {ANA} Lab --monthly-budget 12"));
    let is_told = || tarifa.new_subjects().contains(&"Lab has reached its budget".into());
    assert!(!is_told());
    tarifa.run(&format!("order e --client {ANA} --plan box --city Porto --project lab"));
    assert_eq!([is_told(), is_told()], [true, false]);
    assert!(tarifa.mail().last().unwrap().contains("€13.00"));
    tarifa.run(&format!("project edit {ANA} Lab --monthly-budget 13"));
    assert!(is_told());
}

#[test]
fn pages_and_the_api_split_by_project_and_only_a_payer_sets_a_budget() {
    let tarifa = with_projects();
    tarifa.add_write("1", "c", "2026-12-01", 7);
    tarifa.add_write("2", "d", "2026-12-01", 9);
    tarifa.close("2026-12-01");
    tarifa.add_user(ANA, "bo@example.com", "technical");
    tarifa.set_password("bo@example.com");
    let site = serve_with_password(&tarifa, ANA);
    let (ana, bo) = (site.signed_in(ANA, PASSWORD), site.signed_in("bo@example.com", PASSWORD));
    ana.get("/account/invoices/INV-2026-000001").assert_shows(&["€30.00 Lab €5.00 No project €1.00"]);
    bo.get("/account").assert_shows(&["Lab €5.70", "No project €1.90"]);
    bo.get("/account/usage?project=Lab").assert_shows(&["7 GB"]);
    assert!(!bo.get("/account/usage?project=Lab").text().contains("9 GB"));

    let lab = "/account/projects/change?project=Lab";
    let budget = [("name", "Lab"), ("monthly_budget", "50")];
    assert_eq!(bo.fill_in(lab, &budget).status, 403);
    accepted(ana.fill_in(lab, &budget));
    assert_eq!(bo.fill_in(lab, &[("remove", "yes")]).status, 403);
    accepted(bo.fill_in(lab, &[("name", "R&D")]));
    accepted(bo.fill_in("/account/services/4/project", &[("project", "R&D")]));
    let listed = tarifa.api(&site, &format!("--client {ANA}")).get("/clients/cl_1/projects").json(200);
    assert_eq!(listed[0], json!({"name": "R&D", "spent": "7.60", "monthly_budget": "50.00"}));
}
