//! What the platform is told, and how a delivery is retried and replayed.

use std::sync::atomic::{AtomicU16, Ordering};
use std::sync::{Arc, Mutex};

use serde_json::{Value, json};

use crate::harness::{ANA, Tarifa, accepted, admin, eventually, stub_server, with_staff};

#[derive(Default)]
pub struct Platform {
    status: AtomicU16,
    /// Each message's id and body.
    pub received: Mutex<Vec<(String, Value)>>,
}

impl Platform {
    pub fn listen(tarifa: &Tarifa, status: u16) -> Arc<Self> {
        Self::listen_with(tarifa, status, "")
    }

    /// `flags` are those of `webhooks add`.
    pub fn listen_with(tarifa: &Tarifa, status: u16, flags: &str) -> Arc<Self> {
        let (platform, address) = Self::start(status);
        assert!(tarifa.run(&format!("webhooks add {address}/hook {flags}")).starts_with("whsec_"));
        platform
    }

    /// Gives its address too, which Tarifa does not know yet.
    fn start(status: u16) -> (Arc<Self>, String) {
        let platform = Arc::new(Self { status: status.into(), ..Self::default() });
        let own = platform.clone();
        let address = stub_server(move |request, body| {
            let id = request.headers().iter().find(|header| header.field.equiv("webhook-id")).unwrap();
            own.received.lock().unwrap().push((id.value.to_string(), serde_json::from_str(body).unwrap()));
            (own.status.load(Ordering::SeqCst), json!({}))
        });
        (platform, address)
    }

    fn wait_for(&self, count: usize) -> Vec<(String, Value)> {
        eventually(|| self.received.lock().unwrap().len() >= count);
        self.received.lock().unwrap().clone()
    }
}

#[test]
fn each_change_is_announced_once_and_a_preview_or_import_never() {
    let tarifa = Tarifa::new();
    let platform = Platform::listen_with(&tarifa, 200, "--types service,client,invoice");
    tarifa.add_vps("imported", "2026-11-01");
    let site = with_staff(&tarifa);
    let (admin, path) = (admin(&site), "/admin/clients/1/order/storage");
    let size =
        [("name", "disk"), ("city", "Porto"), ("capacity_gb", "5"), ("disk_type", "ssd"), ("tariff", "free")];
    accepted(admin.send(path, &admin.fill_in(path, &size), &[]));
    accepted(admin.fill_in("/admin/services/1/start", &[]));
    accepted(admin.fill_in("/admin/services/1/stop", &[]));
    for command in
        ["resize imported --vcpus 2", "cancel imported --at 2026-12-02", "cancel imported --at 2026-12-02"]
    {
        tarifa.run(command);
    }
    tarifa.run(&format!("client suspend {ANA} --reason Abuse"));
    tarifa.run(&format!("client resume {ANA}"));
    tarifa.invoice("10");
    tarifa.pay("part", "4");
    tarifa.pay("rest", "6");

    let messages = platform.wait_for(9);
    let types: Vec<_> = messages.iter().map(|(_, body)| body["type"].as_str().unwrap()).collect();
    let expected = "service.ordered service.start_requested service.stop_requested service.resized service.cancelled \
                    client.suspended client.resumed invoice.issued invoice.paid";
    assert_eq!(
        (types.join(" "), tarifa.rows("SELECT count(*) FROM deliveries")),
        (expected.into(), vec!["9".into()])
    );
    assert_eq!(
        messages[0].1["data"]["size"],
        json!({"capacity_gb": "5", "disk_type": "ssd", "tariff": "free"})
    );
    assert_eq!(messages[8].1["data"]["total"], "10.00");
}

#[test]
fn the_platform_hears_that_a_cancellation_or_resize_is_off() {
    let tarifa = Tarifa::new();
    let platform = Platform::listen(&tarifa, 200);
    tarifa.add_vps("vm", "2026-11-01");
    tarifa.run("resize vm --vcpus 7 --at 2027-01-10");
    tarifa.run("cancel vm --at 2027-02-01");
    tarifa.run("amend cancellation vm --at 2027-03-01 --reason Later");
    tarifa.run("void cancellation vm --reason Stays");
    tarifa.run("void resize vm 2027-01-10 --reason Mistake");
    tarifa.run("jobs run");

    let messages = platform.wait_for(5);
    let told = |(_, body): &(_, Value)| {
        format!("{} {}", body["type"].as_str().unwrap(), &body["data"]["at"].as_str().unwrap()[..10])
    };
    assert_eq!(
        messages.iter().map(told).collect::<Vec<_>>(),
        [
            "service.resized 2027-01-10",
            "service.cancelled 2027-02-01",
            "service.cancelled 2027-03-01",
            "service.cancellation_voided 2027-03-01",
            "service.resize_voided 2027-01-10"
        ]
    );
    assert_ne!(messages[4].1["data"]["size"], messages[0].1["data"]["size"]);
}

#[test]
fn a_refused_delivery_is_logged_retried_and_can_be_replayed_under_one_id() {
    let tarifa = Tarifa::new();
    let platform = Platform::listen(&tarifa, 500);
    tarifa.invoice("10");
    tarifa.attempt("jobs run", "");
    assert_eq!(
        tarifa.rows("SELECT is_delivered, last_outcome FROM deliveries"),
        ["false 500 Internal Server Error"]
    );
    platform.status.store(204, Ordering::SeqCst);
    tarifa.pass_hours(1);
    tarifa.run("jobs run");

    let site = with_staff(&tarifa);
    admin(&site).get("/admin/webhooks").assert_shows(&["invoice.issued", "Delivered"]);
    accepted(admin(&site).fill_in("/admin/deliveries/1", &[]));
    let messages = platform.wait_for(3);
    assert!(messages.iter().all(|message| *message == messages[0]));
}

#[test]
fn start_can_wait_for_the_platforms_own_event() {
    let tarifa = Tarifa::new();
    tarifa.set("TARIFA_WAIT_FOR_PLATFORM", "on");
    tarifa.add_vps("vm", "2026-11-01");
    let (platform, site) = (Platform::listen(&tarifa, 200), with_staff(&tarifa));
    accepted(admin(&site).fill_in("/admin/services/1/start", &[]));
    assert_eq!(platform.wait_for(1)[0].1["data"]["service"], "vm");
    assert!(tarifa.rows("TABLE sessions").is_empty());
}

fn announce(tarifa: &Tarifa, count: usize) {
    tarifa
        .database
        .execute(&format!("SELECT webhooks.announce('test', 1, '{{}}') FROM generate_series(1, {count})"));
}

#[test]
fn a_receiver_that_hangs_delays_no_other() {
    let tarifa = Tarifa::new();
    let silent = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
    tarifa.run(&format!("webhooks add http://{}/hook", silent.local_addr().unwrap()));
    let platform = Platform::listen(&tarifa, 200);
    announce(&tarifa, 50);
    let _site = tarifa.serve();
    platform.wait_for(50);
}

#[test]
fn a_receiver_can_ask_for_a_pause_or_say_that_it_is_gone() {
    let tarifa = Tarifa::new();
    let server = tiny_http::Server::http("127.0.0.1:0").unwrap();
    tarifa.run(&format!("webhooks add http://{}/hook", server.server_addr()));
    let answers = [(429, "7200"), (503, "Tue, 01 Dec 2026 17:00:00 GMT"), (410, "0")];
    std::thread::spawn(move || {
        for (request, (status, wait)) in server.incoming_requests().zip(answers) {
            let header = tiny_http::Header::from_bytes("Retry-After", wait).unwrap();
            request.respond(tiny_http::Response::empty(status).with_header(header)).unwrap();
        }
    });
    announce(&tarifa, 4);
    let attempts_by_hour = [(); 7].map(|()| {
        tarifa.attempt("jobs run", "");
        tarifa.pass_hours(1);
        tarifa.rows("SELECT sum(attempts) FROM deliveries").remove(0)
    });
    assert_eq!(attempts_by_hour, ["1", "1", "2", "2", "2", "3", "3"]);
    assert!(!tarifa.run("webhooks list").contains("/hook"));
    admin(&with_staff(&tarifa)).get("/admin").assert_shows(&["answered 410 Gone"]);
}

#[test]
fn the_api_adds_an_address_chooses_its_messages_and_removes_it() {
    let tarifa = Tarifa::new();
    let (platform, address) = Platform::start(200);
    let site = tarifa.serve();
    let api = tarifa.api(&site, "--scope admin");
    let webhook = |types| json!({"url": format!("{address}/hook"), "types": [types]}).to_string();

    api.post("/webhooks", &webhook("invoices")).json(422);
    let added = api.post("/webhooks", &webhook("payment")).json(201);
    assert!(added["secret"].as_str().unwrap().starts_with("whsec_"));
    let path = format!("/webhooks/{}", added["id"]);
    tarifa.invoice("10");
    tarifa.pay("part", "4");
    assert_eq!(api.post(&format!("{path}/types"), r#"{"types": ["invoice.paid"]}"#).status, 204);
    tarifa.pay("rest", "6");
    let types: Vec<_> = platform.wait_for(2).into_iter().map(|(_, body)| body["type"].clone()).collect();
    assert_eq!(types, ["payment.received", "invoice.paid"]);

    assert_eq!(api.call("DELETE", &path, &[], "").status, 204);
    assert!(!tarifa.run("webhooks list").contains("/hook"));
}
