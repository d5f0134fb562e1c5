use std::io;
use std::process::Command;

use clap::{Args, Subcommand};

use super::context::{Context, output, print_table};
use crate::cluster::programs;
use crate::db::{self, accountant, replica};
use crate::error::{During, Error, Result, refuse};
use crate::reports;
use crate::tabular::write::{Format, Shape};

/// Print one of the `reports` views, or list them
#[derive(Args)]
pub struct Report {
    /// Such as invoices or invoice_lines
    name: Option<String>,
    #[arg(long, value_enum, default_value_t)]
    format: Format,
}

impl Report {
    pub fn run(self, context: &Context) -> Result<()> {
        context.with_replica(|connection| match &self.name {
            Some(name) => reports::find(connection, name)?.write(
                connection,
                self.format,
                context.now(),
                &mut output(self.format == Format::Xlsx)?,
            ),
            None => print_table(
                self.format,
                &[("name", Shape::Text), ("description", Shape::Text)],
                reports::list(connection)?
                    .into_iter()
                    .map(|report| vec![Some(report.name), report.description]),
            ),
        })
    }
}

/// Run a query, or open psql, as the accountant: a role that can only read the `reports` views
#[derive(Args)]
pub struct Sql {
    /// Such as "SELECT client, sum(total) FROM invoices GROUP BY client". Without it, psql reads standard input
    query: Option<String>,
    /// Print CSV instead of a table
    #[arg(long)]
    csv: bool,
}

impl Sql {
    pub fn run(self, context: &Context) -> Result<()> {
        let mut psql = Command::new(programs::psql()?);
        let (database, mut connection) = context.config.open_database(context.target)?;
        let login = accountant::own_login(&mut connection)?;
        let replica = context.config.replica(context.target)?;
        let is_caught_up = replica::caught_up(&mut connection, replica.as_ref())?.is_some();
        let server = replica.as_ref().filter(|_| is_caught_up).unwrap_or(&database.address);
        let address = server.without_password().with("user", &login.role);
        db::connect(&address.with("password", &login.password)).map_err(|cause| {
            Error::Unavailable(format!(
                "{cause}\nThe server's pg_hba.conf must let {} sign in by password.",
                login.role
            ))
        })?;

        psql.args(["--dbname", address.as_str(), "--set=ON_ERROR_STOP=1"])
            .args(self.csv.then_some("--csv"))
            .env("PGPASSWORD", &login.password)
            .env("PGCLIENTENCODING", "UTF8");
        if let Some(query) = &self.query {
            psql.args(["--no-psqlrc", "--pset=pager=off", "--command", query]);
        }
        // Ctrl-C is psql's way to cancel a query, and must not take the private server from under it.
        let mut interrupt = nix::sys::signal::SigSet::empty();
        interrupt.add(nix::sys::signal::Signal::SIGINT);
        let mut child = psql.spawn().during("cannot run psql")?;
        interrupt.thread_block().during("cannot wait for psql")?;
        if !child.wait().during("cannot wait for psql")?.success() {
            refuse!("the query failed");
        }
        Ok(())
    }
}

/// Print the database's address, and keep it running for other programs until standard input ends
#[derive(Args)]
pub struct Hold;

impl Hold {
    pub fn run(self, context: &Context) -> Result<()> {
        let (database, connection) = context.config.open_database(context.target)?;
        drop(connection);
        println!("{}", database.address.without_password().as_str());
        eprintln!("The address works until you press Ctrl-D.");
        io::copy(&mut io::stdin(), &mut io::sink()).map(drop).during("cannot read standard input")
    }
}

/// Spread the usage events over the workers of a Citus cluster, by client
///
/// DATABASE_URL names the coordinator, which keeps everything else. Intake waits while the events are copied.
#[derive(Args)]
pub struct Distribute;

impl Distribute {
    pub fn run(self, context: &Context) -> Result<()> {
        let is_new = context.with_database(db::distribute)?;
        println!("The events are {} on the workers.", if is_new { "now" } else { "already" });
        Ok(())
    }
}

#[derive(Subcommand)]
pub enum Accountant {
    /// Create a login that can read the `reports` views and nothing else, or give it a new password
    Add { name: String },
    /// Remove a login
    Remove { name: String },
}

impl Accountant {
    pub fn run(self, context: &Context) -> Result<()> {
        context.with_database(|connection| match self {
            Self::Add { name } => {
                let login = accountant::add(connection, &name)?;
                println!("user: {}\npassword: {}", login.role, login.password);
                Ok(())
            }
            Self::Remove { name } => accountant::remove(connection, &name),
        })
    }
}
