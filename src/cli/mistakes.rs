use clap::{ArgGroup, Args, Subcommand, value_parser};

use super::context::{Context, some_text};
use super::services::change_service;
use crate::db::local_time::resolve;
use crate::domain::services::{self, changes};
use crate::domain::usage::{sessions, transfers, voiding};
use crate::values::error::Result;
use crate::values::kinds::Direction;
use crate::values::moment::Moment;

#[derive(Args)]
struct Mistake {
    #[arg(value_name = "REF")]
    service: String,
    /// Why; it is kept with the original
    #[arg(long, value_name = "TEXT", value_parser = some_text)]
    reason: String,
}

/// Replace a wrong fact. The original stays on record, and closed periods get a correction
#[derive(Args)]
pub struct Amend {
    #[command(subcommand)]
    fact: Amended,
}

#[derive(Subcommand)]
enum Amended {
    /// Move a session's opening or close, or take its close back
    #[command(group = ArgGroup::new("change").required(true).multiple(true))]
    Session {
        #[command(flatten)]
        mistake: Mistake,
        /// When the stored session opened
        #[arg(value_name = "OPENED_AT")]
        stored: Moment,
        #[arg(long, value_name = "TIME", group = "change")]
        opened_at: Option<Moment>,
        #[arg(long, value_name = "TIME", group = "change")]
        closed_at: Option<Moment>,
        /// It never closed
        #[arg(long, group = "change", conflicts_with = "closed_at")]
        still_open: bool,
    },
    /// Change a transfer's time, direction or size
    #[command(group = ArgGroup::new("change").required(true).multiple(true))]
    Transfer {
        #[command(flatten)]
        mistake: Mistake,
        id: String,
        #[arg(long, value_name = "TIME", group = "change")]
        at: Option<Moment>,
        #[arg(long, group = "change")]
        direction: Option<Direction>,
        #[arg(long, value_parser = value_parser!(i64).range(0..=transfers::MAX_BYTES), group = "change")]
        bytes: Option<i64>,
    },
    /// Move a cancellation
    Cancellation {
        #[command(flatten)]
        mistake: Mistake,
        #[arg(long, value_name = "TIME")]
        at: Moment,
    },
}

/// Stop a wrong fact from counting. It stays on record, and closed periods get a correction
#[derive(Args)]
pub struct Void {
    #[command(subcommand)]
    fact: Voided,
}

#[derive(Subcommand)]
enum Voided {
    /// The session opened at that time
    Session {
        #[command(flatten)]
        mistake: Mistake,
        opened_at: Moment,
    },
    /// The transfer with that id
    Transfer {
        #[command(flatten)]
        mistake: Mistake,
        id: String,
    },
    /// The event with that source and id: the one that counts, or else the first that is held
    Event {
        #[command(flatten)]
        mistake: Mistake,
        source: String,
        id: String,
        /// The one that is held, even where another with this id counts
        #[arg(long)]
        held: bool,
    },
    /// The resize at that time
    Resize {
        #[command(flatten)]
        mistake: Mistake,
        at: Moment,
    },
    /// The cancellation, so that the service carries on
    Cancellation(Mistake),
}

impl Amend {
    pub fn run(self, context: &Context) -> Result<()> {
        match self.fact {
            Amended::Session { mistake, stored, opened_at, closed_at, still_open } => {
                change_service(context, &mistake.service, |connection, service| {
                    let stored = resolve(connection, stored)?;
                    let opened_at = opened_at.map(|moment| resolve(connection, moment)).transpose()?;
                    let closed_at = closed_at.map(|moment| resolve(connection, moment)).transpose()?;
                    sessions::amend(connection, service, stored, &mistake.reason, context.now(), |session| {
                        session.opened_at = opened_at.unwrap_or(session.opened_at);
                        session.closed_at = closed_at.or(session.closed_at).filter(|_| !still_open);
                    })
                })
            }
            Amended::Transfer { mistake, id, at, direction, bytes } => {
                change_service(context, &mistake.service, |connection, service| {
                    let at = at.map(|moment| resolve(connection, moment)).transpose()?;
                    transfers::amend(connection, service, &id, &mistake.reason, context.now(), |transfer| {
                        transfer.at = at.unwrap_or(transfer.at);
                        transfer.bytes = bytes.unwrap_or(transfer.bytes);
                        transfer.direction = direction.unwrap_or(transfer.direction);
                    })
                })
            }
            Amended::Cancellation { mistake, at } => {
                change_service(context, &mistake.service, |connection, service| {
                    let at = resolve(connection, at)?;
                    changes::amend_cancellation(connection, service, at, &mistake.reason)
                })
            }
        }
    }
}

impl Void {
    pub fn run(self, context: &Context) -> Result<()> {
        match &self.fact {
            Voided::Session { mistake, opened_at } => {
                change_service(context, &mistake.service, |connection, service| {
                    let opened_at = resolve(connection, *opened_at)?;
                    sessions::void(connection, service, opened_at, &mistake.reason).map(drop)
                })
            }
            Voided::Transfer { mistake, id } => {
                change_service(context, &mistake.service, |connection, service| {
                    transfers::void(connection, service, id, &mistake.reason).map(drop)
                })
            }
            Voided::Event { mistake, source, id, held } => void_event(context, mistake, (source, id), *held),
            Voided::Resize { mistake, at } => {
                change_service(context, &mistake.service, |connection, service| {
                    let at = resolve(connection, *at)?;
                    changes::void_resize(connection, service, at, &mistake.reason)
                })
            }
            Voided::Cancellation(mistake) => {
                change_service(context, &mistake.service, |connection, service| {
                    changes::void_cancellation(connection, service, &mistake.reason)
                })
            }
        }
    }
}

/// A held event's subject need not be any service's ref.
fn void_event(context: &Context, mistake: &Mistake, name: (&str, &str), is_held: bool) -> Result<()> {
    let (Mistake { service, reason }, now) = (mistake, context.now());
    context.with_database(|connection| {
        if !is_held {
            let found = services::find(connection, service);
            match found.and_then(|service| voiding::void_accepted(connection, service, name, reason, now)) {
                Err(error) if error.is_not_found() => {}
                outcome => return outcome,
            }
        }
        let serial = voiding::find_held(connection, service, name)?;
        voiding::void_held(connection, serial, reason, now)
    })?;
    eprintln!("Recorded.");
    Ok(())
}
