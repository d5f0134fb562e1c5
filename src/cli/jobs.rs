use clap::Subcommand;

use super::context::{Context, counted};
use crate::db::queue;
use crate::jobs;
use crate::values::error::{Result, refuse};

#[derive(Subcommand)]
pub enum Jobs {
    /// Do once what `serve` does all the time: send mail, charge cards and chase debts
    Run,
    /// Make jobs that met an error due again. `tarifa report jobs` lists them
    Retry {
        /// [default: all]
        id: Option<i64>,
    },
}

impl Jobs {
    pub fn run(self, context: &Context) -> Result<()> {
        if let Self::Retry { id } = self {
            let count = context.with_database(|connection| queue::retry(connection, id, context.now()))?;
            println!("{} due again.", counted(count as u64, "job"));
            return Ok(());
        }
        let setup = context.setup()?;
        let errors =
            context.with_database(|connection| jobs::run_due(connection, &setup, context.config.clock))?;
        if let Some(first) = errors.first() {
            refuse!(
                Failed,
                "{} met an error; `tarifa report jobs` lists them. The first: {first}",
                counted(errors.len() as u64, "job")
            );
        }
        Ok(())
    }
}
