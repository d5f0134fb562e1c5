//! `tarifa agent`: measures the machine that it runs on, and reports records. It needs no database.

mod machine;
mod probes;
mod sending;
mod settings;
mod spool;
mod tally;

use std::path::Path;
use std::thread;

use chrono::{DurationRound, TimeDelta};

use crate::values::clock::{Clock, Instant};
use crate::values::error::Result;
use machine::Machine;
use probes::Probe;
use sending::Server;
use settings::Settings;
use spool::Spool;

/// Runs until it is ended. What it has measured is on disk after each sample, so any end is safe.
pub fn run(settings_file: &Path) -> Result<()> {
    let settings = Settings::read(settings_file)?;
    let (mut spool, mut machine) = (Spool::open(&settings.spool)?, Machine::new(&settings)?);
    let server = Server::new(&settings);
    server.introduce(&settings);

    let mut since = Clock::System.now();
    // Only counters need a first reading. Any other probe may report a value only once, which would then be lost.
    spool.state.tally.start_counting(&measure(
        &mut machine,
        settings.probes.iter().filter(|(_, probe)| probe.is_counter()),
    ));
    loop {
        let tick = sleep_until_next(settings.sample_interval());
        let sample = measure(&mut machine, settings.probes.iter());
        let finished = spool.state.tally.add(&sample, since..tick, settings.report_interval());
        spool.state.unsent.extend(finished);
        since = tick;
        // A full disk or a dead server stops nothing: both are tried again after the next sample.
        if let Err(error) = spool.save().and_then(|()| server.send_unsent(&mut spool)) {
            eprintln!("warning: {error}; records that wait: {}", spool.state.unsent.len());
        }
    }
}

fn measure<'a>(
    machine: &mut Machine,
    probes: impl Iterator<Item = (&'a String, &'a Probe)>,
) -> tally::Sample {
    let mut sample = machine.sample();
    sample.readings.extend(probes::run_all(probes));
    sample
}

/// Wakes at the next whole multiple of the interval, and gives that instant.
fn sleep_until_next(interval: TimeDelta) -> Instant {
    let now = Clock::System.now();
    let tick = now.duration_trunc(interval).unwrap_or(now) + interval;
    // A little longer, so that waking early cannot give one instant twice.
    thread::sleep((tick - now + TimeDelta::milliseconds(5)).to_std().unwrap_or_default());
    tick
}
