//! The command line. Results go to standard output, progress and errors to standard error.

mod access;
mod billing;
mod catalog;
mod check;
mod clients;
mod context;
mod database;
mod documents;
mod estimate;
mod evidence;
mod import;
mod jobs;
mod mistakes;
mod moving_in;
mod payments;
mod policies;
mod serve;
mod services;
mod webhooks;

use std::path::PathBuf;
use std::process::ExitCode;

use clap::{Parser, Subcommand};

use crate::config::Target;
use crate::error::Result;
use crate::standalone::{self, Standalone};
use crate::{api, cluster, web};
use context::Context;

const AFTER_HELP: &str = "\
A first invoice:
  tarifa catalog apply catalog.yaml
  tarifa import clients clients.csv      (then services, sessions and transfers)
  tarifa close --until 2026-04-01
  tarifa report invoices

Environment:
  DATABASE_URL     A PostgreSQL database to use. Without it, Tarifa runs a private one.
  TARIFA_DATA_DIR  Where the private database lives. Default: `tarifa` in your data folder.

Exit status: 0 done, 1 refused or failed, 2 wrong usage.";

/// Billing for cloud and hosting providers
#[derive(Parser)]
#[command(name = "tarifa", version, after_help = AFTER_HELP, max_term_width = 110)]
struct Arguments {
    /// Work on the database that `tarifa demo` loaded
    #[arg(long, global = true, display_order = 900)]
    demo: bool,
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    Demo(serve::Demo),
    Serve(serve::Serve),
    /// State prices and settings
    #[command(subcommand)]
    Catalog(catalog::Catalog),
    /// Try a pricing policy
    #[command(subcommand)]
    Policy(policies::Policy),
    Backtest(catalog::Backtest),
    Import(import::Import),
    Close(billing::Close),
    Bill(billing::Bill),
    Release(billing::Release),
    Invoice(documents::Invoice),
    Evidence(evidence::Evidence),
    Estimate(estimate::Estimate),
    Credit(documents::Credit),
    Charge(documents::Charge),
    /// Match bank receipts, charge cards and refund
    #[command(subcommand)]
    Payment(payments::Payment),
    Grant(payments::Grant),
    WriteOff(payments::WriteOff),
    Export(documents::Export),
    /// Manage read-only database logins for psql or a BI tool
    #[command(subcommand)]
    Accountant(database::Accountant),
    /// Run or retry background work
    #[command(subcommand)]
    Jobs(jobs::Jobs),
    Check(check::Check),
    Distribute(database::Distribute),
    Report(database::Report),
    Sql(database::Sql),
    Resize(services::Resize),
    Cancel(services::Cancel),
    Amend(mistakes::Amend),
    Void(mistakes::Void),
    /// Change a client
    #[command(subcommand)]
    Client(clients::Client),
    /// Set someone's password
    #[command(subcommand)]
    Password(access::Password),
    /// Add staff
    #[command(subcommand)]
    Staff(access::Staff),
    /// Create and revoke API keys
    #[command(subcommand)]
    Keys(access::Keys),
    /// Tell your platform about orders, suspensions and invoices
    #[command(subcommand)]
    Webhooks(webhooks::Webhooks),
    NextNumber(moving_in::NextNumber),
    /// Run beside another billing system, with nothing sent to clients
    #[command(subcommand)]
    Rehearsal(moving_in::Rehearsal),
    #[command(flatten)]
    Standalone(Standalone),
    /// List the routes that `serve` mounts
    #[command(hide = true)]
    Routes,
    Database(database::Hold),
    #[command(name = cluster::WATCH_COMMAND, hide = true)]
    WatchCluster {
        folder: PathBuf,
    },
}

impl Command {
    /// Anything but what only reads, or only does what the schedule would.
    fn is_audited(&self) -> bool {
        !matches!(
            self,
            Self::Bill(_)
                | Self::Check(_)
                | Self::Report(_)
                | Self::Invoice(_)
                | Self::Export(_)
                | Self::Estimate(_)
                | Self::Evidence(evidence::Evidence { rotate_key: false, .. })
                | Self::Policy(_)
                | Self::Backtest(_)
                | Self::Keys(access::Keys::List)
                | Self::Webhooks(webhooks::Webhooks::List)
                | Self::Catalog(catalog::Catalog::Export { .. })
                | Self::Jobs(jobs::Jobs::Run)
                | Self::Close(billing::Close { dry_run: true, .. })
                | Self::Catalog(catalog::Catalog::Apply { dry_run: true, .. })
        )
    }
}

/// Runs the `tarifa` command with this process's arguments and environment.
pub fn run() -> ExitCode {
    standalone::exit_status(dispatch(Arguments::parse()))
}

fn dispatch(Arguments { demo, command }: Arguments) -> Result<()> {
    let context = Context::new(if demo { Target::Demo } else { Target::Real }, command.is_audited())?;
    match command {
        Command::Demo(command) => command.run(&context),
        Command::Serve(command) => command.run(&context),
        Command::Catalog(command) => command.run(&context),
        Command::Policy(command) => command.run(&context),
        Command::Backtest(command) => command.run(&context),
        Command::Standalone(command) => command.run(),
        Command::Evidence(command) => command.run(&context),
        Command::Estimate(command) => command.run(&context),
        Command::Import(command) => command.run(&context),
        Command::Close(command) => command.run(&context),
        Command::Bill(command) => command.run(&context),
        Command::Release(command) => command.run(&context),
        Command::Invoice(command) => command.run(&context),
        Command::Credit(command) => command.run(&context),
        Command::Charge(command) => command.run(&context),
        Command::Payment(command) => command.run(&context),
        Command::Grant(command) => command.run(&context),
        Command::WriteOff(command) => command.run(&context),
        Command::Export(command) => command.run(&context),
        Command::Accountant(command) => command.run(&context),
        Command::Jobs(command) => command.run(&context),
        Command::Check(command) => command.run(&context),
        Command::Distribute(command) => command.run(&context),
        Command::Report(command) => command.run(&context),
        Command::Sql(command) => command.run(&context),
        Command::Resize(command) => command.run(&context),
        Command::Cancel(command) => command.run(&context),
        Command::Amend(command) => command.run(&context),
        Command::Void(command) => command.run(&context),
        Command::Client(command) => command.run(&context),
        Command::Password(command) => command.run(&context),
        Command::Staff(command) => command.run(&context),
        Command::Webhooks(command) => command.run(&context),
        Command::Keys(command) => command.run(&context),
        Command::NextNumber(command) => command.run(&context),
        Command::Rehearsal(command) => command.run(&context),
        Command::Routes => {
            [web::all_routes(), api::all_routes()]
                .concat()
                .iter()
                .for_each(|route| println!("{} {}", route.method, route.uri));
            Ok(())
        }
        Command::Database(command) => command.run(&context),
        Command::WatchCluster { folder } => cluster::watch(&folder),
    }
}
