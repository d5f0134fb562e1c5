//! Events, and calls to the API with a key.

use ureq::Agent;
use ureq::http::Request;

use super::{ANA, Page, Site, Tarifa};

pub struct Api {
    address: String,
    key: String,
    agent: Agent,
}

/// `time` is in UTC, to the minute or finer.
pub fn event(id: &str, kind: &str, subject: &str, time: &str, data: &str) -> String {
    let seconds = if time.len() == 16 { ":00" } else { "" };
    let rest = format!(r#""subject": "{subject}", "time": "{time}{seconds}Z", "data": {data}"#);
    format!(r#"{{"specversion": "1.0", "source": "test", "id": "{id}", "type": "{kind}", {rest}}}"#)
}

impl Tarifa {
    #[track_caller]
    pub fn send(&self, events: &[String]) -> String {
        self.import("events", &events.join("\n")).trim().into()
    }

    /// Ana has the metered service `box` from March 2026, and the catalog gains these entries.
    pub fn metering(catalog: &str) -> Self {
        let tarifa = Self::new();
        tarifa.import(
            "services",
            &format!("ref,client,kind,city,started_at\nbox,{ANA},metered,Porto,2026-03-01"),
        );
        tarifa.apply(&format!("effective_from: 2026-01-01\n{catalog}"));
        tarifa
    }

    pub fn held(&self) -> Vec<String> {
        self.rows("SELECT id, reason FROM reports.held_events")
    }

    /// `grant` is the flags of `keys create`.
    pub fn api(&self, site: &Site, grant: &str) -> Api {
        Api::with_key(site, self.run(&format!("keys create test {grant}")).trim())
    }
}

impl Api {
    pub fn with_key(site: &Site, key: &str) -> Self {
        let agent = Agent::config_builder().http_status_as_error(false).proxy(None).build().into();
        Self { address: format!("{}/api/v1", site.address), key: key.into(), agent }
    }

    pub fn call(&self, method: &str, path: &str, headers: &[(&str, &str)], body: &str) -> Page {
        let request = Request::builder().method(method).uri(format!("{}{path}", self.address));
        let request = headers.iter().fold(request, |request, (name, value)| request.header(*name, *value));
        let request = request.header("authorization", format!("Bearer {}", self.key));
        Page::from(self.agent.run(request.body(body).unwrap()).unwrap())
    }

    pub fn get(&self, path: &str) -> Page {
        self.call("GET", path, &[], "")
    }

    pub fn post(&self, path: &str, body: &str) -> Page {
        self.call("POST", path, &[("content-type", "application/json")], body)
    }

    pub fn send(&self, events: &[String]) -> Page {
        let headers =
            [("content-type", "application/cloudevents-batch+json"), ("prefer", "return=representation")];
        self.call("POST", "/events", &headers, &format!("[{}]", events.join(",")))
    }
}
