//! Bank statements: reading them, and keeping each entry once.

use crate::harness::camt::{bare_statement, entry, from, notification, payment, statement, transfer};
use crate::harness::{ANA, PASSWORD, Tarifa, assert_refused, succeeded, text, with_staff};

pub const CAMT: &str = include_str!("../../../statements/march.xml");
const MT940: &str = include_str!("../../../statements/march.sta");
pub const CSV: &str = include_str!("../../../statements/march.csv");
const DAY: &str = "2026-12-01";
const FIRST: &str = "INV-2026-000001";
const SECOND: &str = "INV-2026-000002";

/// Gives all that the command says.
pub fn load(tarifa: &Tarifa, file: impl AsRef<[u8]>) -> String {
    let output = tarifa.attempt("import payments - --accept-columns", file);
    text(&output.stderr) + &succeeded(output)
}

fn entries(tarifa: &Tarifa) -> Vec<String> {
    tarifa.rows("SELECT booked_on, amount, text FROM reports.bank_entries")
}

#[test]
fn each_format_gives_the_same_entries_and_none_adds_to_another() {
    for files in [[CAMT, MT940, CSV], [MT940, CSV, CAMT], [CSV, CAMT, MT940]] {
        let tarifa = Tarifa::new();
        tarifa.invoice("1200");
        assert!(load(&tarifa, files[0]).contains("5 payments added"));
        for file in [files, files].concat() {
            assert!(load(&tarifa, file).contains("0 payments added"));
        }
        assert_eq!(
            entries(&tarifa),
            [
                "2026-03-02 1200.00 Fatura INV-2026-000001, obrigada",
                "2026-03-13 5.00 Guthaben",
                "2026-03-13 5.00 Guthaben",
                "2026-03-16 -1050.00 Rent for March",
                "2026-03-31 -15.50 Account fee"
            ]
        );
        assert_eq!(tarifa.rows("SELECT DISTINCT payer_name FROM reports.suspense"), ["Müller & Söhne"]);
        assert_eq!(
            tarifa.accounts(),
            ["assets:bank 1210.00", "liabilities:suspense -10.00", "revenues:sales -1200.00"]
        );
    }
}

#[test]
fn a_statement_is_the_same_however_it_was_saved() {
    let tarifa = Tarifa::new();
    load(&tarifa, CAMT);
    let latin = encoding_rs::WINDOWS_1252.encode(&CAMT.replace("UTF-8", "ISO-8859-1")).0.into_owned();
    let wide = Vec::from_iter(format!("\u{feff}{CAMT}").encode_utf16().flat_map(u16::to_le_bytes));
    let prefixed =
        regex::Regex::new("<(/?)([A-Z])").unwrap().replace_all(CAMT, "<${1}c:$2").replace("xmlns", "xmlns:c");
    for file in [latin, wide, prefixed.into(), CAMT.replace('\n', "\r\n").into()] {
        assert!(load(&tarifa, file).contains("0 payments added, 0 updated, 5 already known"));
    }
    assert_eq!(tarifa.rows("SELECT entries FROM reports.bank_statements"), ["5"]);
}

#[test]
fn equal_entries_count_once_where_statements_overlap_and_twice_where_one_follows_the_other() {
    let same = || transfer(DAY, "5", "thanks");
    let pages = [statement((DAY, "0"), (DAY, "5"), &[same()]), statement((DAY, "5"), (DAY, "10"), &[same()])];
    let whole = statement((DAY, "0"), (DAY, "17"), &[same(), transfer(DAY, "7", "more"), same()]);
    for order in
        [[&pages[0], &pages[1], &whole], [&pages[1], &pages[0], &whole], [&whole, &pages[1], &pages[0]]]
    {
        let tarifa = Tarifa::new();
        order.repeat(2).iter().for_each(|file| drop(load(&tarifa, file)));
        assert_eq!(tarifa.accounts()[0], "assets:bank 17.00");
        assert_eq!(tarifa.rows("SELECT count(gap) FROM reports.bank_statements"), ["0"]);
    }
}

#[test]
fn a_sum_and_its_parts_are_booked_once_in_either_order() {
    let sum = bare_statement(&[entry(DAY, "30", "<AddtlNtryInf>2 payments</AddtlNtryInf>")]);
    let as_one = notification(&[entry(DAY, "30", &(payment("10", FIRST, "") + &payment("20", SECOND, "")))]);
    let as_two = notification(&[transfer(DAY, "10", FIRST), transfer(DAY, "20", SECOND)]);
    for files in [[&sum, &as_one], [&as_one, &sum], [&sum, &as_two], [&as_two, &sum]] {
        let tarifa = Tarifa::new();
        ["10", "20"].iter().for_each(|net| drop(tarifa.invoice(net)));
        files.repeat(2).iter().for_each(|file| drop(load(&tarifa, file)));
        assert_eq!(tarifa.accounts(), ["assets:bank 30.00", "revenues:sales -30.00"]);
        assert_eq!(tarifa.rows("SELECT sum(amount) FROM reports.bank_entries"), ["30.00"]);
    }
}

#[test]
fn only_what_is_certain_is_matched() {
    let tarifa = Tarifa::new();
    tarifa.import("clients", "email,name,country\nbo@example.com,Bo,NO");
    tarifa.invoice("100");
    let by = |iban, amount, text| entry(DAY, amount, &payment(amount, text, &from("Someone", iban)));
    load(&tarifa, bare_statement(&[by("NO9386011117947", "1", "top-up bo@example.com.")]));
    load(
        &tarifa,
        bare_statement(&[
            by("NO9386011117947", "2", FIRST),
            by("PT50000201231234567890154", "3", FIRST),
            entry(DAY, "4", &(payment("1", FIRST, "") + &payment("2", "other", ""))),
            entry(DAY, "5", &payment("5", FIRST, "<RtrInf><Rsn><Cd>AC04</Cd></Rsn></RtrInf>")),
        ]),
    );
    assert_eq!(
        tarifa.rows("SELECT amount, booked_as FROM reports.bank_entries"),
        ["1.00 matched", "2.00 suspense", "3.00 matched", "4.00 suspense", "5.00"]
    );
}

#[test]
fn a_payment_that_staff_recorded_is_not_booked_again() {
    let tarifa = Tarifa::new();
    tarifa.invoice("100");
    for (reference, day, amount) in
        [("typed", DAY, 10), ("B-7", "2026-11-30", 20), ("early", "2026-11-28", 30)]
    {
        tarifa.run(&format!(
            "payment record {ANA} --reference {reference} --received-on {day} --amount {amount}"
        ));
    }
    let by_reference = entry(DAY, "20", "<AcctSvcrRef>B-7</AcctSvcrRef>");
    load(&tarifa, bare_statement(&[transfer(DAY, "10", FIRST), by_reference, transfer(DAY, "30", FIRST)]));
    assert_eq!(tarifa.balance(), "-40.00");
    assert_eq!(tarifa.rows("SELECT amount FROM reports.suspense"), ["30.00"]);
}

#[test]
fn a_missing_statement_is_pointed_out_until_it_comes() {
    let tarifa = Tarifa::new();
    let of = |day, opening, closing| statement((day, opening), (day, closing), &[transfer(day, "5", "x")]);
    load(&tarifa, of("2026-11-02", "0", "5"));
    assert!(
        load(&tarifa, of("2026-11-04", "10", "15"))
            .contains("closes on 2026-11-02 with 5.00, and the next opens")
    );
    let site = with_staff(&tarifa);
    site.signed_in("accountant@example.com", PASSWORD).get("/admin").assert_shows(&["may be missing"]);
    assert!(tarifa.run("books review 2026-11").contains("Gaps between bank statements: 1"));
    assert!(!load(&tarifa, of("2026-11-03", "5", "10")).contains("missing"));
    assert!(tarifa.rows("TABLE payments.statement_gaps").is_empty());
    assert!(load(&tarifa, of("2026-11-05", "15", "21")).contains("does not add up"));
}

#[test]
fn what_cannot_be_read_safely_is_refused_whole() {
    let tarifa = Tarifa::new();
    let entity = CAMT.replace("<Document", "<!DOCTYPE d [<!ENTITY x SYSTEM 'other.xml'>]><Document");
    for (file, cause) in [
        (CAMT.replace("EUR", "CHF"), "it is in CHF, but the books are kept in EUR"),
        (MT940.replace("EUR", "PLN"), "line 4, field :60F: it is in PLN"),
        (CSV.replace("EUR", "USD"), "does not convert from USD"),
        (entity, "DOCTYPE"),
        (CAMT.replace("&amp;", "&x;"), "&x; is not one of XML's own entities"),
        ("<a>".repeat(100), "nested over 40 deep"),
        (CAMT.replace("Guthaben", &"x".repeat(70_000)), "over the limit of 64 KiB"),
        (CAMT.replace("Stmt>", "Rpt>"), "camt.052"),
        (CAMT.replace("1200.00", "1200.001"), "more decimals"),
        (CAMT.replace("2026-03-13", "2027-03-13"), "booked on 2027-03-13"),
        (MT940.replace("260313C5", "260313X5"), "line 8, field :61: it is not an entry"),
        ("<html></html>".into(), "holds no camt.053"),
    ] {
        assert_refused(tarifa.attempt("import payments - --accept-columns", file), cause);
    }
    assert!(entries(&tarifa).is_empty());
}

#[test]
fn mt940_has_reversals_years_that_turn_and_a_30_february() {
    let tarifa = Tarifa::new();
    load(
        &tarifa,
        "{1:F01}{2:O940}{4:\n:20:X\n:25:1/2\n:60F:C251231EUR0,\n:61:2601021231RC1,NTRFNONREF\n\
        :86:at 10\n:20:30 sharp\n:61:260230RDR2,5NTRFNONREF\n:62F:C260301EUR1,5\n-}",
    );
    assert_eq!(entries(&tarifa), ["2025-12-31 -1.00 at 10 :20:30 sharp", "2026-02-28 2.50"]);
    assert!(tarifa.accounts().is_empty());
}

#[test]
fn many_payments_of_one_client_settle_as_they_would_one_by_one() {
    let texts =
        [("10", SECOND), ("4", FIRST), ("9", FIRST), ("25", "INV-2026-000003"), ("10", "INV-2026-000004")];
    let transfers = texts.map(|(amount, text)| transfer(DAY, amount, text));
    let (together, apart) = (Tarifa::new(), Tarifa::new());
    for tarifa in [&together, &apart] {
        (0..7).for_each(|_| drop(tarifa.invoice("10")));
    }
    load(&together, bare_statement(&transfers));
    transfers.chunks(1).for_each(|one| drop(load(&apart, bare_statement(one))));
    assert_eq!(together.amounts_due(), ["0.00", "0.00", "0.00", "0.00", "0.00", "2.00", "10.00"]);
    assert_eq!(together.amounts_due(), apart.amounts_due());
}
