//! Custom values: each is a local command that prints one number.

use std::io::{Read, Seek};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use rust_decimal::Decimal;
use serde::Deserialize;

use super::tally::{Measure, Reading};
use crate::values::error::{During, Result, refuse};
use crate::values::number;

const TIME_LIMIT: Duration = Duration::from_secs(10);
const MAX_NUMBER: i64 = 1_000_000_000_000_000_000;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Probe {
    /// The program and its arguments. No shell reads them.
    pub command: Vec<String>,
    kind: ProbeKind,
}

#[derive(Deserialize)]
#[serde(rename_all = "snake_case")]
enum ProbeKind {
    Average,
    Sum,
    Counter,
}

/// A probe that fails gives no reading, never a 0.
pub fn run_all<'a>(probes: impl Iterator<Item = (&'a String, &'a Probe)>) -> Vec<Reading> {
    let read = |(name, probe): (&String, &Probe)| {
        let number = probe.run().inspect_err(|error| eprintln!("warning: the probe {name}: {error}")).ok()?;
        let measure = match probe.kind {
            ProbeKind::Average => Measure::Average,
            ProbeKind::Sum => Measure::Sum,
            ProbeKind::Counter => Measure::Counter,
        };
        Some(Reading { name: name.clone(), measure, number })
    };
    probes.filter_map(read).collect()
}

impl Probe {
    pub fn is_counter(&self) -> bool {
        matches!(self.kind, ProbeKind::Counter)
    }

    fn run(&self) -> Result<Decimal> {
        let running = format!("cannot run {}", self.command[0]);
        // The output goes to a file, since a pipe would never end if the probe's own children kept it open.
        let mut output = tempfile::tempfile().during(&running)?;
        let mut command = Command::new(&self.command[0]);
        command.args(&self.command[1..]).env_remove("TARIFA_AGENT_KEY").stdin(Stdio::null());
        let mut child = command.stdout(output.try_clone().during(&running)?).spawn().during(&running)?;

        let started = Instant::now();
        let status = loop {
            if let Some(status) = child.try_wait().during(&running)? {
                break status;
            } else if started.elapsed() > TIME_LIMIT {
                child.kill().and_then(|()| child.wait()).during(&running)?;
                refuse!(Failed, "it took over {} s", TIME_LIMIT.as_secs());
            }
            std::thread::sleep(Duration::from_millis(10));
        };
        output.rewind().during(&running)?;
        let text = std::io::read_to_string(output.take(200)).during(&running)?;
        match number::exact(text.trim()) {
            _ if !status.success() => refuse!(Failed, "it ended with {status}"),
            Some(number) if (Decimal::ZERO..=MAX_NUMBER.into()).contains(&number) => Ok(number),
            _ => refuse!(Failed, "it printed {text:?}, not a number from 0 to 10^18"),
        }
    }
}
