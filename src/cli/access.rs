//! Passwords, staff and API keys.

use clap::Subcommand;

use super::asking;
use super::context::{Context, print_table};
use crate::actions::access::{AddStaff, CreateKey, RevokeKey, SetPassword, SetRole};
use crate::domain::access::keys;
use crate::values::error::Result;
use crate::values::tabular::write::{Format, Shape};

#[derive(Subcommand)]
pub enum Password {
    Set(SetPassword),
}

impl Password {
    pub fn run(self, context: &Context) -> Result<()> {
        let Self::Set(set) = self;
        context.perform(SetPassword { password: asking::password()?, ..set })?;
        eprintln!("The password is set.");
        Ok(())
    }
}

#[derive(Subcommand)]
pub enum Staff {
    Add(AddStaff),
    Role(SetRole),
}

impl Staff {
    pub fn run(self, context: &Context) -> Result<()> {
        match self {
            Self::Add(add) => context.perform(AddStaff { password: asking::password()?, ..add }),
            Self::Role(set) => context.record(set),
        }
    }
}

#[derive(Subcommand)]
pub enum Keys {
    Create(CreateKey),
    /// List the keys in use
    List,
    /// Stop a key from working, at once
    Revoke {
        #[arg(value_name = "NAME_OR_ID")]
        key: String,
    },
}

impl Keys {
    pub fn run(self, context: &Context) -> Result<()> {
        match self {
            Self::Create(create) => context.perform(create).map(|key| println!("{key}")),
            Self::List => {
                let records =
                    context.with_database(keys::in_use)?.into_iter().map(|(id, name, scope, created_at)| {
                        [id.to_string(), name, scope, created_at.format("%F").to_string()].map(Some).into()
                    });
                let columns = [
                    ("id", Shape::Whole),
                    ("name", Shape::Text),
                    ("scope", Shape::Text),
                    ("created", Shape::Date),
                ];
                print_table(Format::Table, &columns, records)
            }
            Self::Revoke { key } => context.with_database(|connection| {
                let id = keys::id_of(connection, &key)?;
                context.perform_on(connection, RevokeKey { id })
            }),
        }
    }
}
