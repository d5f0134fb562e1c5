use clap::Subcommand;

use super::context::{Context, print_table};
use crate::domain::webhooks;
use crate::values::error::Result;
use crate::values::ids::WebhookId;
use crate::values::tabular::write::{Format, Shape};

#[derive(Subcommand)]
pub enum Webhooks {
    /// Send every change to this address, and print the secret that signs them
    Add { url: String },
    /// List the addresses in use
    List,
    /// Stop sending to an address
    Remove { id: WebhookId },
}

impl Webhooks {
    pub fn run(self, context: &Context) -> Result<()> {
        context.with_database(|connection| match self {
            Self::Add { url } => {
                webhooks::add(connection, url.trim(), context.now()).map(|secret| println!("{secret}"))
            }
            Self::Remove { id } => webhooks::remove(connection, id, context.now()),
            Self::List => {
                let records = webhooks::in_use(connection)?
                    .into_iter()
                    .map(|(id, url)| vec![Some(id.to_string()), Some(url)]);
                print_table(Format::Table, &[("id", Shape::Whole), ("url", Shape::Text)], records)
            }
        })
    }
}
