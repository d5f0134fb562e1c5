use clap::Subcommand;

use super::context::{Context, counted};
use crate::actions::operations::RetryJobs;
use crate::jobs;
use crate::values::error::{Result, refuse};
use crate::workflows::Setup;

#[derive(Subcommand)]
pub enum Jobs {
    /// Do once what `serve` does all the time: send mail, charge cards and chase debts
    Run,
    Retry(RetryJobs),
}

impl Jobs {
    pub fn run(self, context: &Context) -> Result<()> {
        if let Self::Retry(retry) = self {
            println!("{} due again.", counted(context.perform(retry)?.jobs as u64, "job"));
            return Ok(());
        }
        let setup = context.setup()?;
        let (database, mut connection) = context.config.open_database(context.target)?;
        let setup = Setup { database: Some(database.address.clone()), ..setup };
        let errors = jobs::run_due(&mut connection, &setup, context.config.clock)?;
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
