use chrono::NaiveDate;
use clap::Args;

use super::context::{Context, counted, date, progress_bar};
use crate::domain::checks::{self, Finding};
use crate::values::error::{Result, refuse};

const SHOWN_FOR_EACH_RULE: usize = 20;

/// Test the data against what Tarifa guarantees. It changes nothing, and can run beside the server
#[derive(Args)]
pub struct Check {
    /// Recompute only the documents issued since this date from their evidence, which is the slow part
    #[arg(long, value_name = "DATE", value_parser = date)]
    since: Option<NaiveDate>,
}

impl Check {
    pub fn run(self, context: &Context) -> Result<()> {
        let findings = context.with_database(|connection| {
            checks::run(connection, self.since, context.now(), &progress_bar("checking"))
        })?;
        for Finding { rule, faults, is_doubtful } in &findings {
            let verdict = match (faults.is_empty(), is_doubtful) {
                (true, _) => "holds",
                (false, true) => "LOOK",
                (false, false) => "BROKEN",
            };
            println!("{verdict:6} {rule}");
            faults.iter().take(SHOWN_FOR_EACH_RULE).for_each(|fault| println!("         {fault}"));
        }
        match findings
            .iter()
            .filter(|finding| !finding.is_doubtful)
            .map(|finding| finding.faults.len() as u64)
            .sum()
        {
            0 => Ok(()),
            count => refuse!(Failed, "the check found {}", counted(count, "fault")),
        }
    }
}
