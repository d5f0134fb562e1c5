//! The commands that a customer runs, which need no database. Without the `server` feature they are the program.

use std::io;
use std::path::{Path, PathBuf};

use clap::{Args, Subcommand};

use crate::offline::agent;
use crate::offline::exit::unless_unread;
use crate::offline::verify::reconcile::{self, OwnRecords};
use crate::offline::verify::{Evidence, check, signature};
use crate::values::error::{Result, refuse};
use crate::values::tabular::ReadOptions;
use crate::values::tabular::write::{Format, Shape, headings, write_table};
use crate::values::text_file;

const MAX_EVIDENCE_BYTES: u64 = 4 << 30;

#[derive(Subcommand)]
pub enum Standalone {
    Verify(Box<Verify>),
    /// Measure this machine, and report it to a Tarifa server
    Agent {
        /// The agent's settings
        #[arg(long, value_name = "FILE", default_value = "/etc/tarifa/agent.yaml")]
        config: PathBuf,
    },
}

/// Check an invoice's evidence, with no database or network
///
/// It checks the signature and recomputes every line and total from the facts. Given your own records, it lists
/// each difference with its cost and likely cause. It exits with 1 where anything differs.
#[derive(Args)]
pub struct Verify {
    /// The evidence, or `-` for standard input
    file: PathBuf,
    /// The provider's public key, or a file of keys. Give it again for each older key
    #[arg(long, required = true)]
    key: Vec<String>,
    /// Your own: service, opened_at, [closed_at, vcpus, ram_gb]
    #[arg(long, value_name = "CSV")]
    sessions: Option<PathBuf>,
    /// Your own: service, at, direction, bytes, [id]
    #[arg(long, value_name = "CSV")]
    transfers: Option<PathBuf>,
    /// Your agent's spool folder, or any meter's events as JSON Lines
    #[arg(long, value_name = "PATH", visible_alias = "spool")]
    events: Option<PathBuf>,
    /// How the differences are written
    #[arg(long, value_enum, default_value_t)]
    format: Format,
    #[command(flatten)]
    options: ReadOptions,
}

impl Standalone {
    pub fn run(self) -> Result<()> {
        match self {
            Self::Verify(command) => command.run(),
            Self::Agent { config } => agent::run(&config),
        }
    }
}

impl Verify {
    fn run(self) -> Result<()> {
        let mut keys = String::new();
        for key in &self.key {
            keys += &if Path::new(key).is_file() {
                text_file::read(Path::new(key), 1 << 20)?
            } else {
                key.clone()
            };
            keys.push('\n');
        }
        let json = text_file::read(&self.file, MAX_EVIDENCE_BYTES)?;
        signature::check(&json, &keys)?;
        let evidence = Evidence::parse(&json)?;
        let verdict = check::recompute(&evidence)?;
        // Another format is for a program, which wants only the table on standard output.
        let say =
            |text: &str| if self.format == Format::Table { println!("{text}") } else { eprintln!("{text}") };
        say(&format!("The signature is good.\n{}", verdict.summary));
        if !verdict.faults.is_empty() {
            refuse!(
                BadEvidence,
                "{} does not follow from its facts:\n  {}",
                evidence.document.number,
                verdict.faults.join("\n  ")
            );
        }

        let events = self.events.map(|path| if path.is_dir() { path.join("sent.jsonl") } else { path });
        let own = OwnRecords {
            sessions: self.sessions.as_deref(),
            transfers: self.transfers.as_deref(),
            events: events.as_deref(),
        };
        if own.sessions.or(own.transfers).or(own.events).is_none() {
            return Ok(());
        }
        let differences = reconcile::compare(&evidence, &own, &self.options)?;
        if differences.is_empty() && self.format == Format::Table {
            say("Your records agree with it.");
            return Ok(());
        }
        let columns =
            reconcile::COLUMNS.map(|name| (name, if name == "cost" { Shape::Decimal } else { Shape::Text }));
        let records = differences.iter().map(|difference| Ok(difference.cells().map(Some).into()));
        unless_unread(write_table(self.format, &headings(&columns), records, &mut io::stdout()))?;
        match differences.len() {
            0 => Ok(()),
            count => refuse!(
                BadEvidence,
                "differences from your records: {count}; a positive cost is what you were charged more"
            ),
        }
    }
}

/// Runs the `tarifa` command with this process's arguments and environment.
#[cfg(not(feature = "server"))]
pub fn run() -> std::process::ExitCode {
    /// Checks Tarifa's bills, and meters a machine for it
    #[derive(clap::Parser)]
    #[command(name = "tarifa", version, max_term_width = 110)]
    struct Arguments {
        #[command(subcommand)]
        command: Standalone,
    }

    super::exit::exit_status(<Arguments as clap::Parser>::parse().command.run())
}
