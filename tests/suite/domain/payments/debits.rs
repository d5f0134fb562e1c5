//! SEPA direct debit, from the mandate to the statement.

use super::statements::load;
use crate::harness::camt::{bare_statement, entry, payment, transfer};
use crate::harness::fake_stripe::FakeStripe;
use crate::harness::{ANA, PASSWORD, Tarifa, serve_with_password, with_staff};

const IBAN: &str = "PT50000201231234567890154";
pub const DAY: &str = "2026-12-15";
pub const FIRST: &str = "INV-2026-000001";

fn creditor() -> Tarifa {
    Tarifa::with_settings(
        "currency: EUR
seller: {name: Wolke & Söhne, country: DE, vat_id: DE123456789,
  iban: DE89370400440532013000, creditor_id: DE98ZZZ09999999999}",
    )
}

/// Ana's invoices of 10.00 and 20.00 are in a file, and its day has come. Gives the file's id.
pub fn under_way() -> (Tarifa, String) {
    let tarifa = creditor();
    tarifa.run(&format!("debit mandate {ANA} --iban {IBAN}"));
    ["10", "20"].iter().for_each(|net| drop(tarifa.invoice(net)));
    let file = tarifa.run("debit create").trim().to_owned();
    tarifa.run("jobs run");
    tarifa.set_clock("2026-12-17T12:00:00Z");
    (tarifa, file)
}

pub fn states(tarifa: &Tarifa) -> Vec<String> {
    tarifa.rows("SELECT state FROM reports.direct_debits ORDER BY collect_on, invoice")
}

pub fn whole_file(file: &str, amount: &str) -> String {
    bare_statement(&[entry(
        DAY,
        amount,
        &format!("<NtryDtls><Btch><PmtInfId>{file}</PmtInfId></Btch></NtryDtls>"),
    )])
}

pub fn returned(file: &str, amount: &str, code: &str) -> String {
    let details = format!(
        "<Refs><EndToEndId>{file}N000001</EndToEndId></Refs><RtrInf><Rsn><Cd>{code}</Cd></Rsn></RtrInf>"
    );
    bare_statement(&[entry("2026-12-17", amount, &payment("10", "", &details))])
}

#[track_caller]
pub fn assert_sound(tarifa: &Tarifa) {
    assert!(!tarifa.run("check").contains("BROKEN"));
    assert!(
        tarifa.rows("SELECT account FROM pages.ties('2026-12-31') WHERE ledger <> documented").is_empty()
    );
}

#[test]
fn a_client_gives_a_mandate_and_is_told_of_each_debit() {
    let tarifa = creditor();
    let site = serve_with_password(&tarifa, ANA);
    let (ana, path) = (site.signed_in(ANA, PASSWORD), "/account/billing/mandate");
    ana.fill_in(path, &[("iban", IBAN)]).assert_refuses(&["tick this box"]);
    ana.fill_in(path, &[("iban", "CH9300762011623852957"), ("holder", "Ana"), ("accepted", "yes")])
        .assert_refuses(&["in the EU"]);
    ana.fill_in(path, &[("iban", "pt50 0002 0123 1234 5678 9015 4"), ("holder", "Ana"), ("accepted", "yes")])
        .assert_outcome("in 0154");
    tarifa.invoice("10");
    ana.get(&format!("/account/invoices/{FIRST}")).assert_shows(&["ending in 0154, and tell you the day"]);
    assert!(tarifa.run(&format!("invoice {FIRST} --format ubl")).contains("PaymentMeansCode>59<"));

    tarifa.refuses("debit create --on 2026-12-14", "", "the earliest day is 2026-12-15");
    let xml = tarifa.run(&format!("debit file {}", tarifa.run("debit create").trim()));
    for wanted in
        ["<CtrlSum>10.00<", "<Nm>Wolke + Sohne<", "<MndtId>M1-20261201-1<", "<ReqdColltnDt>2026-12-15<"]
    {
        assert!(xml.contains(wanted), "{xml}");
    }
    ana.get("/account").assert_shows(&["We collect €10.00 by direct debit"]);
    drop(site);
    tarifa.run("jobs run");
    let notice = tarifa
        .mail()
        .into_iter()
        .find(|mail| mail.contains("Subject: Direct debit of €10.00 on 15 December"));
    assert!(notice.is_some_and(|mail| mail.contains("M1-20261201-1") && mail.contains("DE98ZZZ09999999999")));
}

#[test]
fn an_invoice_is_in_one_file_and_is_neither_charged_nor_chased_meanwhile() {
    let tarifa = creditor();
    FakeStripe::serving(&tarifa).add_card(&tarifa);
    tarifa.run(&format!("debit mandate {ANA} --iban {IBAN}"));
    tarifa.invoice("10");
    tarifa.run("jobs run");
    let file = tarifa.run("debit create");
    tarifa.run(&format!("debit end-mandate {ANA}"));
    let replacement = tarifa.run(&format!("reissue {FIRST} --reason Address"));
    assert!(tarifa.run(&format!("payment collect {ANA}")).contains("Nothing was charged"));
    tarifa.run("jobs run");

    tarifa.set_clock("2027-02-01T12:00:00Z");
    assert_eq!(tarifa.new_subjects(), [""; 0]);
    assert!(tarifa.rows("TABLE charge_attempts").is_empty());
    with_staff(&tarifa)
        .signed_in("accountant@example.com", PASSWORD)
        .get("/admin")
        .assert_shows(&["No statement shows"]);
    tarifa.run(&format!("debit mandate {ANA} --iban {IBAN}"));
    tarifa.refuses("debit create", "", "in no file yet");

    tarifa.run(&format!("debit withdraw {} --reason 'Never sent'", file.trim()));
    tarifa.refuses(&format!("debit file {file}"), "", "is withdrawn");
    assert!(tarifa.run(&format!("debit file {}", tarifa.run("debit create"))).contains(replacement.trim()));
    assert_eq!(states(&tarifa), ["withdrawn", "under_way"]);
}

#[test]
fn a_card_payment_that_may_yet_succeed_keeps_its_client_out_of_the_file() {
    let tarifa = creditor();
    tarifa.run(&format!("debit mandate {ANA} --iban {IBAN}"));
    tarifa.invoice("10");
    tarifa
        .database
        .execute("INSERT INTO charge_attempts VALUES (1, 'key', '2026-11-01', 10, 'card', 'unknown')");
    tarifa.refuses("debit create", "", "no invoice under a mandate");
}

#[test]
fn a_statement_settles_debits_one_by_one_or_as_a_sum() {
    for way in 0..4 {
        let (tarifa, file) = under_way();
        match way {
            0 => load(&tarifa, whole_file(&file, "30")),
            1 => load(
                &tarifa,
                bare_statement(&[1, 2].map(|n| transfer(DAY, &format!("{n}0"), &format!("{file}N00000{n}")))),
            ),
            2 => load(
                &tarifa,
                bare_statement(
                    &[1, 2].map(|n| transfer(DAY, &format!("{n}0"), &format!("INV-2026-00000{n}"))),
                ),
            ),
            _ => {
                load(&tarifa, bare_statement(&[entry(DAY, "30", "<AcctSvcrRef>B1</AcctSvcrRef>")]));
                assert_eq!(tarifa.rows("SELECT id FROM pages.likely_debit_files('{B1}')"), [file.as_str()]);
                tarifa.run(&format!("payment match B1 {file}"))
            }
        };
        assert_eq!(states(&tarifa), ["collected", "collected"], "{way}");
        assert_eq!(tarifa.accounts(), ["assets:bank 30.00", "revenues:sales -30.00"]);
        assert_sound(&tarifa);
    }
}

#[test]
fn a_sum_that_lacks_a_rejected_debit_waits_until_that_is_withdrawn() {
    let (tarifa, file) = under_way();
    load(&tarifa, whole_file(&file, "20"));
    let matching =
        format!("payment match {} {file}", tarifa.rows("SELECT reference FROM reports.suspense")[0]);
    tarifa.refuses(&matching, "", "add up to 30.00");

    let site = with_staff(&tarifa);
    let accountant = site.signed_in("accountant@example.com", PASSWORD);
    accountant
        .fill_in(&format!("/admin/debits/withdraw?id={file}N000001"), &[("reason", "Rejected")])
        .assert_outcome("1 debit");
    tarifa.run(&matching);
    accountant.confirm("/admin/debits", &[("collect_on", "2027-01-04")]).assert_outcome("The file is made");
    assert_eq!(states(&tarifa), ["withdrawn", "collected", "under_way"]);
}

#[test]
fn a_return_reopens_the_invoice_books_the_fee_and_tells_the_client_in_either_order() {
    for is_return_first in [false, true] {
        let (tarifa, file) = under_way();
        let mut files = [whole_file(&file, "30"), returned(&file, "-13.50", "AC04")];
        files.rotate_left(is_return_first.into());
        files.iter().cycle().take(4).for_each(|file| drop(load(&tarifa, file)));
        let as_mt940 = format!(
            ":25:37040044/532013000\n:60F:C261217EUR30,\n:61:261217D13,5NRTINONREF\n\
            :86:109?20EREF+{file}?21N000001?34902\n:62F:C261217EUR16,5"
        );
        load(&tarifa, as_mt940);

        assert_eq!(states(&tarifa), ["returned", "collected"]);
        assert_eq!(tarifa.amounts_due(), ["10.00", "0.00"]);
        assert_eq!(
            tarifa.accounts(),
            [
                "assets:bank 16.50",
                "assets:receivable 10.00",
                "expenses:bank-fees 3.50",
                "revenues:sales -30.00"
            ]
        );
        assert_eq!(tarifa.rows("SELECT state FROM reports.mandates"), ["ended"]);
        let subjects = tarifa.new_subjects();
        assert_eq!(
            subjects.iter().filter(|subject| subject.contains("was returned")).count(),
            1,
            "{subjects:?}"
        );
        assert_sound(&tarifa);
    }
}

#[test]
fn a_refund_that_quotes_a_debit_is_no_return_and_an_objection_stops_charging() {
    let (tarifa, file) = under_way();
    load(&tarifa, whole_file(&file, "30"));
    load(
        &tarifa,
        bare_statement(&[entry(DAY, "-10", &payment("10", &format!("Refund of {file}N000001"), ""))]),
    );
    assert_eq!(states(&tarifa), ["collected", "collected"]);

    load(&tarifa, returned(&file, "-10", "MD06"));
    load(&tarifa, returned(&file, "-3", "MD06"));
    assert_eq!(tarifa.rows("SELECT fee FROM reports.direct_debits"), ["3.00", "0"]);
    tarifa.invoice("5");
    tarifa.refuses("debit create", "", "no invoice under a mandate");
    tarifa.run(&format!("client allow-charging {ANA}"));
    assert!(tarifa.run("debit create --dry-run").contains("1 debit for 5.00"));
}

#[test]
fn mandates_are_imported_and_lapse() {
    let tarifa = creditor();
    let table = |rows: &str| format!("client,reference,iban,signed_on,last_debited_on\n{rows}");
    tarifa.import("mandates", &table(&format!("{ANA},NEW,{IBAN},2021-01-01,\n{ANA},OLD,{IBAN},2020-01-01,")));
    assert_eq!(tarifa.rows("SELECT reference, state FROM reports.mandates"), ["OLD ended", "NEW lapsed"]);
    tarifa.import("mandates", &table(&format!("{ANA},NEW,{IBAN},2021-01-01,2026-11-01")));
    assert_eq!(tarifa.rows("SELECT state FROM reports.mandates"), ["ended", "active"]);
    for (row, cause) in [
        (format!("{ANA},NEW,DE89370400440532013000,2021-01-01,"), "another client or account"),
        (format!("{ANA},X,PT50000201231234567890155,2021-01-01,"), "not a valid IBAN"),
        (format!("{ANA},Nº 1,{IBAN},2021-01-01,"), "plain letters"),
    ] {
        tarifa.refuses("import mandates -", &table(&row), cause);
    }
    tarifa.refuses(
        "catalog apply -",
        "effective_from: 2027-01-01\nseller: {creditor_id: DE97ZZZ09999999999}",
        "creditor id",
    );
}
