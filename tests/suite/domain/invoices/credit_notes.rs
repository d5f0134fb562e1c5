//! Credit notes by staff, and how they meet corrections.

use crate::domain::invoices::vat::taxed;
use crate::harness::{ANA, Tarifa, start};

const FIRST: &str = "INV-2026-000001";

fn credit(tarifa: &Tarifa, what: &str) -> String {
    let number = tarifa.run(&format!("credit {FIRST} {what} --reason Goodwill"));
    tarifa.rows(&format!("SELECT -subtotal, -tax FROM invoices WHERE number = '{}'", number.trim())).remove(0)
}

#[test]
fn lines_credited_one_at_a_time_add_up_to_the_invoice() {
    for order in [[1, 2, 3, 4], [4, 3, 2, 1], [3, 1, 4, 2]] {
        let tarifa = taxed("{PT: 20}");
        for (name, net) in [("a", "68.33"), ("b", "68.33"), ("c", "57.50"), ("d", "85.00")] {
            tarifa.add_storage(name, ANA, "2026-03-01", net);
        }
        tarifa.close("2026-04-01");
        credit(&tarifa, &format!("--line {}", order[0]));
        tarifa.refuses(&format!("credit {FIRST} --line {} --reason Again", order[0]), "", "already credited");
        order[1..].iter().for_each(|line| drop(credit(&tarifa, &format!("--line {line}"))));
        assert_eq!(
            tarifa.rows("SELECT sum(total), sum(tax) FROM invoices WHERE total < 0"),
            ["-334.99 -55.83"]
        );
        tarifa.refuses(
            &format!("credit {FIRST} --amount 0.01 --reason More"),
            "",
            "only 0.00 of INV-2026-000001 is left",
        );
        assert_eq!((tarifa.balance(), tarifa.accounts()), ("0.00".into(), vec![]));
    }
}

#[test]
fn a_gross_amount_is_split_at_the_invoices_own_rate() {
    let tarifa = taxed("{PT: 9}");
    tarifa.invoice("100");
    tarifa.apply("effective_from: 2026-12-01\nvat: {PT: 25}");
    assert_eq!(credit(&tarifa, "--amount 20.00"), "18.35 1.65");
    for (what, cause) in [
        ("--amount 89.01", "only 89.00"),
        ("--amount 0.001", "more decimals"),
        ("--line 7", "no such charge"),
        ("--line 1", "cost 100.00 before VAT, and only 89.00"),
    ] {
        tarifa.refuses(&format!("credit {FIRST} {what} --reason Wrong"), "", cause);
    }
    tarifa.refuses("credit CN-2026-000001 --all --reason Wrong", "", "cannot be credited");
    assert_eq!(credit(&tarifa, "--amount 88.99"), "81.64 7.35");
    assert_eq!(credit(&tarifa, "--all"), "0.01 0.00");
}

#[test]
fn simultaneous_credits_cannot_exceed_the_invoice() {
    let tarifa = Tarifa::new();
    tarifa.invoice("100");
    let start_credit = |_| start(&mut tarifa.command(&format!("credit {FIRST} --amount 40 --reason Race")));
    let racers: Vec<_> = (0..5).map(start_credit).collect();
    let accepted =
        racers.into_iter().filter_map(|mut racer| racer.wait().unwrap().success().then_some(())).count();
    assert_eq!((accepted, tarifa.balance()), (2, "-20.00".into()));
}

#[test]
fn a_staff_credit_outlasts_rating_again_and_caps_a_later_refund() {
    let tarifa = taxed("{PT: 23}");
    tarifa.add_storage("disk", ANA, "2026-03-01", "10.02");
    tarifa.close("2026-04-01");
    credit(&tarifa, "--amount 7.77");
    let balance_after = |change: &str| {
        tarifa.run(change);
        tarifa.close("2026-04-01");
        tarifa.balance()
    };
    assert_eq!(balance_after("cancel disk --at 2026-03-31"), "-4.55");
    assert_eq!(balance_after("amend cancellation disk --at 2026-03-01 --reason 'never used'"), "0.00");
    tarifa.refuses(&format!("credit {FIRST} --all --reason More"), "", "only 0.00");
    assert_eq!(balance_after("amend cancellation disk --at 2026-03-31 --reason 'used after all'"), "-4.55");
}

#[test]
fn a_refund_by_correction_leaves_less_for_staff_to_credit() {
    let tarifa = taxed("{PT: 23}");
    tarifa.add_storage("disk", ANA, "2026-03-01", "10.02");
    tarifa.add_write("wrong", "disk", "2026-03-02", 33);
    tarifa.close("2026-04-01");
    tarifa.run("void transfer disk wrong --reason test");
    tarifa.run("cancel disk --at 2026-04-01");
    tarifa.close("2026-04-01");
    assert_eq!(credit(&tarifa, "--all"), "10.02 2.30");
    assert_eq!(tarifa.balance(), "0.00");
}

/// The first invoice charges 10.00, and the second carries a correction of it for 100.00 more.
fn corrected_upward() -> Tarifa {
    let tarifa = taxed("{PT: 23}");
    tarifa.add_storage("disk", ANA, "2026-03-01", "10");
    tarifa.run("cancel disk --at 2026-04-01");
    tarifa.close("2026-04-01");
    tarifa.add_write("late", "disk", "2026-03-02", 1000);
    tarifa.close("2026-04-01");
    tarifa
}

#[test]
fn an_upward_correction_cannot_be_refunded_twice() {
    let tarifa = corrected_upward();
    assert_eq!(credit(&tarifa, "--all"), "110.00 25.30");
    tarifa.refuses("credit INV-2026-000002 --all --reason Wrong", "", "only 0.00 of INV-2026-000002 is left");
    tarifa.run("void transfer disk late --reason test");
    tarifa.close("2026-04-01");
    assert_eq!(tarifa.balance(), "0.00");
}

#[test]
fn a_correction_can_be_credited_on_the_document_where_it_stands() {
    for what in ["--all", "--line 1", "--amount 123"] {
        let tarifa = corrected_upward();
        tarifa.run(&format!("credit INV-2026-000002 {what} --reason Wrong"));
        assert_eq!(tarifa.amounts_due(), ["12.30", "0.00"]);
        tarifa.refuses("credit INV-2026-000002 --all --reason Again", "", "only 0.00");
        assert_eq!(credit(&tarifa, "--all"), "10.00 2.30");
    }
}

#[test]
fn a_line_is_credited_at_what_it_cost_after_its_discount_and_refunds() {
    let tarifa = taxed("{PT: 23}");
    tarifa.apply(&format!(
        "effective_from: 2026-01-01\nagreements: {{half: {{clients: [{ANA}], discount_percent: 50}}}}"
    ));
    for (name, capacity) in [("a", "100"), ("b", "0.01"), ("c", "0.01")] {
        tarifa.add_storage(name, ANA, "2026-03-01", capacity);
    }
    tarifa.add_write("right", "c", "2026-03-02", 100);
    tarifa.add_write("wrong", "c", "2026-03-02", 300);
    tarifa.close("2026-04-01");
    tarifa.run("void transfer c wrong --reason test");
    tarifa.close("2026-05-01");
    assert_eq!(credit(&tarifa, "--line 1"), "50.00 11.50");
    assert_eq!(credit(&tarifa, "--line 4"), "5.00 1.15");
    // The two lines of 0.01 cost 0.01 between them.
    assert_eq!(credit(&tarifa, "--line 3"), "0.01 0.00");
    tarifa.refuses(&format!("credit {FIRST} --all --reason More"), "", "only 0.00");
}

/// June's plan of 30.00 is cancelled on the 16th. July's invoice has a new plan of 30.00, and June's -15.00.
fn with_refund_carried_on(settle_june: impl FnOnce(&Tarifa)) -> Tarifa {
    let tarifa = taxed("{PT: 23}");
    tarifa
        .apply("effective_from: 2020-01-01\nrefund_unused: true\nplans: {small: {kind: metered, price: 30}}");
    let service = |name: &str, day: &str| {
        tarifa.import(
            "services",
            &format!("ref,client,kind,city,started_at,plan\n{name},{ANA},metered,Porto,{day},small"),
        )
    };
    service("old", "2026-06-01");
    tarifa.close("2026-06-01");
    settle_june(&tarifa);
    tarifa.run("cancel old --at 2026-06-16");
    service("new", "2026-07-01");
    tarifa.close("2026-07-01");
    assert_eq!(tarifa.documents()[1], "INV-2026-000002 2026-07-01 18.45");
    tarifa
}

fn write_off_first(tarifa: &Tarifa) {
    tarifa.run(&format!("write-off {FIRST} --reason Lost"));
}

#[test]
fn crediting_an_invoice_and_the_one_that_carries_its_refund_leaves_what_was_paid() {
    type Settle = fn(&Tarifa);
    let ways: [(Settle, &str); 4] = [
        (|tarifa| tarifa.pay("B1", "36.90"), "36.90 0.00"),
        (|tarifa| drop(tarifa.run(&format!("grant {ANA} --amount 36.90 --reason Trial"))), "0.00 36.90"),
        (write_off_first, "0.00 0.00"),
        (|_| {}, "0.00 0.00"),
    ];
    for (settle_june, left) in ways {
        for numbers in [[FIRST, "INV-2026-000002"], ["INV-2026-000002", FIRST]] {
            let tarifa = with_refund_carried_on(settle_june);
            for number in numbers {
                tarifa.run(&format!("credit {number} --all --reason Wrong"));
                let due = format!("SELECT amount_due FROM reports.invoices WHERE number = '{number}'");
                assert_eq!(tarifa.rows(&due), ["0.00"]);
            }
            assert_eq!(tarifa.rows("SELECT credit, granted FROM reports.balances"), [left]);
            assert!(!tarifa.accounts().concat().contains("bad-debts"));
        }
    }
}

#[test]
fn a_written_off_invoice_stays_settled_when_a_later_one_carries_its_refund() {
    let tarifa = with_refund_carried_on(write_off_first);
    assert_eq!(tarifa.amounts_due(), ["0.00", "18.45"]);
    tarifa.pay("B1", "18.45");
    for _ in 0..4 {
        tarifa.pass_hours(15 * 24);
        tarifa.run("jobs run");
    }
    assert_eq!(tarifa.rows("SELECT standing FROM reports.clients"), ["active"]);
    assert!(tarifa.rows("TABLE reminders").is_empty());
}

#[test]
fn a_credit_note_lowers_a_write_off_and_a_charge_on_it_can_be_credited() {
    let tarifa = Tarifa::new();
    tarifa.add_storage("disk", ANA, "2026-03-01", "10");
    tarifa.add_write("march", "disk", "2026-03-02", 300);
    tarifa.close("2026-04-01");
    write_off_first(&tarifa);
    tarifa.run("void transfer disk march --reason test");
    tarifa.close("2026-05-01");
    assert_eq!(tarifa.accounts(), ["expenses:bad-debts 20.00", "revenues:sales -20.00"]);
    tarifa.run("credit CN-2026-000001 --all --reason Wrong");
    assert_eq!(tarifa.accounts(), ["expenses:bad-debts 10.00", "revenues:sales -10.00"]);
}

#[test]
fn a_payment_that_is_taken_back_reopens_what_is_still_charged() {
    let tarifa = Tarifa::new();
    tarifa.invoice("100");
    tarifa.pay("B1", "100");
    credit(&tarifa, "--all");
    tarifa.invoice("100");
    tarifa.run("payment unmatch B1 --reason Wrong");
    assert_eq!(tarifa.amounts_due(), ["0.00", "100.00"]);
}

#[test]
fn crediting_a_written_off_invoice_takes_neither_a_grant_nor_other_credit() {
    let tarifa = Tarifa::new();
    tarifa.invoice("100");
    tarifa.run(&format!("write-off {FIRST} --reason Disputed"));
    tarifa.run(&format!("grant {ANA} --amount 50 --reason Goodwill"));
    tarifa.import("balances", &format!("client,balance\n{ANA},7"));
    tarifa.run(&format!("credit {FIRST} --amount 30 --reason Mistake"));
    assert_eq!(tarifa.rows("SELECT credit, granted, amount_due FROM reports.balances"), ["7.00 50.00 0.00"]);
}
