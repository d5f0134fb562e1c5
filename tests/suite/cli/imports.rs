//! What an import accepts and refuses, given a well-formed table.

use crate::harness::{ANA, Site, Tarifa};

const SERVICES: &str =
    "ref,client,kind,city,started_at,cancelled_at,disk_type,tariff,capacity_gb,vcpus,ram_gb,os,gpus";
const GOOD_SERVICE: &str = "new,ana@example.com,vps,Porto,2026-03-01,,ssd,free,10,2,4,debian,t4+t4";

#[test]
fn a_faulty_service_names_line_and_column_and_loads_nothing() {
    let tarifa = Tarifa::new();
    for (right, wrong, expected) in [
        (",10,", ",-10,", "column capacity_gb, value \"-10\": it cannot be negative"),
        (",10,", ",99999999999999999999999999999999999,", "column capacity_gb"),
        (",2,", ",2.5,", "column vcpus, value \"2.5\": it must be a whole number"),
        (",2,", ",,", "column vcpus, value \"\": a service of kind vps needs this"),
        ("free", "gold", "column tariff, value \"gold\": the catalog has no such name"),
        ("t4+t4", "t4+h100", "column gpus, value \"h100\""),
        ("ana@", "nobody@", "column client, value \"nobody@example.com\": no client has this email"),
        ("vps", "toaster", "column kind, value \"toaster\": it must be one of"),
        (
            "2026-03-01,",
            "2019-03-01,",
            "column city, value \"Porto\": the catalog has it only from 2020-01-01",
        ),
        ("2026-03-01,", "2026-03-01,2026-02-01", "column cancelled_at"),
        ("other", "NEW", "column ref, value \"NEW\": line 2 gives this service new"),
    ] {
        let faulty = GOOD_SERVICE.replace("new", "other").replacen(right, wrong, 1);
        tarifa.refuses(
            "import services -",
            &format!("{SERVICES}\n{GOOD_SERVICE}\n{faulty}"),
            &format!("line 3, {expected}"),
        );
    }
    assert_eq!(tarifa.rows("SELECT count(*) FROM services"), ["0"]);
}

#[test]
fn a_known_service_may_only_gain_its_cancellation() {
    let tarifa = Tarifa::new();
    let table = |row: &str| format!("{SERVICES}\n{row}");
    let cancelled = GOOD_SERVICE.replace("2026-03-01,", "2026-03-01,2026-04-01");
    assert!(tarifa.import("services", &table(GOOD_SERVICE)).starts_with("1 service added"));
    assert!(tarifa.import("services", &table(&cancelled)).contains("1 updated"));
    assert!(
        tarifa
            .import("services", &table(&GOOD_SERVICE.replace("Porto", " PORTO ")))
            .contains("1 already known")
    );
    tarifa.refuses(
        "import services -",
        &table(&GOOD_SERVICE.replace(",10,", ",20,")),
        "stored with 10; change it with `tarifa resize`",
    );
    tarifa.refuses("import services -", &table(&cancelled.replace("04-01", "05-01")), "column cancelled_at");
    assert_eq!(tarifa.rows("SELECT cancelled_at::date FROM reports.services"), ["2026-04-01"]);
}

#[test]
fn a_known_client_may_only_gain_contact_details() {
    let tarifa = Tarifa::new();
    tarifa.import("clients", "email,name,country,phone\nANA@example.com,Ana Lima,pt,123");
    tarifa.import("clients", "email,name,country,phone,address\nana@example.com,Ana Lima,PT,,Rua 1");
    assert_eq!(
        tarifa.rows("SELECT client, name, phone, address FROM reports.clients"),
        ["ana@example.com Ana Lima 123 Rua 1"]
    );
    for (table, cause) in [
        ("email,name,country\nana@example.com,Ana,ES", "stored with PT"),
        ("email,name,country,cycle\nana@example.com,Ana,PT,anniversary", "stored with calendar"),
        ("email,name,country\nbo@example.com,Bo,ZZ", "ISO 3166"),
        ("email,name,country\nbo,Bo,NO", "not an email address"),
        ("email,name,country\nbo@example.com,Bo,NO\nBO@example.com,Bob,NO", "line 2 gives this client Bo"),
    ] {
        tarifa.refuses("import clients -", table, cause);
    }
}

#[test]
fn clients_need_no_catalog_and_a_header_needs_no_rows() {
    let tarifa = Tarifa::empty();
    assert!(
        tarifa.import("clients", "email,name,country\nna@example.com,N/A,NA").starts_with("1 client added")
    );
    assert!(tarifa.import("sessions", "service,opened_at").starts_with("0 sessions added"));
}

#[test]
fn one_file_can_close_a_session_and_open_the_next_in_any_order() {
    let tarifa = Tarifa::new();
    tarifa.add_vps("vm", "2026-03-01");
    tarifa.add_session("vm", "2026-03-02", "");
    let rows = "vm,2026-03-05,\nvm,2026-03-03,2026-03-03\nVM,2026-03-02,2026-03-03\nvm,2026-03-05,2026-03-06";
    let summary = tarifa.import("sessions", &format!("service,opened_at,closed_at\n{rows}"));
    assert_eq!(summary, "2 sessions added, 1 updated, 1 already known.\n");
}

#[test]
fn faulty_sessions_are_refused() {
    let tarifa = Tarifa::new();
    tarifa.add_vps("vm", "2026-03-01");
    tarifa.add_storage("disk", ANA, "2026-03-01", "1");
    tarifa.add_session("vm", "2026-03-10", "2026-03-12");
    tarifa.run("cancel vm --at 2026-04-01");
    for (rows, cause) in [
        (
            "vm,2026-03-11,2026-03-11",
            "line 2, column opened_at, value \"2026-03-11T00:00:00Z\": it overlaps a stored",
        ),
        ("vm,2026-03-09,", "line 2, column closed_at, value \"\": it overlaps the stored session"),
        ("vm,2026-03-21,2026-03-23\nvm,2026-03-20,2026-03-22", "it overlaps the session on line 3"),
        ("vm,2026-03-10,2026-03-13", "stored as closed at 2026-03-12"),
        ("vm,2026-03-20,2026-03-21\nvm,2026-03-20,2026-03-22", "close this session at different times"),
        ("vm,2026-03-21,2026-03-20", "before opened_at"),
        ("vm,2026-02-28,2026-03-02", "before the service started"),
        ("vm,2026-04-01,", "already cancelled"),
        ("disk,2026-03-20,", "only a VPS or an APP"),
        ("ghost,2026-03-20,", "no service has this ref"),
    ] {
        tarifa.refuses("import sessions -", &format!("service,opened_at,closed_at\n{rows}"), cause);
    }
    assert_eq!(tarifa.rows("SELECT count(*) FROM sessions"), ["1"]);
}

#[test]
fn a_transfer_is_counted_once_and_its_id_cannot_be_reused() {
    let tarifa = Tarifa::new();
    tarifa.add_storage("disk", ANA, "2026-03-01", "0");
    let table = |rows: &str| format!("id,service,at,direction,bytes\n{rows}");
    let twice = table("a,disk,2026-03-09,write,5\na,disk,2026-03-09,WRITE,5");
    tarifa.import("transfers", &twice);
    tarifa.run("cancel disk --at 2026-03-05");
    tarifa.import("transfers", &twice);
    for (rows, cause) in [
        ("a,disk,2026-03-09,write,6", "transfer a is stored with 5"),
        ("b,disk,2026-03-02,read,1\nb,disk,2026-03-02,read,2", "line 2 gives transfer b 1"),
        ("b,disk,2026-03-02,read,9223372036854775808", "too large"),
        ("b,disk,2026-03-06,read,1", "already cancelled"),
    ] {
        tarifa.refuses("import transfers -", &table(rows), cause);
    }
    assert_eq!(tarifa.rows("SELECT sum(bytes) FROM transfers"), ["5"]);
}

#[test]
fn nothing_is_recorded_that_cannot_have_happened_yet() {
    let (tarifa, cause) = (Tarifa::new(), "cannot have happened yet");
    tarifa.add_vps("vm", "2026-01-01");
    tarifa.add_session("vm", "2026-03-01", "2026-03-02");
    tarifa.add_write("a", "vm", "2026-12-01T12:59", 1);
    for (command, input) in [
        ("import payments -", "reference,received_on,amount\nB1,2062-06-01,5"),
        ("import payments -", "reference,received_on,amount\nB1,2026-12-02,5"),
        ("import sessions -", "service,opened_at\nvm,2062-06-01"),
        ("import sessions -", "service,opened_at,closed_at\nvm,2026-06-01,2062-06-02"),
        ("import transfers -", "id,service,at,direction,bytes\nb,vm,2026-12-01T13:01,read,1"),
        ("amend session vm 2026-03-01 --closed-at 2062-03-02 --reason Typo", ""),
        ("amend transfer vm a --at 2062-03-02 --reason Typo", ""),
    ] {
        tarifa.refuses(command, input, cause);
    }
    let site = Site::start(tarifa.command("serve"));
    let api = tarifa.api(&site, "--scope ingest");
    let outage = r#"{"id": "o", "city": "Porto", "starts_at": "2026-11-01T00:00:00Z", "ends_at": "2062-11-01T00:00:00Z""#;
    api.post("/outages", &format!("{outage}}}")).assert_problem(422, cause);
    assert_eq!(
        api.post("/outages", &format!(r#"{outage}, "announced_at": "2026-10-01T00:00:00Z"}}"#)).status,
        204
    );
}
