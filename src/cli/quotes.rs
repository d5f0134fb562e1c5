//! `tarifa quote`.

use clap::Subcommand;

use super::context::{Context, print_table};
use crate::actions::services::{AcceptQuote, AskForQuote, ProposePrice};
use crate::values::error::Result;
use crate::values::tabular::write::{Format, Shape};

#[derive(Subcommand)]
pub enum Quote {
    Ask(AskForQuote),
    Accept(AcceptQuote),
    Propose(ProposePrice),
}

impl Quote {
    pub fn run(self, context: &Context) -> Result<()> {
        let offer = match self {
            Self::Ask(ask) => context.perform(ask)?,
            Self::Accept(accept) => context.perform(accept)?,
            Self::Propose(propose) => context.perform(propose)?,
        };
        let columns = [
            ("id", Shape::Text),
            ("state", Shape::Text),
            ("price", Shape::Decimal),
            ("rounds_left", Shape::Whole),
        ];
        let cells = [offer.id, offer.state.into(), offer.price.to_string(), offer.rounds_left.to_string()];
        print_table(Format::Table, &columns, [cells.map(Some).into()])
    }
}
