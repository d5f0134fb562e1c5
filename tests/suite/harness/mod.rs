//! Runs the binary as a user would, with a clock that the test sets.

mod database;
mod site;

use std::cell::RefCell;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Output, Stdio};

pub use database::Database;
pub use site::Site;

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

pub struct Tarifa {
    pub database: Database,
    clock: RefCell<String>,
}

pub fn case_folder(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/cases").join(name)
}

pub fn text(bytes: &[u8]) -> String {
    String::from_utf8_lossy(bytes).into_owned()
}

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

impl Tarifa {
    pub fn empty() -> Self {
        Self { database: Database::new(), clock: RefCell::new("2026-12-01T12:00:00Z".into()) }
    }

    /// [`CATALOG`] in euros and UTC, and the client [`ANA`].
    pub fn new() -> Self {
        Self::with_settings("currency: EUR")
    }

    pub fn with_settings(settings: &str) -> Self {
        let tarifa = Self::empty();
        tarifa.apply(&format!("{settings}{CATALOG}"));
        tarifa.import("clients", &format!("email,name,country\n{ANA},Ana Reis,PT"));
        tarifa
    }

    pub fn set_clock(&self, instant: &str) {
        self.clock.replace(instant.into());
    }

    pub fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(BINARY);
        command
            .args(shlex::split(arguments).unwrap())
            .env("DATABASE_URL", &self.database.address)
            .env("TARIFA_CLOCK", &*self.clock.borrow());
        command
    }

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

    /// A VPS of Ana's that costs 0.01 an hour and nothing else.
    pub fn add_vps(&self, name: &str, started_at: &str) {
        let header = "ref,client,kind,city,started_at,disk_type,tariff,capacity_gb,vcpus,ram_gb,os";
        self.import(
            "services",
            &format!("{header}\n{name},{ANA},vps,Porto,{started_at},free,free,0,1,1,debian"),
        );
    }

    /// Storage that costs 1.00 a month for each GB, 0.10 for each GB written and 0.02 for each over 1 TB.
    pub fn add_storage(&self, name: &str, client: &str, started_at: &str, capacity_gb: &str) {
        let header = "ref,client,kind,city,started_at,disk_type,tariff,capacity_gb";
        self.import(
            "services",
            &format!("{header}\n{name},{client},storage,Porto,{started_at},ssd,metered,{capacity_gb}"),
        );
    }

    pub fn add_session(&self, service: &str, opened_at: &str, closed_at: &str) {
        self.import("sessions", &format!("service,opened_at,closed_at\n{service},{opened_at},{closed_at}"));
    }

    pub fn add_write(&self, id: &str, service: &str, at: &str, gigabytes: u64) {
        self.import(
            "transfers",
            &format!("id,service,at,direction,bytes\n{id},{service},{at},write,{gigabytes}000000000"),
        );
    }

    #[track_caller]
    pub fn close(&self, until: &str) -> String {
        self.run(&format!("close --until {until}"))
    }

    /// Each row's values, joined by spaces.
    #[track_caller]
    pub fn rows(&self, query: &str) -> Vec<String> {
        self.database.rows(query)
    }

    /// All that was billed, corrections included, by period and kind.
    pub fn billed(&self) -> Vec<String> {
        self.rows(
            "SELECT period_start, kind, sum(amount) FROM reports.invoice_lines
            GROUP BY 1, 2 HAVING sum(amount) <> 0 ORDER BY 1, 2",
        )
    }

    /// Each document's number, period end and total, in order of issue.
    pub fn documents(&self) -> Vec<String> {
        self.rows("SELECT number, period_end, total FROM invoices ORDER BY id")
    }
}
