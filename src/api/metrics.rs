//! Prometheus metrics: this process's counts, and the database's gauges.

use prometheus::{IntGauge, Registry, TEXT_FORMAT, TextEncoder};
use rocket::http::Status;

use super::call::{Answer, Call, Result};
use crate::domain::checks::gauges::{self, Gauge};
use crate::values::error::Error;

fn as_text(gauges: Vec<Gauge>) -> prometheus::Result<String> {
    let registry = Registry::new();
    for Gauge { name, help, value } in gauges {
        let gauge = IntGauge::new(format!("tarifa_{name}"), help)?;
        gauge.set(value);
        registry.register(Box::new(gauge))?;
    }
    TextEncoder::new().encode_to_string(&[prometheus::gather(), registry.gather()].concat())
}

pub fn get_metrics(call: &mut Call<'_>) -> Result {
    let text = as_text(gauges::read(call.db, call.now)?)
        .map_err(|cause| Error::Unavailable(format!("cannot write the metrics: {cause}")))?;
    Ok(Answer::new(Status::Ok, TEXT_FORMAT, text))
}
