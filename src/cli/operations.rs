//! `tarifa webhooks`, `tarifa rehearsal` and `tarifa accountant`.

use clap::Subcommand;

use super::context::{Context, print_table};
use crate::actions::operations::*;
use crate::domain::webhooks;
use crate::values::error::Result;
use crate::values::tabular::write::{Format, Shape};

#[derive(Subcommand)]
pub enum Webhooks {
    Add(AddWebhook),
    /// List the addresses in use
    List,
    Types(SetWebhookTypes),
    Remove(RemoveWebhook),
    Replay(ReplayDelivery),
}

impl Webhooks {
    pub fn run(self, context: &Context) -> Result<()> {
        match self {
            Self::Add(add) => context.perform(add).map(|webhook| println!("{}", webhook.secret)),
            Self::Types(set) => context.record(set),
            Self::Remove(remove) => context.perform(remove),
            Self::Replay(replay) => context.record(replay),
            Self::List => {
                let in_use = context.with_database(webhooks::in_use)?;
                let records = in_use.into_iter().map(|webhook| {
                    vec![Some(webhook.id.to_string()), Some(webhook.url.clone()), webhook.listed_types()]
                });
                print_table(
                    Format::Table,
                    &[("id", Shape::Whole), ("url", Shape::Text), ("types", Shape::Text)],
                    records,
                )
            }
        }
    }
}

#[derive(Subcommand)]
pub enum Rehearsal {
    Start(StartRehearsal),
    End(EndRehearsal),
}

impl Rehearsal {
    pub fn run(self, context: &Context) -> Result<()> {
        match self {
            Self::Start(start) => {
                context.perform(start).map(|()| eprintln!("No mail, charge or webhook is sent from now on."))
            }
            Self::End(end) => context.perform(end).map(|()| eprintln!("This is no rehearsal now.")),
        }
    }
}

#[derive(Subcommand)]
pub enum Accountant {
    Add(AddAccountant),
    Remove(RemoveAccountant),
}

impl Accountant {
    pub fn run(self, context: &Context) -> Result<()> {
        match self {
            Self::Add(add) => context
                .perform(add)
                .map(|login| println!("user: {}\npassword: {}", login.role, login.password)),
            Self::Remove(remove) => context.perform(remove),
        }
    }
}
