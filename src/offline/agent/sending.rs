//! Asks the server what the policy needs, and sends it that and no more.

use std::collections::BTreeSet;
use std::time::Duration;

use serde::Deserialize;
use serde_json::{Value, json};
use ureq::http::Response;

use super::machine;
use super::settings::Settings;
use super::spool::Spool;
use super::tally::Record;
use crate::values::clock::{Clock, Instant};
use crate::values::error::{Error, Result, refusal};
use crate::values::https;

const BATCH_RECORDS: usize = 500;
/// With these, Tarifa says that it will never take what was sent.
const FINAL_STATUSES: [u64; 4] = [400, 403, 413, 422];
const MAX_ANSWER_BYTES: u64 = 1 << 20;

/// What the server wants reported: for which service and meter, and the names of the values.
#[derive(Deserialize)]
struct Plan {
    service: String,
    meter: String,
    values: BTreeSet<String>,
}

pub struct Server {
    http: ureq::Agent,
    address: String,
    authorization: String,
}

fn body_of(answer: Result<Response<ureq::Body>, ureq::Error>) -> Result<String> {
    let unreachable = |cause| Error::Unavailable(format!("the server does not answer: {cause}"));
    let mut answer = answer.map_err(unreachable)?;
    let body =
        answer.body_mut().with_config().limit(MAX_ANSWER_BYTES).read_to_string().map_err(unreachable)?;
    if answer.status().is_success() {
        return Ok(body);
    }
    let problem: Value = serde_json::from_str(&body).unwrap_or_default();
    let cause = format!("the server answered {}: {}", answer.status(), problem["detail"]);
    // The status is read from the body, since a proxy's own refusal says nothing of the records.
    let is_final = problem["status"].as_u64().is_some_and(|status| FINAL_STATUSES.contains(&status));
    Err(if is_final { refusal!(Failed { cause }) } else { Error::Unavailable(cause) })
}

fn as_event(record: &Record) -> Option<Value> {
    let (service, meter) = record.addressed_to.as_ref()?;
    Some(json!({
        "specversion": "1.0",
        "source": format!("agent/{service}"),
        "id": record.time,
        "type": meter,
        "subject": service,
        "time": record.time,
        "data": record.values,
    }))
}

impl Server {
    pub fn new(settings: &Settings) -> Self {
        let http = https::client()
            .http_status_as_error(false)
            .max_redirects(0)
            .max_idle_connections(0)
            .timeout_global(Some(Duration::from_secs(20)));
        Self {
            http: http.build().into(),
            address: format!("{}/api/v1", settings.server.trim_end_matches('/')),
            authorization: format!("Bearer {}", settings.key.trim()),
        }
    }

    fn plan(&self, since: Instant) -> Result<Plan> {
        let request = self.http.get(format!("{}/agent", self.address)).query("since", since.to_rfc3339());
        serde_json::from_str(&body_of(request.header("Authorization", &self.authorization).call())?)
            .map_err(|cause| Error::Unavailable(format!("the server's answer is not Tarifa's: {cause}")))
    }

    /// Asks the server at start-up, so that a wrong key or a missing probe shows before the first report.
    pub fn introduce(&self, settings: &Settings) {
        match self.plan(Clock::System.now()) {
            Err(error) => eprintln!("warning: {error}; measuring meanwhile"),
            Ok(Plan { service, meter, values }) => {
                eprintln!("Reporting {values:?} as {meter:?} of {service:?}.");
                let is_measured = |name: &String| {
                    machine::VALUES.contains(&name.as_str()) || settings.probes.contains_key(name)
                };
                for name in values.iter().filter(|name| !is_measured(name)) {
                    eprintln!(
                        "warning: the policy reads {name:?}, which needs a probe; without it records are held"
                    );
                }
            }
        }
    }

    pub fn send_unsent(&self, spool: &mut Spool) -> Result<()> {
        let unaddressed = spool.state.unsent.iter().filter(|record| record.addressed_to.is_none());
        if let Some(oldest) = unaddressed.map(|record| record.time).min() {
            // A record from a wrong clock is for the server to refuse, and must not keep the others waiting here.
            let plan = self.plan(oldest.max(Instant::UNIX_EPOCH).min(Clock::System.now()))?;
            for record in spool.state.unsent.iter_mut().filter(|record| record.addressed_to.is_none()) {
                record.values.retain(|name, _| plan.values.contains(name));
                record.addressed_to = Some((plan.service.clone(), plan.meter.clone()));
            }
            spool.save()?;
        }
        while !spool.state.unsent.is_empty() {
            let events: Vec<_> = spool.state.unsent.iter().take(BATCH_RECORDS).map_while(as_event).collect();
            self.send_or_set_aside(spool, &events)?;
        }
        Ok(())
    }

    /// The server refuses a batch whole, so it is halved until the records that are to blame stand alone.
    fn send_or_set_aside(&self, spool: &mut Spool, events: &[Value]) -> Result<()> {
        match (self.send(events), events) {
            (Ok(()), _) => spool.note_sent(events),
            (Err(Error::Refused(cause)), [event]) => {
                eprintln!(
                    "warning: the record of {} is set aside in refused.jsonl, as {cause}",
                    event["time"]
                );
                spool.set_aside(event, &cause.to_string())
            }
            (Err(Error::Refused(_)), [_, _, ..]) => {
                let (earlier, later) = events.split_at(events.len() / 2);
                self.send_or_set_aside(spool, earlier)?;
                self.send_or_set_aside(spool, later)
            }
            (Err(other), _) => Err(other),
        }
    }

    fn send(&self, events: &[Value]) -> Result<()> {
        let request = self.http.post(format!("{}/events", self.address));
        let request =
            request.header("Authorization", &self.authorization).header("Prefer", "return=representation");
        let receipt = body_of(
            request.content_type("application/cloudevents-batch+json").send(json!(events).to_string()),
        )?;
        // A proxy's own page can come with a 200 too.
        match serde_json::from_str::<Value>(&receipt).ok().and_then(|receipt| receipt["held"].as_u64()) {
            None => return Err(Error::Unavailable("the server's answer is not Tarifa's".into())),
            Some(0) => {}
            Some(held) => eprintln!("warning: the server holds {held} of the records; its staff can see why"),
        }
        Ok(())
    }
}
