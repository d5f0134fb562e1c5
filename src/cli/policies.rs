use std::path::PathBuf;

use clap::Subcommand;

use super::context::Context;
use crate::domain::catalog::policies::Trial;
use crate::values::error::Result;
use crate::values::moment::Moment;
use crate::values::{policy, text_file};

#[derive(Subcommand)]
pub enum Policy {
    /// Print what a policy gives for one record: exact, unrounded, and computed by PostgreSQL
    Eval {
        /// One or more policies, or `-` for standard input. They may extend those of the catalog
        file: PathBuf,
        /// Which of them [default: the last]
        #[arg(long, value_name = "POLICY")]
        name: Option<String>,
        /// The values of `instance`, such as '{"cpu": 0.5}'
        #[arg(long, value_name = "JSON", default_value = "{}")]
        record: String,
        /// The `$` prices, such as '{"cpu": 0.012}'
        #[arg(long, value_name = "JSON", default_value = "{}")]
        prices: String,
        /// The record's time [default: now]
        #[arg(long, value_name = "TIME")]
        at: Option<Moment>,
    },
}

impl Policy {
    pub fn run(self, context: &Context) -> Result<()> {
        let Self::Eval { file, name, record, prices, at } = self;
        let text = text_file::read(&file, policy::MAX_BYTES as u64)?;
        let policies = policy::parse(&file.display().to_string(), &text)?;
        let trial = Trial { policies: &policies, name: name.as_deref(), record: &record, prices: &prices };
        let amount = context.with_database(|connection| {
            let at = context.instant_or_now(connection, at)?;
            trial.evaluate(connection, at)
        })?;
        println!("{amount}");
        Ok(())
    }
}
