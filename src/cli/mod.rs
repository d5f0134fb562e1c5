//! The command line. Results go to standard output, progress and errors to standard error.

mod access;
mod asking;
mod backups;
mod billing;
mod books;
mod catalog;
mod check;
mod checklist;
mod clients;
mod commands;
mod context;
mod database;
mod debits;
mod documents;
mod estimate;
mod evidence;
mod help;
mod import;
mod init;
mod jobs;
mod man_pages;
mod mistakes;
mod operations;
mod payments;
mod policies;
mod projects;
mod quotes;
mod reports;
mod serve;
mod settings;
mod starter_plans;
mod users;

use std::io::{self, Write};
use std::path::PathBuf;
use std::process::ExitCode;

use clap::{CommandFactory, FromArgMatches, Parser, Subcommand};
use clap_complete::Shell;
use tracing_appender::non_blocking::WorkerGuard;

use crate::db::cluster;
use crate::offline::exit::exit_status;
use crate::offline::standalone::Standalone;
use crate::runtime::logs;
use crate::startup::config::Target;
use crate::values::clock::Clock;
use crate::values::error::{During, Result};
use crate::{api, web};
use commands::Command;
use context::Context;

/// Billing for cloud and hosting providers
#[derive(Parser)]
#[command(name = "tarifa", version, max_term_width = 110)]
struct Arguments {
    /// Work on the database that `tarifa demo` loaded
    #[arg(long, global = true, display_order = 900)]
    demo: bool,
    #[command(subcommand)]
    command: AnyCommand,
}

#[derive(Subcommand)]
enum AnyCommand {
    #[command(flatten)]
    OnInstallation(Box<Command>),
    #[command(flatten)]
    Standalone(Standalone),
    /// Print a shell's completions for these commands
    Completions { shell: Shell },
    /// Write these commands' man pages to a folder
    ManPages { folder: PathBuf },
    /// List the routes that `serve` mounts
    #[command(hide = true)]
    Routes,
    #[command(name = cluster::WATCH_COMMAND, hide = true)]
    WatchCluster { folder: PathBuf },
}

/// Runs the `tarifa` command with this process's arguments and environment.
pub fn run() -> ExitCode {
    // The help is put together only when it may be shown.
    let arguments = Arguments::try_parse().unwrap_or_else(|_| {
        let matches = help::grouped(help::with_examples(Arguments::command())).get_matches();
        Arguments::from_arg_matches(&matches).unwrap_or_else(|error| error.exit())
    });
    exit_status(dispatch(arguments))
}

fn dispatch(Arguments { demo, command }: Arguments) -> Result<()> {
    match command {
        AnyCommand::Standalone(command) => command.run(),
        AnyCommand::WatchCluster { folder } => cluster::watch(&folder),
        AnyCommand::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Arguments::command(), "tarifa", &mut script);
            io::stdout().write_all(&script).during("cannot write the completions")
        }
        AnyCommand::ManPages { folder } => man_pages::write(Arguments::command(), &folder)
            .during(format!("cannot write to {}", folder.display())),
        AnyCommand::Routes => {
            let routes = [web::all_routes(), api::all_routes()].concat();
            routes.iter().for_each(|route| println!("{} {}", route.method, route.uri.path()));
            Ok(())
        }
        AnyCommand::OnInstallation(command) => {
            let target =
                if demo || matches!(*command, Command::Demo(_)) { Target::Demo } else { Target::Real };
            let context = Context::new(target)?;
            let _log = start_log(&context, matches!(*command, Command::Demo(_) | Command::Serve(_)))?;
            command.run(&context)
        }
    }
}

fn start_log(context: &Context, is_server: bool) -> Result<Option<WorkerGuard>> {
    let serving = context.config.serving()?;
    let guard = is_server.then(|| logs::start_for_server(serving.log_format, serving.log_level));
    if !is_server {
        logs::start_for_command();
    }
    if let Clock::Fixed(instant) = context.config.clock {
        tracing::warn!("{} stops the clock at {instant}", context.config.settings.named("clock"));
    }
    Ok(guard)
}
