//! What every command needs: the database, the time, output and progress.

use std::io::{self, BufWriter, IsTerminal, Stdout};
use std::time::Duration;

use chrono::NaiveDate;
use diesel::PgConnection;
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use nix::unistd::{Uid, User};

use crate::actions::{Action, Actor, Channel, Request, Runner};
use crate::db::{local_time, replica};
use crate::domain::access::audit;
use crate::offline::exit::unless_unread;
use crate::outside::typeset;
use crate::startup::config::{Config, Target};
use crate::values::clock::Instant;
use crate::values::error::{During, Result, refuse};
use crate::values::moment::Moment;
use crate::values::refusal::Refusal;
use crate::values::tabular::write::{Format, Record, Shape, headings, write_table};
use crate::workflows::Setup;

pub struct Context {
    pub config: Config,
    pub target: Target,
}

impl Context {
    pub fn new(target: Target) -> Result<Self> {
        let config = Config::load(target)?;
        config.font_dir()?.into_iter().for_each(typeset::borrow_fonts_from);
        Ok(Self { config, target })
    }

    pub fn now(&self) -> Instant {
        self.config.clock.now()
    }

    pub fn setup(&self) -> Result<Setup> {
        self.config.setup(self.target)
    }

    pub fn with_database<T>(&self, work: impl FnOnce(&mut PgConnection) -> Result<T>) -> Result<T> {
        let (_database, mut connection) = self.config.open_database(self.target)?;
        work(&mut connection)
    }

    pub fn perform<A: Action>(&self, action: A) -> Result<A::Output> {
        self.with_database(|connection| self.perform_on(connection, action))
    }

    /// For an action whose result says nothing that its command did not.
    pub fn record<A: Action>(&self, action: A) -> Result<()> {
        self.perform(action).map(|_| eprintln!("Recorded."))
    }

    pub fn perform_on<A: Action>(&self, connection: &mut PgConnection, action: A) -> Result<A::Output> {
        self.try_or_perform(connection, action, false)
    }

    pub fn try_or_perform<A: Action>(
        &self,
        db: &mut PgConnection,
        action: A,
        is_dry_run: bool,
    ) -> Result<A::Output> {
        let mut words = std::env::args_os()
            .skip(1)
            .map(|word| word.to_string_lossy().into_owned())
            .filter(|word| word != "--demo");
        let request = &Request::new(
            Channel::CommandLine,
            words.next().unwrap_or_default(),
            Vec::from_iter(words).join(" "),
        );
        let (setup, actor) = (self.setup(), &Actor::Operator { name: operator()? });
        let setup = setup.as_ref().map_err(|error| Refusal::BadSetting { cause: error.to_string() });
        let runner = Runner { db, setup, now: self.now(), actor, request };
        if is_dry_run { runner.preview(action) } else { runner.perform(action) }
    }

    /// For a backup and a restore, which are the only commands that no transaction of Tarifa's can hold.
    pub fn audit(&self, connection: &mut PgConnection, action: &str, details: &str) -> Result<()> {
        let line = audit::Line {
            at: self.now(),
            actor: operator()?,
            channel: Channel::CommandLine.into(),
            action: action.into(),
            details: details.into(),
            ..audit::Line::default()
        };
        audit::record(connection, line)
    }

    /// For what only reads reports.
    pub fn with_replica<T>(&self, work: impl FnOnce(&mut PgConnection) -> Result<T>) -> Result<T> {
        self.with_database(|primary| {
            let mut replica = replica::caught_up(primary, self.config.replica(self.target)?.as_ref())?;
            work(replica.as_mut().unwrap_or(primary))
        })
    }

    pub fn instant_or_now(&self, connection: &mut PgConnection, moment: Option<Moment>) -> Result<Instant> {
        moment.map_or(Ok(self.now()), |moment| local_time::resolve(connection, moment))
    }
}

/// The name of whoever ran the command, even through sudo.
fn operator() -> Result<String> {
    let user = User::from_uid(Uid::current()).during("cannot look up the user")?;
    Ok(std::env::var("SUDO_USER").ok().or(user.map(|user| user.name)).unwrap_or(Uid::current().to_string()))
}

/// Draws on standard error, and only where that is a terminal.
pub fn progress_bar(message: &'static str) -> ProgressBar {
    let style = ProgressStyle::with_template("{spinner} {msg:9} [{bar:40}] {percent:>3}%  {elapsed}");
    let style = style.expect("the template is valid").progress_chars("=> ");
    let bar =
        ProgressBar::new(1).with_style(style).with_message(message).with_finish(ProgressFinish::AndClear);
    bar.enable_steady_tick(Duration::from_millis(120));
    bar
}

pub fn output(is_binary: bool) -> Result<BufWriter<Stdout>> {
    if is_binary && io::stdout().is_terminal() {
        refuse!(Failed, "this format is not text: send it to a file with `> FILE`");
    }
    Ok(BufWriter::new(io::stdout()))
}

pub fn print_table(
    format: Format,
    columns: &[(&str, Shape)],
    records: impl IntoIterator<Item = Record>,
) -> Result<()> {
    let out = &mut output(format == Format::Xlsx)?;
    // The command may still have a verdict to give.
    unless_unread(write_table(format, &headings(columns), records.into_iter().map(Ok), out))
}

/// "1 session", "2 sessions".
pub fn counted(count: impl Into<i128>, noun: &str) -> String {
    let count = count.into();
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

pub fn date(text: &str) -> Result<NaiveDate, String> {
    text.parse().map_err(|_| "it must be a date, such as 2026-04-01".into())
}
