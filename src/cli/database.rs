use std::io;

use clap::Args;

use super::context::Context;
use crate::db::{self, accountant, replica};
use crate::values::clock::Clock;
use crate::values::error::{During, Error, Result, refuse};

/// Run a query, or open psql. It can only read the views of `reports` and `formulas`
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
        let program = context.config.programs.psql()?;
        let (database, mut connection) = context.config.open_database(context.target)?;
        let login = accountant::own_login(&mut connection)?;
        let replica = context.config.replica(context.target)?;
        let is_caught_up = replica::caught_up(&mut connection, replica.as_ref())?.is_some();
        let server = replica.as_ref().filter(|_| is_caught_up).unwrap_or(&database.address);
        let address = server.without_password().with("user", &login.role).with("password", &login.password);
        db::connect(&address).map_err(|cause| {
            Error::Unavailable(format!(
                "{cause}\nThe server's pg_hba.conf must let {} sign in by password.",
                login.role
            ))
        })?;

        let mut psql = address.command(&program);
        psql.arg("--set=ON_ERROR_STOP=1").args(self.csv.then_some("--csv"));
        if let Clock::Fixed(instant) = context.config.clock {
            psql.env("PGOPTIONS", format!("-c tarifa.as_of={}", instant.to_rfc3339()));
        }
        if let Some(query) = &self.query {
            psql.args(["--no-psqlrc", "--pset=pager=off", "--command", query]);
        }
        // Ctrl-C is psql's way to cancel a query, and must not take the private server from under it.
        let mut interrupt = nix::sys::signal::SigSet::empty();
        interrupt.add(nix::sys::signal::Signal::SIGINT);
        let mut child = psql.spawn().during("cannot run psql")?;
        interrupt.thread_block().during("cannot wait for psql")?;
        if !child.wait().during("cannot wait for psql")?.success() {
            refuse!(Failed, "the query failed");
        }
        Ok(())
    }
}

/// Print the database's address, and keep it running for other programs until standard input ends
#[derive(Args)]
pub struct Database;

impl Database {
    pub fn run(self, context: &Context) -> Result<()> {
        let (database, connection) = context.config.open_database(context.target)?;
        drop(connection);
        println!("{}", database.address.without_password().as_str());
        eprintln!("The address works until you press Ctrl-D.");
        io::copy(&mut io::stdin(), &mut io::sink()).map(drop).during("cannot read standard input")
    }
}
