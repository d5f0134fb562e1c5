//! Where warnings and the server's log go: always to standard error.

use std::fmt;
use std::io::{self, IsTerminal};

use tracing::{Event, Level, Subscriber};
use tracing_appender::non_blocking::{NonBlockingBuilder, WorkerGuard};
use tracing_subscriber::filter::Targets;
use tracing_subscriber::fmt::format::Writer;
use tracing_subscriber::fmt::{FmtContext, FormatEvent, FormatFields, layer};
use tracing_subscriber::prelude::*;
use tracing_subscriber::registry::{LookupSpan, Registry};

/// Past this many unwritten lines, new ones are dropped: a stuck reader must not stop the billing.
const MAX_WAITING_LINES: usize = 10_000;

#[derive(Clone, Copy)]
pub enum LogFormat {
    Json,
    Text,
}

/// A library's own lines could quote an address with its password, so only ours are written.
fn install(lines: impl tracing_subscriber::Layer<Registry> + Send + Sync, level: Level) {
    let ours = Targets::new().with_target(env!("CARGO_CRATE_NAME"), level);
    tracing_subscriber::registry().with(lines.with_filter(ours)).init();
}

/// Lines are written until the guard is dropped.
pub fn start_for_server(format: Option<LogFormat>, level: Level) -> WorkerGuard {
    let (writer, guard) =
        NonBlockingBuilder::default().buffered_lines_limit(MAX_WAITING_LINES).finish(io::stderr());
    let lines = layer().with_writer(writer).with_target(false);
    match format.unwrap_or(if io::stderr().is_terminal() { LogFormat::Text } else { LogFormat::Json }) {
        LogFormat::Json => install(lines.json().flatten_event(true), level),
        LogFormat::Text => install(lines, level),
    }
    guard
}

pub fn start_for_command() {
    install(layer().with_writer(io::stderr).event_format(PlainWarning), Level::WARN);
}

struct PlainWarning;

impl<S, N> FormatEvent<S, N> for PlainWarning
where
    S: Subscriber + for<'a> LookupSpan<'a>,
    N: for<'a> FormatFields<'a> + 'static,
{
    fn format_event(
        &self,
        context: &FmtContext<'_, S, N>,
        mut writer: Writer<'_>,
        event: &Event<'_>,
    ) -> fmt::Result {
        write!(writer, "warning: ")?;
        context.format_fields(writer.by_ref(), event)?;
        writeln!(writer)
    }
}
