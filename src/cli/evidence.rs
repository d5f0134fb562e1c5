use std::io::Write;

use clap::{ArgGroup, Args};

use super::context::{Context, output};
use crate::actions::operations::RotateSigningKey;
use crate::domain::{evidence, invoices};
use crate::values::error::{During, Result};

/// Write an invoice's signed evidence, from which `tarifa verify` recomputes it
#[derive(Args)]
#[command(group = ArgGroup::new("wanted").required(true))]
pub struct Evidence {
    #[arg(group = "wanted")]
    number: Option<String>,
    /// Print the key that checks it
    #[arg(long, group = "wanted")]
    public_key: bool,
    /// Print that key and every older one
    #[arg(long, group = "wanted")]
    all_keys: bool,
    /// Sign with a new key from now on, and print it. What was signed before still verifies with its own
    #[arg(long, group = "wanted")]
    rotate_key: bool,
}

impl Evidence {
    pub fn run(self, context: &Context) -> Result<()> {
        let text = context.with_database(|connection| match &self.number {
            Some(number) => {
                let client_id = invoices::owner(connection, number)?;
                evidence::signed(connection, client_id, number, context.now())
            }
            None if self.rotate_key => Ok(context.perform_on(connection, RotateSigningKey {})? + "\n"),
            None => {
                let keys = evidence::public_keys(connection, context.now())?;
                Ok(keys
                    .iter()
                    .take(if self.all_keys { keys.len() } else { 1 })
                    .map(|key| format!("{key}\n"))
                    .collect())
            }
        })?;
        let mut out = output(false)?;
        out.write_all(text.as_bytes()).and_then(|()| out.flush()).during("cannot write the evidence")
    }
}
