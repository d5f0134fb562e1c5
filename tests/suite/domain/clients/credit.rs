//! Live credit: the figure, holds, alerts, top-ups, and running out.

use serde_json::json;

use crate::api::events::{UPLOAD, upload};
use crate::domain::invoices::vat::taxed;
use crate::harness::{ANA, Api, PASSWORD, Tarifa, accepted, eventually, serve_with_password};

const HOLDS: &str = "/clients/ana@example.com/holds";

pub fn prepaid(tarifa: Tarifa, credit: &str) -> Tarifa {
    tarifa.run(&format!("client payment {ANA} prepaid"));
    tarifa
        .import("payments", &format!("reference,received_on,amount,client\nfirst,2026-03-01,{credit},{ANA}"));
    tarifa
}

/// The balance, what is unbilled, and what is available.
pub fn figures(tarifa: &Tarifa) -> String {
    let site = tarifa.serve();
    let credit = tarifa.api(&site, "--scope read").get(&format!("/clients/{ANA}/balance")).json(200);
    ["balance", "unbilled", "available"].map(|name| credit[name].as_str().unwrap()).join(" ")
}

fn hold(api: &Api, id: &str, amount: &str) -> u16 {
    api.post(HOLDS, &json!({ "id": id, "amount": amount }).to_string()).status
}

#[test]
fn simultaneous_holds_through_two_servers_grant_exactly_what_there_is() {
    let tarifa = prepaid(Tarifa::new(), "50.00");
    let sites = [(); 2].map(|()| tarifa.serve());
    let apis = sites.each_ref().map(|site| tarifa.api(site, "--scope ingest"));
    let start = std::sync::Barrier::new(200);
    let reserve = |id: usize| {
        start.wait();
        hold(&apis[id % 2], &id.to_string(), "1.00")
    };
    let statuses: Vec<_> = std::thread::scope(|scope| {
        let calls: Vec<_> = (0..200).map(|id| scope.spawn(move || reserve(id))).collect();
        calls.into_iter().map(|call| call.join().unwrap()).collect()
    });
    let count = |wanted| statuses.iter().filter(|status| **status == wanted).count();
    assert_eq!((count(201), count(402)), (50, 150));
    assert_eq!(figures(&tarifa), "50.00 0.00 0.00");
}

#[test]
fn a_hold_is_known_by_its_id_and_ends_when_released_or_expired() {
    let tarifa = prepaid(Tarifa::new(), "50.00");
    let site = tarifa.serve();
    let api = tarifa.api(&site, "--scope ingest");
    let attempts =
        [("a", "30"), ("a", "30.00"), ("a", "31"), ("b", "20.01"), ("b", "20"), ("c", "0.001"), ("c", "-1")];
    assert_eq!(attempts.map(|(id, amount)| hold(&api, id, amount)), [201, 200, 409, 402, 201, 422, 422]);
    let release = |id| api.call("DELETE", &format!("{HOLDS}/{id}"), &[], "").status;
    assert_eq!([release("a"), release("a"), release("z"), hold(&api, "a", "30")], [204, 204, 404, 409]);
    assert_eq!(figures(&tarifa), "50.00 0.00 30.00");
    tarifa.pass_hours(1);
    assert_eq!(figures(&tarifa), "50.00 0.00 50.00");
}

#[test]
fn a_postpaid_client_is_bound_only_by_a_limit() {
    let tarifa = Tarifa::new();
    let site = tarifa.serve();
    let api = tarifa.api(&site, "--scope admin");
    assert_eq!(hold(&api, "a", "60"), 201);
    api.call("PATCH", &format!("/clients/{ANA}"), &[], r#"{"credit_limit": 100}"#).json(200);
    assert_eq!([hold(&api, "b", "40.01"), hold(&api, "b", "40")], [402, 201]);
}

#[test]
fn the_figure_has_a_running_session_vat_and_a_correction_and_no_close_moves_it() {
    let tarifa = prepaid(taxed("{PT: 23}"), "100.00");
    tarifa.apply(&format!("effective_from: 2026-01-01\n{UPLOAD}"));
    tarifa.add_vps("box", "2026-03-01");
    tarifa.add_session("box", "2026-03-31", "");
    tarifa.close("2026-04-01");

    // March was 24 h: 0.24 + 0.06. April so far is 348 h and an upload, 3.48 + 2.00, with 1.26 of VAT.
    tarifa.set_clock("2026-04-15T12:00:00Z");
    tarifa.send(&[upload("1", "2026-04-15T11:59", "2")]);
    assert_eq!(figures(&tarifa), "99.70 6.74 92.96");
    // Late usage of March adds 10.01, and VAT is on the sum: 15.49 + 3.56.
    tarifa.send(&[upload("late", "2026-03-05T00:00", "10.01")]);
    assert_eq!(figures(&tarifa), "99.70 19.05 80.65");

    // April whole, with the correction, is 19.21 + 4.42. May's first 30 h are 0.30 + 0.07.
    tarifa.set_clock("2026-05-02T06:00:00Z");
    assert_eq!(figures(&tarifa), "99.70 24.00 75.70");
    tarifa.close("2026-05-01");
    assert_eq!(figures(&tarifa), "76.07 0.37 75.70");
}

#[test]
fn the_figure_is_found_by_any_spelling_of_the_email_and_refused_where_it_is_not_known() {
    let tarifa = prepaid(taxed("{PT: 23}"), "5.00");
    tarifa.import("clients", "email,name,country\nfrench@example.com,French,FR");
    tarifa.add_storage("disk", "french@example.com", "2026-11-01", "100");
    let site = tarifa.serve();
    let api = tarifa.api(&site, "--scope read");
    assert_eq!(api.get("/clients/Ana@EXAMPLE.com/balance").json(200)["available"], "5.00");
    api.get("/clients/nobody@example.com/balance").assert_problem(404, "no client has the email");
    api.get("/clients/french@example.com/balance").assert_problem(422, "no VAT rate");

    let own = tarifa.api(&site, &format!("--client {ANA}"));
    let unknown = own.get("/clients/nobody@example.com/balance").json(404);
    assert_eq!(own.get("/clients/french@example.com/balance").json(404), unknown);
}

#[test]
fn an_acknowledged_event_is_in_the_next_answer() {
    let tarifa = prepaid(Tarifa::metering(UPLOAD), "50.00");
    let site = tarifa.serve();
    let api = tarifa.api(&site, "--scope ingest");
    for (id, available) in [("1", "49.00"), ("2", "48.00")] {
        api.send(&[upload(id, "2026-12-01T11:59:59", "1"), upload("ahead", "2026-12-01T12:30", "20")]);
        assert_eq!(api.get(&format!("/clients/{ANA}/balance")).json(200)["available"], available);
    }
}

#[test]
fn a_running_server_answers_after_another_release_installs_its_views() {
    let tarifa = prepaid(Tarifa::new(), "50.00");
    let site = tarifa.serve();
    let api = tarifa.api(&site, "--scope ingest");
    for _ in 0..2 {
        assert_eq!(api.get(&format!("/clients/{ANA}/balance")).json(200)["available"], "50.00");
        tarifa.database.execute("UPDATE installed_sql SET digest = 'of an earlier release'");
        tarifa.run("report invoices");
    }
}

/// A VPS that costs 1.00 an hour, running since the clock's start, on 10.00 of credit.
fn burning() -> Tarifa {
    let tarifa = prepaid(Tarifa::new(), "10.00");
    tarifa.set("TARIFA_GATEWAY", "test");
    tarifa.apply("effective_from: 2026-01-01\nvps: {per_vcpu_hour: 1}");
    tarifa.add_vps("vm", "2026-12-01");
    tarifa.add_session("vm", "2026-12-01 12:00", "");
    tarifa.new_subjects();
    tarifa
}

fn after_hours(tarifa: &Tarifa, hours: i64) -> Vec<String> {
    tarifa.pass_hours(hours);
    tarifa.new_subjects()
}

fn add_card_and_set_alerts(tarifa: &Tarifa, alerts: &[(&str, &str)]) {
    let site = serve_with_password(tarifa, ANA);
    let ana = site.signed_in(ANA, PASSWORD);
    accepted(ana.fill_in("/account/billing/card", &[]));
    accepted(ana.fill_in("/test-gateway", &[("card", "pays")]));
    accepted(ana.fill_in("/account/billing/alerts", alerts));
}

#[test]
fn the_forecast_says_when_credit_runs_out() {
    let tarifa = burning();
    let site = tarifa.serve();
    let credit =
        tarifa.api(&site, "--scope read").get(&format!("/clients/{ANA}/balance?forecast=true")).json(200);
    assert!(
        ("2026-12-01T21:45".."2026-12-01T22:01").contains(&credit["lasts_until"].as_str().unwrap()),
        "{credit}"
    );
}

#[test]
fn each_alert_comes_once_and_suspension_after_the_grace() {
    let tarifa = burning();
    add_card_and_set_alerts(&tarifa, &[("alert_below", "5"), ("monthly_budget", "8")]);
    assert!(after_hours(&tarifa, 5).is_empty());
    assert_eq!(after_hours(&tarifa, 1), ["Your credit is low"]);
    assert_eq!(after_hours(&tarifa, 2), ["You have reached your budget"]);
    assert!(after_hours(&tarifa, 2).is_empty());
    assert_eq!(after_hours(&tarifa, 1), ["Your credit has run out"]);
    assert!(after_hours(&tarifa, 23).is_empty());
    assert_eq!(after_hours(&tarifa, 1), ["Your account is suspended"]);
    assert!(after_hours(&tarifa, 1).is_empty());
    assert_eq!(tarifa.rows("SELECT standing FROM reports.clients"), ["out_of_credit"]);
}

#[test]
fn each_way_of_getting_credit_resumes_with_one_notice() {
    let by_card = |tarifa: &Tarifa| {
        let site = serve_with_password(tarifa, ANA);
        let ana = site.signed_in(ANA, PASSWORD);
        let gateway = ana.fill_in("/account/billing/pay", &[("amount", "50")]);
        accepted(
            ana.fill_in(gateway.header("location").trim_start_matches(&site.address), &[("card", "pays")]),
        );
        eventually(|| tarifa.rows("SELECT id FROM jobs WHERE lane = 'mail'").is_empty());
    };
    let ways: [&dyn Fn(&Tarifa); 4] = [
        &by_card,
        &|tarifa| tarifa.pay("second", "50"),
        &|tarifa| drop(tarifa.run(&format!("grant {ANA} --amount 50 --reason Sorry"))),
        &|tarifa| drop(tarifa.run(&format!("client payment {ANA} postpaid --credit-limit 50"))),
    ];
    for way in ways {
        let tarifa = burning();
        tarifa.set("TARIFA_CREDIT_GRACE_HOURS", "0");
        assert_eq!(after_hours(&tarifa, 11), ["Your account is suspended"]);
        way(&tarifa);
        after_hours(&tarifa, 1);
        assert_eq!(
            tarifa
                .mail()
                .iter()
                .filter(|mail| mail.contains("Subject: Your account is active again"))
                .count(),
            1
        );
        assert_eq!(tarifa.rows("SELECT standing FROM reports.clients"), ["active"]);
    }
}

#[test]
fn a_card_tops_up_once_below_the_threshold() {
    let tarifa = burning();
    add_card_and_set_alerts(&tarifa, &[("top_up_below", "5"), ("top_up_amount", "2")]);
    assert!(after_hours(&tarifa, 5).is_empty());
    assert_eq!(after_hours(&tarifa, 4), ["Receipt for €2.00"]);
    assert!(after_hours(&tarifa, 0).is_empty(), "it is still below, but the card is charged once an hour");
    assert_eq!(after_hours(&tarifa, 1), ["Receipt for €2.00"]);
    assert_eq!(tarifa.balance(), "14.00");
}

#[test]
fn an_order_needs_a_day_of_credit_and_sets_it_aside_until_it_runs() {
    let tarifa = prepaid(Tarifa::new(), "0.40");
    let site = serve_with_password(&tarifa, ANA);
    let (ana, path) = (site.signed_in(ANA, PASSWORD), "/account/order/vps");
    let size = [("city", "Porto"), ("vcpus", "1"), ("ram_gb", "1"), ("os", "debian"), ("capacity_gb", "0")];
    let order = |name| {
        let fields = [&size[..], &[("name", name), ("disk_type", "free"), ("tariff", "free")]].concat();
        ana.fill_in(path, &fields)
    };
    let (first, second) = (order("first"), order("second"));
    accepted(ana.send(path, &first, &[]));
    ana.send(path, &second, &[]).assert_refuses(&["You need €0.08 more credit"]);
    order("third").assert_shows(&["€7.30 a month", "You need €0.08 more credit"]);
    assert_eq!(tarifa.rows("SELECT count(*) FROM services"), ["1"]);
    accepted(
        ana.fill_in(&format!("/account/services/{}/start", tarifa.rows("SELECT id FROM services")[0]), &[]),
    );
    assert_eq!(figures(&tarifa), "0.40 0.00 0.40");
}
