//! Reminders, suspension, cancellation, resuming, and closing an account.

use crate::domain::payments::cards::with_card;
use crate::harness::fake_stripe::FakeStripe;
use crate::harness::{ANA, Tarifa, accepted, admin, with_staff};

const RESUMED: &str = "Your account is active again";

fn standing(tarifa: &Tarifa) -> String {
    tarifa.rows("SELECT standing FROM reports.clients").remove(0)
}

fn suspend_for_arrears(tarifa: &Tarifa) {
    tarifa.set("TARIFA_REMINDER_DAYS", "never");
    tarifa.invoice("40");
    tarifa.pass_hours(35 * 24);
    tarifa.run("jobs run");
    assert_eq!(standing(tarifa), "in_arrears");
}

#[test]
fn a_debt_is_chased_step_by_step() {
    let tarifa = Tarifa::new();
    tarifa.set("TARIFA_REMINDER_DAYS", "1,3");
    tarifa.set("TARIFA_SUSPEND_DAYS", "5");
    tarifa.set("TARIFA_CANCEL_DAYS", "7");
    tarifa.add_vps("vm", "2026-11-01");
    tarifa.invoice("40");
    tarifa.run("jobs run");
    let sent = (15..25).flat_map(|day| {
        tarifa.set_clock(&format!("2026-12-{day}T12:00:00Z"));
        tarifa.new_subjects().into_iter().map(move |subject| format!("{day}: {subject}"))
    });
    assert_eq!(
        sent.collect::<Vec<_>>(),
        [
            "16: Reminder: INV-2026-000001 is overdue",
            "18: Reminder: INV-2026-000001 is overdue",
            "20: Your account is suspended",
            "22: Your services are cancelled"
        ]
    );
    assert_eq!(tarifa.rows("SELECT cancelled_at::date FROM reports.services"), ["2026-12-22"]);
}

#[test]
fn a_long_pause_skips_no_warning() {
    let tarifa = Tarifa::new();
    tarifa.invoice("40");
    tarifa.pass_hours(200 * 24);
    (0..4).for_each(|_| drop(tarifa.run("jobs run")));
    assert_eq!((tarifa.mail().len(), standing(&tarifa)), (2, "active".into()));
}

#[test]
fn credit_by_card_transfer_or_staff_resumes_with_one_notice() {
    let ways: [fn(&Tarifa); 4] = [
        |tarifa| FakeStripe::serving(tarifa).add_card(tarifa),
        |tarifa| ["B1", "B2", "B3"].iter().for_each(|reference| tarifa.pay(reference, "20")),
        |tarifa| drop(tarifa.run(&format!("grant {ANA} --amount 40 --reason Goodwill"))),
        |tarifa| drop(tarifa.run("credit INV-2026-000001 --all --reason Mistake")),
    ];
    for give_credit in ways {
        let tarifa = Tarifa::new();
        suspend_for_arrears(&tarifa);
        give_credit(&tarifa);
        assert_eq!(standing(&tarifa), "active");
        tarifa.run("jobs run");
        assert_eq!(tarifa.mail().iter().filter(|mail| mail.contains(RESUMED)).count(), 1);
    }
}

#[test]
fn paying_does_not_end_a_suspension_by_staff() {
    let tarifa = Tarifa::new();
    suspend_for_arrears(&tarifa);
    tarifa.run(&format!("client suspend {ANA} --reason Spam"));
    tarifa.pay("B1", "40");
    assert!(!tarifa.new_subjects().contains(&RESUMED.into()));
    assert_eq!(standing(&tarifa), "suspended");
    tarifa.run(&format!("client resume {ANA}"));
    assert_eq!(tarifa.new_subjects(), [RESUMED]);
}

#[test]
fn closing_an_account_bills_it_refunds_the_rest_and_removes_its_cards() {
    let (tarifa, stripe) = with_card("EUR");
    tarifa.add_storage("disk", ANA, "2026-12-01", "10");
    tarifa.run(&format!("client link {ANA} --pay 50"));
    stripe.complete_page();
    tarifa.run(&format!("grant {ANA} --amount 15 --reason Welcome"));
    assert!(tarifa.run(&format!("client close {ANA}")).contains("waits for its last invoice"));

    tarifa.set_clock("2027-01-01T12:00:00Z");
    tarifa.close("2027-01-01");
    (0..3).for_each(|_| drop(tarifa.run("jobs run")));
    assert_eq!((standing(&tarifa), tarifa.balance()), ("closed".into(), "0.00".into()));
    assert_eq!(tarifa.rows("SELECT amount, state FROM reports.refunds"), ["50.00 succeeded"]);
    assert_eq!((tarifa.rows("TABLE credit_cards").len(), stripe.books().all("detached").len()), (0, 1));
}

#[test]
fn granted_credit_is_never_paid_out() {
    let (tarifa, stripe) = with_card("EUR");
    tarifa.invoice("100");
    tarifa.run("jobs run");
    tarifa.run(&format!("grant {ANA} --amount 50 --reason Referral"));
    assert_eq!(tarifa.run(&format!("client close {ANA}")), "The account is closed.\n");
    tarifa.run("jobs run");
    assert!(stripe.books().all("re").is_empty());
}

#[test]
fn a_write_off_leaves_a_client_suspended_until_staff_resume_them() {
    let tarifa = Tarifa::new();
    suspend_for_arrears(&tarifa);
    tarifa.run("write-off INV-2026-000001 --reason Lost");
    assert_eq!((tarifa.new_subjects().len(), standing(&tarifa)), (0, "suspended".into()));
    tarifa.run(&format!("client resume {ANA}"));
    assert_eq!((tarifa.new_subjects(), standing(&tarifa)), (vec![RESUMED.into()], "active".into()));
}

#[test]
fn after_a_write_off_only_paying_the_other_debts_resumes_a_client() {
    for (pays, expected) in [(true, "active"), (false, "suspended")] {
        let tarifa = Tarifa::new();
        tarifa.invoice("10");
        suspend_for_arrears(&tarifa);
        tarifa.run("write-off INV-2026-000002 --reason Lost");
        match pays {
            true => tarifa.pay("T1", "10"),
            false => drop(tarifa.run("credit INV-2026-000001 --all --reason Goodwill")),
        }
        assert_eq!(standing(&tarifa), expected);
    }
}

#[test]
fn a_prepaid_client_is_resumed_only_once_something_is_available() {
    let tarifa = Tarifa::new();
    tarifa.run(&format!("client payment {ANA} prepaid"));
    tarifa.add_storage("disk", ANA, "2026-12-01", "15.93");
    tarifa.run("jobs run");
    tarifa.pass_hours(25);
    tarifa.run("jobs run");
    for (reference, amount) in [("B1", "0.50"), ("B2", "0.50"), ("B3", "14.93")] {
        tarifa.pay(reference, amount);
        assert_eq!(tarifa.new_subjects(), [format!("Receipt for €{amount}")]);
        assert_eq!(standing(&tarifa), "out_of_credit");
    }
    tarifa.pay("B4", "0.01");
    assert_eq!(standing(&tarifa), "active");
    assert_eq!(tarifa.new_subjects()[1..], [RESUMED]);
}

#[test]
fn an_opening_balance_is_owed_until_staff_record_its_refund() {
    let tarifa = Tarifa::new();
    tarifa.import("balances", &format!("client,balance\n{ANA},25"));
    assert!(tarifa.run(&format!("client close {ANA}")).contains("waits for staff to refund its credit"));
    let site = with_staff(&tarifa);
    let admin = admin(&site);
    admin.get("/admin").assert_shows(&["is owed 25.00"]);
    admin.get("/admin/clients/1").assert_shows(&["/admin/payments/refund?reference=ana%40example"]);

    tarifa.refuses(&format!("payment refund {ANA} --amount 26 --reason Closed"), "", "only 25.00 of credit");
    tarifa.run("payment refund OPENING-1 --amount 5 --reason Closed");
    accepted(admin.confirm(&format!("/admin/payments/refund?reference={ANA}"), &[("reason", "Closed")]));
    assert_eq!(tarifa.run(&format!("client close {ANA}")), "The account is closed.\n");
    assert_eq!(tarifa.accounts(), ["assets:bank -25.00", "equity:opening-balances 25.00"]);
    assert_eq!(tarifa.rows("SELECT method, sum(amount) FROM reports.refunds GROUP BY 1"), ["bank 25.00"]);
}

#[test]
fn a_client_whom_no_reminder_reached_is_left_for_staff_to_suspend() {
    let tarifa = Tarifa::new();
    tarifa.database.execute("UPDATE users SET email = 'a..b@example.com'");
    tarifa.invoice("40");
    for _ in 0..5 {
        tarifa.pass_hours(20 * 24);
        tarifa.attempt("jobs run", "");
    }
    assert_eq!((tarifa.rows("TABLE reminders").len(), standing(&tarifa)), (2, "active".into()));
    admin(&with_staff(&tarifa)).get("/admin").assert_shows(&["No reminder of INV-2026-000001 has reached"]);

    tarifa.database.execute(&format!("UPDATE users SET email = '{ANA}' WHERE id = 1"));
    tarifa.run("jobs retry");
    (0..2).for_each(|_| drop(tarifa.run("jobs run")));
    assert_eq!(standing(&tarifa), "in_arrears");
}
