//! How every command ends: its message on standard error, and its exit status.

use std::io::ErrorKind;
use std::process::ExitCode;

use crate::values::error::{Error, Result};
use crate::values::refusal::Refusal;

/// A reader that stops early, as `| head` does, has all that it wanted.
pub fn unless_unread(written: Result<()>) -> Result<()> {
    match written {
        Err(Error::Io { source, .. }) if source.kind() == ErrorKind::BrokenPipe => Ok(()),
        other => other,
    }
}

/// The command or flag that gets past a refusal. Only the command line says this.
fn remedy(error: &Error) -> &'static str {
    let Error::Refused(refusal) = error else { return "" };
    match refusal {
        Refusal::AlreadyCancelled { .. } => "; change that with `tarifa amend cancellation`",
        Refusal::AmbiguousKey => ", which `tarifa keys list` shows",
        Refusal::NoCatalog => ": run `tarifa catalog apply` first",
        Refusal::RehearsalIssuedInvoices { .. } => {
            ". Go live on a new database, or give --keep-invoices if they are really due"
        }
        Refusal::SeriesHasBegun => ", with --reason",
        _ => "",
    }
}

pub fn exit_status(outcome: Result<()>) -> ExitCode {
    match unless_unread(outcome) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            let is_harmful = |letter: char| letter.is_control() && letter != '\n';
            eprintln!("error: {}{}", error.to_string().replace(is_harmful, " "), remedy(&error));
            ExitCode::FAILURE
        }
    }
}
