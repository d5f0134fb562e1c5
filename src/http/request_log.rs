//! Gives each request an id, and logs and counts it once it is answered.

use std::sync::OnceLock;
use std::time::Instant;

use rocket::fairing::{Fairing, Info, Kind};
use rocket::{Data, Request, Response};
use tracing::Level;

use super::proxies::TrustedProxies;
use crate::runtime::metrics;

const ID_HEADER: &str = "X-Request-Id";
/// Monitoring asks for these all day, so a success is logged only at the debug level.
const POLLED: [&str; 2] = ["/health", "/metrics"];

pub struct RequestLog(pub TrustedProxies);

struct Entry {
    began: Instant,
    fault: OnceLock<String>,
}

fn entry<'r>(request: &'r Request<'_>) -> &'r Entry {
    request.local_cache(|| Entry { began: Instant::now(), fault: OnceLock::new() })
}

/// Adds the cause of a failure, which the sender is not told, to the request's line in the log.
pub fn note_fault(request: &Request<'_>, fault: String) {
    entry(request).fault.get_or_init(|| fault);
}

impl RequestLog {
    fn id_of(&self, request: &Request<'_>) -> String {
        let is_plain = |id: &&str| {
            (1..=64).contains(&id.len())
                && id.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'-')
        };
        let given = request.headers().get_one(ID_HEADER).filter(is_plain).filter(|_| self.0.sent(request));
        given.map_or_else(|| format!("{:016x}", fastrand::u64(..)), str::to_owned)
    }
}

#[rocket::async_trait]
impl Fairing for RequestLog {
    fn info(&self) -> Info {
        Info { name: "request log", kind: Kind::Request | Kind::Response }
    }

    async fn on_request(&self, request: &mut Request<'_>, _: &mut Data<'_>) {
        entry(request);
    }

    async fn on_response<'r>(&self, request: &'r Request<'_>, response: &mut Response<'r>) {
        let (Entry { began, fault }, status) = (entry(request), response.status().code);
        let (id, method, took) = (self.id_of(request), request.method().as_str(), began.elapsed());
        // The label is the route's pattern, since every address that a stranger invents would be a new series.
        let route = request.route().map_or("none", |route| route.uri.path());
        metrics::REQUESTS.with_label_values(&[method, route, &status.to_string()]).inc();
        metrics::REQUEST_SECONDS.with_label_values(&[route]).observe(took.as_secs_f64());

        macro_rules! log_at {
            ($level:expr) => {
                tracing::event!(
                    $level,
                    request_id = id,
                    method,
                    // Without the query, which can hold a mailed link's token.
                    path = request.uri().path().as_str(),
                    status,
                    duration_ms = took.as_millis() as u64,
                    address = self.0.client_address(request).map(tracing::field::display),
                    error = fault.get(),
                    "request"
                )
            };
        }
        match status {
            500.. => log_at!(Level::ERROR),
            200 if POLLED.contains(&route) => log_at!(Level::DEBUG),
            _ => log_at!(Level::INFO),
        }
        response.set_raw_header(ID_HEADER, id);
    }
}
