//! Contesting a line, and the answer.

use crate::harness::fake_stripe::FakeStripe;
use crate::harness::{ANA, PASSWORD, Tarifa, accepted, admin, eventually, serve_with_password, with_staff};
use crate::offline::reconciliation::{SESSIONS, billed};

const INVOICE: &str = "invoices/INV-2026-000001";

#[test]
fn a_client_compares_and_contests_and_staff_settle_with_a_credit_note() {
    let tarifa = billed();
    tarifa.set_password(ANA);
    let site = with_staff(&tarifa);
    let (ana, compare) = (site.signed_in(ANA, PASSWORD), format!("/account/{INVOICE}/compare"));
    ana.upload(&compare, &[("kind", "sessions")], SESSIONS).assert_shows(&["Your records agree"]);
    let compared = ana.upload(&compare, &[("kind", "sessions")], SESSIONS.replace("13:30:00", "11:00:00"));
    compared.assert_shows(&["€3.00", "A start or stop is missing", "10:10:00 to 11:00:00"]);

    let link = compared.body.split('"').find(|text| text.contains("/dispute?")).unwrap();
    let line = link.trim_start_matches("/account/").split("/dispute").next().unwrap();
    accepted(ana.fill_in(link, &[("message", "It stopped at <11>")]));
    assert!(ana.fill_in(link, &[("message", "Again")]).body.contains("contested already"));

    let (staff, answer) = (admin(&site), format!("/admin/{line}/answer"));
    staff.get("/admin").assert_shows(&["Ana Reis contests €9.00 of INV-2026-000001"]);
    staff.get(&answer).assert_shows(&["It stopped at &#60;11&#62;", "a start or stop is missing"]);
    accepted(staff.confirm(&answer, &[("answer", "You are right"), ("amount", "3")]));
    assert!(staff.fill_in(&answer, &[("answer", "Twice"), ("amount", "3")]).body.contains("settled already"));
    assert_eq!(tarifa.rows("SELECT amount, credit_note FROM reports.disputes"), ["9.00 CN-2026-000001"]);
    assert_eq!(tarifa.rows("SELECT total FROM reports.invoices WHERE kind <> 'invoice'"), ["-3.00"]);
    ana.get(&format!("/account/{INVOICE}")).assert_shows(&["You are right"]);
    eventually(|| tarifa.mail().iter().any(|mail| mail.contains("Our answer about INV-2026-000001")));
}

#[test]
fn a_contested_amount_is_not_chased_until_it_is_settled() {
    let tarifa = Tarifa::new();
    tarifa.invoice("40");
    tarifa.run("jobs run");
    tarifa.set_password(ANA);
    let site = with_staff(&tarifa);
    accepted(
        site.signed_in(ANA, PASSWORD)
            .fill_in(&format!("/account/{INVOICE}/lines/1/dispute"), &[("message", "Not ours")]),
    );
    tarifa.pass_hours(18 * 24);
    assert_eq!(tarifa.new_subjects(), [""; 0]);

    accepted(admin(&site).fill_in(&format!("/admin/{INVOICE}/lines/1/answer"), &[("answer", "It is")]));
    drop(site);
    assert!(tarifa.new_subjects().contains(&"Reminder: INV-2026-000001 is overdue".into()));
}

#[test]
fn a_payment_goes_to_what_is_not_contested_and_ends_a_suspension() {
    let tarifa = Tarifa::new();
    tarifa.invoice("40");
    tarifa.invoice("25");
    tarifa.database.execute(
        "INSERT INTO disputes VALUES (1, 'INV-2026-000001', 1, now(), 30, 'Not ours');
        UPDATE clients SET in_arrears_since = now()",
    );
    tarifa.pass_hours(40 * 24);
    tarifa.pay("B1", "35");
    assert_eq!(tarifa.amounts_due(), ["30.00", "0.00"]);
    assert_eq!(tarifa.rows("SELECT standing FROM reports.clients"), ["active"]);
}

#[test]
fn a_card_is_not_charged_what_its_holder_contests() {
    let tarifa = Tarifa::new();
    tarifa.invoice("123");
    tarifa.invoice("10");
    let site = serve_with_password(&tarifa, ANA);
    let contest = format!("/account/{INVOICE}/lines/1/dispute");
    accepted(site.signed_in(ANA, PASSWORD).fill_in(&contest, &[("message", "Not ours")]));
    drop(site);
    let stripe = FakeStripe::serving(&tarifa);
    stripe.add_card(&tarifa);
    assert!(tarifa.run(&format!("payment collect {ANA}")).starts_with("Nothing was charged"));
    assert_eq!((stripe.charged(), tarifa.amounts_due()), (vec![1000], vec!["123.00".into(), "0.00".into()]));

    let site = with_staff(&tarifa);
    accepted(admin(&site).fill_in(&format!("/admin/{INVOICE}/lines/1/answer"), &[("answer", "It is right")]));
    drop(site);
    tarifa.pass_hours(1);
    tarifa.run("jobs run");
    assert_eq!(stripe.charged(), [1000, 12300]);
}

#[test]
fn a_discounted_line_is_contested_at_what_it_cost() {
    let tarifa = Tarifa::new();
    tarifa.apply(&format!(
        "effective_from: 2026-01-01\nagreements: {{half: {{clients: [{ANA}], discount_percent: 50}}}}"
    ));
    tarifa.add_storage("a", ANA, "2026-03-01", "100");
    tarifa.close("2026-04-01");
    let site = serve_with_password(&tarifa, ANA);
    let contest = format!("/account/{INVOICE}/lines/1/dispute");
    accepted(site.signed_in(ANA, PASSWORD).fill_in(&contest, &[("message", "Not ours")]));
    assert_eq!(tarifa.rows("SELECT amount FROM disputes"), ["50.00"]);
}
