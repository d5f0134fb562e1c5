//! The agent's folder: `state.json` holds all that is unsent, `sent.jsonl` the events that the server has, and
//! `refused.jsonl` those that it will never take.

use std::fs::{self, File};
use std::io::{ErrorKind, Write};
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::tally::{Record, Tally};
use crate::values::error::{During, Result, refusal, refuse};

#[derive(Default, Serialize, Deserialize)]
pub struct State {
    pub tally: Tally,
    pub unsent: Vec<Record>,
}

pub struct Spool {
    pub state: State,
    path: PathBuf,
    /// Locked, so that a second agent cannot count the same machine into it.
    folder: File,
}

impl Spool {
    pub fn open(path: &Path) -> Result<Self> {
        let opening = format!("cannot open the spool {}", path.display());
        let folder = fs::create_dir_all(path).and_then(|()| File::open(path)).during(&opening)?;
        if folder.try_lock().is_err() {
            refuse!(Failed, "another agent is using {}", path.display());
        }
        let state = match fs::read(path.join("state.json")) {
            Err(cause) if cause.kind() == ErrorKind::NotFound => State::default(),
            json => serde_json::from_slice(&json.during(&opening)?)
                .map_err(|cause| refusal!(Failed, "{opening}: state.json is damaged: {cause}"))?,
        };
        let spool = Self { state, path: path.into(), folder };
        spool.save().map(|()| spool)
    }

    /// Replaces the state whole, so that a crash leaves the old one or the new.
    pub fn save(&self) -> Result<()> {
        let save = || {
            let mut draft = File::create(self.path.join("state.new"))?;
            draft.write_all(&serde_json::to_vec(&self.state)?)?;
            draft.sync_all()?;
            fs::rename(self.path.join("state.new"), self.path.join("state.json"))?;
            self.folder.sync_all()
        };
        save().during(format!("cannot write to the spool {}", self.path.display()))
    }

    /// Takes the oldest records off the spool, given the events that they were sent as.
    pub fn note_sent(&mut self, events: &[serde_json::Value]) -> Result<()> {
        self.move_to("sent.jsonl", events)
    }

    /// Takes the oldest record off the spool, and keeps its event with the server's answer.
    pub fn set_aside(&mut self, event: &serde_json::Value, cause: &str) -> Result<()> {
        self.move_to("refused.jsonl", &[serde_json::json!({ "cause": cause, "event": event })])
    }

    fn move_to(&mut self, name: &str, events: &[serde_json::Value]) -> Result<()> {
        let lines: String = events.iter().map(|event| format!("{event}\n")).collect();
        let log = File::options().create(true).append(true).open(self.path.join(name));
        log.and_then(|mut log| log.write_all(lines.as_bytes()).and_then(|()| log.sync_all()))
            .during(format!("cannot write {name}"))?;
        self.state.unsent.drain(..events.len());
        self.save()
    }
}
