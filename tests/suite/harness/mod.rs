//! Runs the binary as a user would, with a clock that the test sets.

mod api;
pub mod camt;
mod database;
mod evidence;
pub mod fake_stripe;
mod files;
mod mail;
mod page;
mod sign_ins;
mod site;
mod steps;

use std::cell::RefCell;
use std::collections::HashMap;
use std::ffi::OsStr;
use std::io::Write;
use std::process::{Child, Command, Output, Stdio};

pub use api::{Api, event};
use chrono::{DateTime, TimeDelta, Utc};
pub use database::Database;
pub use files::{case_folder, files_in, project_path};
pub use page::{Page, accepted};
pub use sign_ins::{PASSWORD, admin, serve_with_password, with_staff};
pub use site::{Site, Visitor};

pub const BINARY: &str = env!("CARGO_BIN_EXE_tarifa");
pub const ANA: &str = "ana@example.com";

/// One price for each formula, round enough to check by hand.
pub const CATALOG: &str = "
effective_from: 2020-01-01
cities:
  Porto: {country: PT}
  Oslo: {country: NO, regional_fee: 3}
disk_types:
  free: {}
  ssd: {per_gb_month: 1, per_gb_written: 0.10}
tariffs:
  free: {}
  metered: {included_tb: 1, per_extra_gb: 0.02}
vps: {per_vcpu_hour: 0.01}
gpus:
  t4: {hourly: 0.35}
operating_systems:
  debian: {}
backends:
  python: {hourly: 0.01}
";

/// One installation. Its other methods are in this folder's other files, by topic.
pub struct Tarifa {
    pub database: Database,
    pub data_dir: tempfile::TempDir,
    settings: RefCell<HashMap<&'static str, String>>,
}

/// The program gets none of the developer's own settings, which could name a real gateway or mail server.
pub fn isolated(program: impl AsRef<OsStr>) -> Command {
    let needed = ["PATH", "HOME", "TMPDIR", "LD_LIBRARY_PATH", "TARIFA_POSTGRES_BIN"];
    let mut command = Command::new(program);
    command.env_clear().envs(needed.into_iter().filter_map(|name| Some((name, std::env::var_os(name)?))));
    command
}

pub fn text(bytes: &[u8]) -> String {
    String::from_utf8_lossy(bytes).into_owned()
}

/// Runs a command to its end, with this as its standard input.
pub fn finish(command: &mut Command, input: &[u8]) -> Output {
    let mut child = start(command);
    // A command that refuses early closes its input unread.
    let _ = child.stdin.take().unwrap().write_all(input);
    child.wait_with_output().unwrap()
}

pub fn start(command: &mut Command) -> Child {
    command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap()
}

#[track_caller]
pub fn succeeded(output: Output) -> String {
    assert!(output.status.success(), "{}", text(&output.stderr));
    text(&output.stdout)
}

#[track_caller]
pub fn assert_refused(output: Output, expected: &str) {
    let message = text(&output.stderr);
    assert_eq!(output.status.code(), Some(1), "{message}{}", text(&output.stdout));
    assert!(message.contains(expected), "expected {expected:?} in: {message}");
}

/// The seeds that a property test runs: its usual number of them, or as many as `TARIFA_TEST_SEEDS` says.
pub fn seeds(usual: u64) -> std::ops::Range<u64> {
    0..std::env::var("TARIFA_TEST_SEEDS").map_or(usual, |count| count.parse().unwrap())
}

/// Polls for something that another process does.
#[track_caller]
pub fn eventually(mut has_happened: impl FnMut() -> bool) {
    for _ in 0..3000 {
        if has_happened() {
            return;
        }
        std::thread::sleep(std::time::Duration::from_millis(20));
    }
    panic!("it did not happen within a minute");
}

/// Answers HTTP on loopback with JSON, until the tests end. Gives its address.
pub fn stub_server(
    answer: impl Fn(&tiny_http::Request, &str) -> (u16, serde_json::Value) + Send + 'static,
) -> String {
    let server = tiny_http::Server::http("127.0.0.1:0").unwrap();
    let address = format!("http://{}", server.server_addr());
    std::thread::spawn(move || {
        for mut request in server.incoming_requests() {
            let body = std::io::read_to_string(request.as_reader()).unwrap();
            let (status, reply) = answer(&request, &body);
            let _ =
                request.respond(tiny_http::Response::from_string(reply.to_string()).with_status_code(status));
        }
    });
    address
}

impl Tarifa {
    /// Has the schema, but no catalog and no client.
    pub fn empty() -> Self {
        Self::on(Database::new())
    }

    pub fn on(database: Database) -> Self {
        let tarifa = Self { database, data_dir: tempfile::tempdir().unwrap(), settings: RefCell::default() };
        tarifa.set_clock("2026-12-01T12:00:00Z");
        tarifa
    }

    /// An installation with the same settings and clock, on another database.
    pub fn beside(&self, database: Database) -> Self {
        Self { settings: self.settings.clone(), ..Self::on(database) }
    }

    /// [`CATALOG`] in euros and UTC, and the client [`ANA`].
    pub fn new() -> Self {
        Self::with_settings("currency: EUR")
    }

    pub fn with_settings(settings: &str) -> Self {
        Self::prepared(settings, |tarifa| {
            tarifa.apply(&format!("{settings}{CATALOG}"));
            tarifa.import("clients", &format!("email,name,country\n{ANA},Ana Reis,PT"));
        })
    }

    /// Runs on a copy of the database that `set_up` leaves. Tests that give the same `key` share one run of it.
    pub fn prepared(key: &str, set_up: impl FnOnce(&Self)) -> Self {
        Self::on(Database::prepared(key, || {
            let original = Self::empty();
            set_up(&original);
            original.database
        }))
    }

    pub fn set(&self, variable: &'static str, value: &str) {
        self.settings.borrow_mut().insert(variable, value.into());
    }

    pub fn set_clock(&self, instant: &str) {
        self.set("TARIFA_CLOCK", instant);
    }

    pub fn now(&self) -> DateTime<Utc> {
        self.settings.borrow()["TARIFA_CLOCK"].parse().unwrap()
    }

    pub fn pass_hours(&self, hours: i64) {
        self.set_clock(&(self.now() + TimeDelta::hours(hours)).to_rfc3339());
    }

    pub fn command(&self, arguments: &str) -> Command {
        let mut command = isolated(BINARY);
        command
            .args(shlex::split(arguments).unwrap())
            .env("DATABASE_URL", &self.database.address)
            .env("TARIFA_DATA_DIR", self.data_dir.path())
            .envs(&*self.settings.borrow());
        command
    }

    /// Runs a command that may fail. `run` and `refuses` assert how it ends.
    pub fn attempt(&self, arguments: &str, input: impl AsRef<[u8]>) -> Output {
        finish(&mut self.command(arguments), input.as_ref())
    }

    #[track_caller]
    pub fn run(&self, arguments: &str) -> String {
        succeeded(self.attempt(arguments, ""))
    }

    #[track_caller]
    pub fn refuses(&self, arguments: &str, input: &str, expected: &str) {
        assert_refused(self.attempt(arguments, input), expected);
    }

    #[track_caller]
    pub fn apply(&self, yaml: &str) -> String {
        succeeded(self.attempt("catalog apply -", yaml))
    }

    #[track_caller]
    pub fn import(&self, kind: &str, table: &str) -> String {
        succeeded(self.attempt(&format!("import {kind} -"), table))
    }
}
