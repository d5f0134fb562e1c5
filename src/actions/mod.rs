//! Everything that someone can do. An action owns its permission, its rules and the work that follows from it, so a
//! page, a request, a command and an import only fill one in and show its result.

pub mod access;
mod actor;
pub mod books;
pub mod catalog;
pub mod clients;
mod context;
pub mod import;
pub mod invoices;
pub mod operations;
pub mod payments;
mod prelude;
mod runner;
pub mod services;
pub mod usage;

use validator::Validate;

pub use actor::{Actor, Permission};
pub use context::Context;
pub use runner::{Channel, Request, Runner};

use crate::values::error::Result;
use crate::values::input::ClientRef;

pub trait Action: Validate + Sized {
    type Output;

    const NEEDS: Permission;

    const COMMITS: Commits = Commits::Once;

    /// The platform's keys do this all day, so it stays out of the audit log when they do.
    const IS_ROUTINE: bool = false;

    /// The type's name as a phrase, such as "Write off".
    fn name() -> String {
        let type_name = std::any::type_name::<Self>().rsplit("::").next().unwrap_or_default();
        let spelled = |(index, letter): (usize, char)| match index > 0 && letter.is_uppercase() {
            true => format!(" {}", letter.to_lowercase()),
            false => letter.to_string(),
        };
        type_name.char_indices().map(spelled).collect::<String>().replace(" vat", " VAT")
    }

    /// Counts a try against a limit. It is committed first, since a refused try must count too.
    fn count_try(&self, _context: &mut Context<'_>) -> Result<()> {
        Ok(())
    }

    /// Under `Commits::InSteps` the audit line is written before `run`, so it learns its client from here.
    fn client(&self) -> Option<&ClientRef> {
        None
    }

    fn run(self, context: &mut Context<'_>) -> Result<Self::Output>;
}

#[derive(PartialEq)]
pub enum Commits {
    /// The change and its line in the audit log are one transaction.
    Once,
    /// The action commits as it goes, since it waits on another program or works through every client. It must be
    /// safe to repeat, and its audit line is written first.
    InSteps,
}
