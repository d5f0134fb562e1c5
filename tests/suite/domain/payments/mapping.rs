//! Tables with another program's headings, and with a bank's ways of giving a sign.

use super::statements::{CAMT, CSV, load};
use crate::harness::{PASSWORD, Tarifa, succeeded, with_staff};

fn amounts(tarifa: &Tarifa) -> Vec<String> {
    tarifa.rows("SELECT amount FROM reports.bank_entries")
}

#[test]
fn a_mapping_is_suggested_previewed_and_remembered() {
    let tarifa = Tarifa::new();
    tarifa.refuses("import payments -", CSV, "received_on=Buchungstag\n  credit=Haben\n  debit=Soll");
    let preview = succeeded(tarifa.attempt("import payments - --accept-columns --dry-run", CSV));
    assert!(preview.contains("-1050") && amounts(&tarifa).is_empty(), "{preview}");
    tarifa.refuses("import payments -", CSV, "names of its own");

    assert!(load(&tarifa, CSV).contains("as not booked: line 10"));
    let heading = CSV.lines().nth(3).unwrap();
    tarifa.import("payments", &format!("{heading}\n01.04.2026;;;Hosting;;1.000;EUR\n"));
    assert_eq!(tarifa.rows("SELECT booked_on, amount FROM reports.bank_entries")[5], "2026-04-01 1000.00");
}

#[test]
fn headings_that_suggest_nothing_are_mapped_by_hand() {
    let tarifa = Tarifa::new();
    let table = "Tili;FI21\nKirjauspäivä;Määrä;Viesti;Lisätieto\n30.11.2026;-4,00;a;b\n";
    tarifa.refuses("import payments -", table, "--column NAME=HEADING");
    tarifa.refuses(
        "import payments - --column amount=Summa",
        table,
        "no heading \"Summa\"; it has: Kirjauspäivä",
    );
    let columns = "--column received_on=Kirjauspäivä --column amount=Määrä --column text=Viesti+Lisätieto";
    succeeded(tarifa.attempt(&format!("import payments - {columns}"), table));
    assert!(tarifa.import("payments", table).contains("1 already known"));
    assert_eq!(tarifa.rows("SELECT amount, text FROM reports.bank_entries"), ["-4.00 a b"]);
    tarifa.refuses("import payments -", "Date,Amount (USD)\n2026-11-30,5\n", "names of its own");
    tarifa.refuses(
        "import payments - --accept-columns",
        "Date,Amount (USD)\n2026-11-30,5\n",
        "convert from USD",
    );
}

#[test]
fn every_way_of_giving_a_sign_is_read_and_only_totals_and_pending_rows_are_left_out() {
    let tarifa = Tarifa::new();
    tarifa.import(
        "payments",
        "reference,received_on,amount,D/C,text,Status\n\
        a,2026-12-01,-1,,,\nb,2026-12-01,2.00-,,,\nc,2026-12-01,(3.00),,,\nd,2026-12-01,4.00 DR,,,\n\
        e,2026-12-01,5,D,,Refunded\nf,2026-12-01,6,C,Total,\ng,2026-12-01,7,C,,Pending\n\
        ,2026-12-01,100,,Closing balance,\nTotal,,-9,,,\n,,-9,,,\n",
    );
    assert_eq!(amounts(&tarifa), ["-1.00", "-2.00", "-3.00", "-4.00", "-5.00", "6.00"]);
    tarifa.refuses("import payments -", "reference,received_on,amount\nh,,5\n", "column received_on");
}

#[test]
fn another_systems_client_list_is_mapped_on_the_page() {
    let tarifa = Tarifa::new();
    let list = "ID,First Name,Last Name,Company Name,Email Address,Address 1,Address 2,Town,Nation\n\
        7,Bo,Lund,,bo@example.com,Storgata 1,,Oslo,NO\n8,Cy,Paz,Paz Lda,cy@example.com,Rua A,2,Porto,PT\n";
    let site = with_staff(&tarifa);
    let admin = site.signed_in("admin@example.com", PASSWORD);
    let lacking = admin.upload("/admin/import", &[("kind", "clients")], list);
    lacking.assert_refuses(&["has no column country"]);
    let name = ("column_name", "Company Name|First Name+Last Name");
    let preview =
        admin.send("/admin/import", &lacking, &[name, ("column_country", "Nation"), ("again", "yes")]);
    preview.assert_shows(&["Bo Lund", "Paz Lda", "Rua A 2"]);

    // What is imported is what was previewed.
    let changed =
        admin.send("/admin/import", &preview, &[name, ("column_country", "Nation"), ("column_city", "")]);
    assert_eq!(tarifa.rows("TABLE clients").len(), 1);
    let chosen = [name, ("column_country", "Nation"), ("column_city", "")];
    admin.send("/admin/import", &changed, &chosen).assert_outcome("2 new rows");
    assert_eq!(
        tarifa.rows("SELECT external_id, name, city FROM clients WHERE id > 1"),
        ["7 Bo Lund", "8 Paz Lda"]
    );
    assert!(tarifa.import("clients", list).contains("2 already known"));
}

#[test]
fn the_api_takes_statements_and_mappings() {
    let tarifa = Tarifa::new();
    let site = tarifa.serve();
    let api = tarifa.api(&site, "--scope admin");
    api.post("/imports/payments", CSV).assert_problem(422, "accept_columns=true");
    let mapped = api.post("/imports/payments?accept_columns=true&column=payer%3D&column=account%3D", CSV);
    assert_eq!(mapped.json(200)["added"], 5);
    assert_eq!(api.post("/imports/payments", CAMT).json(200)["added"], 0);
}
