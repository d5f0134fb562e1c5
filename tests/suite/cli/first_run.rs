//! `tarifa init`, and what else a newcomer meets first.

use crate::harness::{Database, PASSWORD, Site, Tarifa, succeeded, text};

/// With a wrong answer before most right ones.
const BOOKS: &str = "XXX\nusd\nCET\nEurope/Oslo\n2026-01-01\n\nFjord: \"Cloud\" AS\nKai 1, Oslo\nNordland\nno\n\
    nobody\nbilling@cloud.example\nNO00\n\nNO999999999MVA\n25\nBergen\n-1\n0.01\n\n\n\n\n";

#[test]
fn init_leads_from_an_empty_database_to_an_admin_who_can_bill() {
    let tarifa = Tarifa::on(Database::blank());
    let output = tarifa.attempt("init", format!("{BOOKS}admin\nadmin@example.com\nweak\n{PASSWORD}\n"));
    let said = text(&output.stderr);
    succeeded(output);
    for complaint in
        ["ISO 4217", "IANA zone", "needs an answer", "two-letter", "valid IBAN", "a password needs"]
    {
        assert!(said.contains(complaint), "{complaint}: {said}");
    }
    assert!(!said.contains(PASSWORD) && !said.contains("column"), "{said}");
    assert!(said.contains("the tariff `standard`"), "{said}");

    tarifa.import("clients", "email,name,country\nana@example.com,Ana,NO");
    let header = "ref,client,kind,city,started_at,disk_type,tariff,capacity_gb,vcpus,ram_gb,os";
    tarifa.import(
        "services",
        &format!("{header}\nweb,ana@example.com,vps,Bergen,2026-03-01,ssd,standard,10,2,5,linux"),
    );
    tarifa.add_session("web", "2026-03-02 00:00", "2026-03-03 01:00");
    tarifa.close("2026-04-01");
    // 25 h × (2 × 0.01 + 5 × 0.004) + 10 GB × 0.08, and a quarter more.
    assert_eq!(
        tarifa.rows("SELECT seller_name, currency, total FROM invoices"),
        ["Fjord: \"Cloud\" AS USD 2.25"]
    );

    assert!(tarifa.data_dir.path().join("tarifa.yaml").is_file());
    let site = Site::start(tarifa.command("serve"));
    site.signed_in("admin@example.com", PASSWORD).get("/admin").assert_shows(&["Dashboard"]);
    tarifa.refuses("init", "", "already has a catalog and an admin");
}

#[test]
fn init_stores_nothing_if_it_is_broken_off_and_asks_only_for_what_is_missing() {
    let tarifa = Tarifa::empty();
    tarifa.refuses("init", BOOKS, "the input ended");
    assert_eq!(tarifa.rows("SELECT count(*) FROM installation"), ["0"]);

    let tarifa = Tarifa::new();
    let output = tarifa.attempt("init", format!("admin@example.com\n{PASSWORD}\n"));
    let said = text(&output.stderr);
    succeeded(output);
    assert!(!said.contains("the tariff `standard`"), "{said}");
    assert_eq!(tarifa.rows("SELECT role FROM staff"), ["admin"]);
}

#[test]
fn bash_completes_commands_and_flags() {
    let script = Tarifa::empty().run("completions bash");
    let asking =
        "COMP_WORDS=(tarifa close --d); COMP_CWORD=2; _tarifa tarifa --d close; echo ${COMPREPLY[@]}";
    let bash = &mut std::process::Command::new("bash");
    assert!(
        succeeded(crate::harness::finish(bash, format!("{script}\n{asking}").as_bytes()))
            .contains("--dry-run")
    );
}

#[test]
fn the_help_groups_the_commands_and_gives_each_an_example() {
    let tarifa = Tarifa::empty();
    assert!(tarifa.run("--help").contains("Send invoices:\n  close "));
    assert!(tarifa.run("help close").contains("Examples:\n  tarifa close --until"));
    assert_eq!(tarifa.attempt("clsoe", "").status.code(), Some(2));

    let folder = tarifa.data_dir.path();
    tarifa.run(&format!("man-pages {}", folder.display()));
    let page = |name: &str| std::fs::read_to_string(folder.join(name)).unwrap();
    assert!(page("tarifa.1").contains(".SS \"Send invoices\""));
    assert!(page("tarifa-client-add.1").contains("country"));
}

#[test]
fn init_settles_the_vat_of_consumers_in_other_member_states() {
    for (answers, expected) in [("\n", "PT 23"), ("destination\nDE\nDE 19, France 20\n", "DE 19")] {
        let tarifa = Tarifa::on(Database::blank());
        let seller = "\n\n2026-01-01\nCloud\nRua 1\nPortugal\nbilling@cloud.example\n\nPT999999990\n23\n";
        succeeded(
            tarifa.attempt(
                "init",
                format!("{seller}{answers}Porto\n\n\n\n\n\nadmin@example.com\n{PASSWORD}\n"),
            ),
        );
        tarifa.import("clients", "email,name,country\nana@example.com,Ana,DE");
        tarifa.invoice("10");
        assert_eq!(tarifa.rows("SELECT vat_country, vat_percent FROM invoice_lines"), [expected]);
    }
}

#[test]
fn init_offers_plans_by_the_hour_at_the_rates_that_were_given() {
    let tarifa = Tarifa::on(Database::blank());
    succeeded(tarifa.attempt("init", format!("{BOOKS}admin@example.com\n{PASSWORD}\nperhaps\n\n")));
    tarifa.import("clients", "email,name,country\nana@example.com,Ana,NO");
    let wish = "--plan medium --os linux --addon backup --started-at 2026-03-01";
    tarifa.run(&format!("order web --client ana@example.com --city Bergen {wish}"));
    tarifa.close("2026-04-01");
    // 2 × 0.01 + 4 × 0.004 + 80 × 0.08 / 672 is about 0.046 an hour, and 672 of those hours make the cap.
    assert_eq!(tarifa.billed(), ["2026-03-01 addon 6.00", "2026-03-01 compute 30.00"]);
}
