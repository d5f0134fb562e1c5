//! What every command needs: the database, the time, output and progress.

use std::io::{self, BufWriter, IsTerminal, Stdout};
use std::time::Duration;

use chrono::NaiveDate;
use diesel::PgConnection;
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use nix::unistd::{Uid, User};
use rust_decimal::Decimal;

use crate::db::{Address, local_time, replica};
use crate::domain::access::audit;
use crate::offline::standalone::unless_unread;
use crate::outside::typeset;
use crate::startup::config::{Config, Target};
use crate::values::clock::Instant;
use crate::values::error::{During, Result, refuse};
use crate::values::moment::Moment;
use crate::values::tabular::write::{Format, Record, Shape, headings, write_table};
use crate::values::tabular::{Kind, Value};
use crate::workflows::Setup;

pub struct Context {
    pub config: Config,
    pub target: Target,
    is_audited: bool,
}

impl Context {
    pub fn new(target: Target, is_audited: bool) -> Result<Self> {
        let config = Config::load(target)?;
        config.font_dir()?.into_iter().for_each(typeset::borrow_fonts_from);
        Ok(Self { config, target, is_audited })
    }

    pub fn now(&self) -> Instant {
        self.config.clock.now()
    }

    pub fn setup(&self) -> Result<Setup> {
        self.config.setup(self.target)
    }

    pub fn with_database<T>(&self, work: impl FnOnce(&mut PgConnection) -> Result<T>) -> Result<T> {
        let (_database, mut connection) = self.config.open_database(self.target)?;
        let outcome = work(&mut connection)?;
        self.audit_command(&mut connection)?;
        Ok(outcome)
    }

    /// For work that commits as it goes, and so may have changed something though it fails.
    pub fn with_database_in_steps<T>(
        &self,
        work: impl FnOnce(&mut PgConnection, &Address) -> Result<T>,
    ) -> Result<T> {
        let (database, mut connection) = self.config.open_database(self.target)?;
        self.audit_command(&mut connection)?;
        work(&mut connection, &database.address)
    }

    fn audit_command(&self, connection: &mut PgConnection) -> Result<()> {
        let words = std::env::args_os().skip(1).map(|word| word.to_string_lossy().into_owned());
        match &words.filter(|word| word != "--demo").collect::<Vec<_>>()[..] {
            [action, details @ ..] if self.is_audited => self.audit(connection, action, &details.join(" ")),
            _ => Ok(()),
        }
    }

    pub fn audit(&self, connection: &mut PgConnection, action: &str, details: &str) -> Result<()> {
        let user = User::from_uid(Uid::current()).during("cannot look up the user")?;
        let name = std::env::var("SUDO_USER").ok().or(user.map(|user| user.name));
        let (at, actor) = (self.now(), &name.unwrap_or(Uid::current().to_string()));
        audit::record(
            connection,
            audit::Change { at, actor, channel: "command line", action, details, form_key: None },
        )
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

/// Parses an argument under the same limits as its column in a file.
pub fn number_of(kind: Kind) -> impl Fn(&str) -> Result<Decimal, String> + Clone + Send + Sync {
    move |text| kind.read_number(text)
}

pub fn date(text: &str) -> Result<NaiveDate, String> {
    text.parse().map_err(|_| "it must be a date, such as 2026-04-01".into())
}

/// Parses a reason or a name, which must say something.
pub fn some_text(text: &str) -> Result<String, String> {
    match Kind::Text.read_argument(text)? {
        Value::Text(text) if !text.is_empty() => Ok(text),
        _ => Err("it cannot be empty".into()),
    }
}
