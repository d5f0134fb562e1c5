//! The forms for meters, lists, agreements and policies, and the pages that show events.

use crate::domain::rating::cases::run_steps;
use crate::domain::rating::meters::report;
use crate::harness::{ANA, PASSWORD, Tarifa, accepted, admin, event, with_staff};

#[test]
fn staff_can_price_a_new_resource_and_strike_a_deal_with_forms_alone() {
    let tarifa = Tarifa::metering("");
    tarifa.set_clock("2026-03-01T00:00:00Z");
    let site = with_staff(&tarifa);
    let admin = admin(&site);
    let save = |path: &str, fields: &[(&str, &str)]| {
        accepted(admin.confirm(&format!("/admin/catalog/{path}"), fields))
    };

    let meter = |price| {
        let tiers = [("tiers_0_up_to", "5"), ("tiers_0_price", price), ("tiers_1_price", "1")];
        [&[("name", "m"), ("kind", "counter"), ("unit", "GB"), ("priced_by", "tiers")][..], &tiers].concat()
    };
    admin.fill_in("/admin/catalog/meters", &meter("two")).assert_refuses(&["href=\"#tiers_0_price\""]);
    let review = admin.fill_in("/admin/catalog/meters", &meter("2"));
    review.assert_shows(&["Meter m, from now", "Kind Counter", "Up to 5: €2.00 The rest: €1.00"]);
    accepted(admin.send("/admin/catalog/meters", &review, &[]));
    site.stranger().get("/prices").assert_shows(&["Up to 5 GB: €2.00 per GB", "Over 5 GB: €1.00 per GB"]);

    save(
        "policies",
        &[("source", "Policy Square { return instance.volume * instance.volume; }"), ("save", "yes")],
    );
    save(
        "price_lists",
        &[
            ("name", "special"),
            ("overrides", "default"),
            ("windows_0_start", "0 0 1 4 *"),
            ("windows_0_end", "0 0 1 5 *"),
        ],
    );
    save("list_prices?name=special&of=meters.m", &[("priced_by", "policy"), ("policy", "Square")]);
    save("list_prices?name=special&of=cities.Porto", &[("regional_fee", "4")]);
    save("price_lists", &[("name", "nights"), ("windows_0_start", "22:00"), ("windows_0_end", "6:30")]);
    assert!(tarifa.run("catalog export").contains("30 6 * * *"));
    assert_eq!(
        admin.fill_in("/admin/catalog/agreements", &[("name", "deal"), ("discount_percent", "10")]).status,
        422
    );
    save(
        "agreements",
        &[("name", "deal"), ("groups", "labs"), ("price_list", "special"), ("discount_percent", "10")],
    );
    accepted(admin.fill_in("/admin/clients/1/group", &[("group", "labs")]));
    admin.get("/admin/catalog/sections/agreements").assert_shows(&["special", "10% off"]);
    admin.get("/admin/catalog/sections/price_lists").assert_shows(&[
        "0 0 1 4 * to 0 0 1 5 *",
        "22:00 to 06:30",
        "Square",
    ]);

    tarifa.set_clock("2026-05-01T00:00:00Z");
    report(&tarifa, &[("03-02T00:00", r#""value": 6"#), ("04-02T00:00", r#""value": 6"#)]);
    tarifa.close("2026-05-01");
    assert_eq!(tarifa.rows("SELECT total FROM reports.invoices"), ["9.90", "36.00"]);
}

#[test]
fn the_editor_and_the_backtest_save_nothing() {
    let tarifa = run_steps("meters");
    let (site, before) = (with_staff(&tarifa), tarifa.run("catalog export"));
    let admin = admin(&site);
    admin.get("/admin/catalog/policies?name=ByUse").assert_shows(&["instance.cpu * $cpu"]);
    let trial = [
        ("source", "Policy P { return instance.x * $p; }"),
        ("record", r#"{"x": 1.5}"#),
        ("prices", r#"{"p": 0.007}"#),
    ];
    admin.fill_in("/admin/catalog/policies", &trial).assert_shows(&["0.0105", "Nothing is saved yet"]);
    let faulty =
        admin.fill_in("/admin/catalog/policies", &[("source", "Policy P { return <b>; }"), ("save", "yes")]);
    assert!(
        faulty.status == 422 && faulty.body.contains("line 1, column 19") && !faulty.body.contains("<b>")
    );

    let draft =
        [("draft", "meters: {upload: {price: 0.02}}"), ("from", "2026-03-01"), ("until", "2026-04-01")];
    admin.fill_in("/admin/catalog/backtest", &draft).assert_shows(&[ANA, "1.07", "1.17"]);
    assert_eq!(tarifa.run("catalog export"), before);
}

#[test]
fn a_client_reads_their_policy_their_prices_and_the_events_behind_a_line() {
    let tarifa = run_steps("meters");
    tarifa.set_password(ANA);
    let site = with_staff(&tarifa);
    let ana = site.signed_in(ANA, PASSWORD);
    ana.get("/account").assert_shows(&["disk"]);
    let service = ana.get("/account/services/1");
    service.assert_shows(&["vm_hour is priced by the formula ByUse", "cpu: €12.00", "€0.001 per GB-hour"]);
    assert!(!service.body.contains("Change size"));
    let line = |kind: &str| {
        let query = format!(
            "SELECT invoice || '/lines/' || position FROM reports.invoice_lines WHERE kind = '{kind}'"
        );
        ana.get(&format!("/account/invoices/{}", tarifa.rows(&format!("{query} AND client = '{ANA}'"))[0]))
    };
    line("upload").assert_shows(&["value: 100", "Agreed"]);
    line("vm_hour").assert_shows(&["Policy ByUse {"]);
}

#[test]
fn staff_see_why_an_event_is_held_and_can_void_any() {
    let tarifa = Tarifa::metering("meters: {m: {kind: counter, price: 1}}");
    tarifa.send(&[
        event("<i>", "m", "nobody", "2026-03-02T00:00", r#"{"value": 1}"#),
        event("a&b", "m", "box", "2026-03-02T00:00", r#"{"value": 1}"#),
    ]);
    let site = with_staff(&tarifa);
    let admin = admin(&site);
    admin.get("/admin").assert_shows(&["1 held event"]);
    admin.get("/admin/events").assert_shows(&["&#60;i&#62;", "Unknown subject", "/admin/events/1/void"]);
    accepted(admin.fill_in("/admin/events/1/void", &[("reason", "a test")]));
    admin.get("/admin/services/1?tab=events").assert_shows(&["key=a%26b"]);
    accepted(admin.confirm("/admin/services/1/event?source=test&key=a%26b", &[("reason", "wrong")]));
    assert_eq!(tarifa.rows("SELECT void_reason FROM reports.events ORDER BY 1"), ["a test", "wrong"]);
}
