//! What this process has counted since it started, for Prometheus.

use std::sync::LazyLock;

use prometheus::{HistogramVec, IntCounterVec, register_histogram_vec, register_int_counter_vec};

fn counter(name: &str, help: &str, labels: &[&str]) -> IntCounterVec {
    register_int_counter_vec!(name, help, labels).expect("the metric is well formed")
}

pub static REQUESTS: LazyLock<IntCounterVec> = LazyLock::new(|| {
    counter("tarifa_http_requests_total", "Requests answered.", &["method", "route", "status"])
});

pub static REQUEST_SECONDS: LazyLock<HistogramVec> = LazyLock::new(|| {
    register_histogram_vec!(
        "tarifa_http_request_duration_seconds",
        "Time until the answer began.",
        &["route"]
    )
    .expect("the metric is well formed")
});

pub static EVENTS: LazyLock<IntCounterVec> =
    LazyLock::new(|| counter("tarifa_events_total", "Events received over HTTP and AMQP.", &["outcome"]));

pub static JOB_RUNS: LazyLock<IntCounterVec> =
    LazyLock::new(|| counter("tarifa_job_runs_total", "Attempts at background jobs.", &["lane", "outcome"]));
