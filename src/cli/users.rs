//! `tarifa user`.

use std::fs::File;
use std::io;

use clap::Subcommand;

use super::context::{Context, output, print_table};
use crate::actions::access::{ChangeUserRole, InviteUser, RemoveUser};
use crate::actions::clients::{EraseUser, ExportUserData};
use crate::domain::access::client_users;
use crate::domain::clients;
use crate::values::error::{During, Result};
use crate::values::input::ClientRef;
use crate::values::tabular::write::{Format, Shape};

#[derive(Subcommand)]
pub enum User {
    /// List a client's users, and those who are invited
    List {
        client: ClientRef,
    },
    Invite(InviteUser),
    Role(ChangeUserRole),
    Remove(RemoveUser),
    Export(ExportUserData),
    Erase(EraseUser),
}

impl User {
    pub fn run(self, context: &Context) -> Result<()> {
        match self {
            Self::List { client } => list(context, &client),
            Self::Invite(invite) => {
                context.perform(invite).map(|()| eprintln!("The job queue mails the link."))
            }
            Self::Role(change) => context.record(change),
            Self::Remove(remove) => context.record(remove),
            Self::Export(export) => print_personal_data(context.perform(export)?),
            Self::Erase(erase) => context
                .perform(erase)
                .map(|erased| println!("Erased. The audit log now calls them {}.", erased.alias)),
        }
    }
}

fn list(context: &Context, client: &str) -> Result<()> {
    let users = context.with_database(|connection| {
        let client_id = clients::find(connection, client)?.id;
        client_users::list(connection, client_id, context.now())
    })?;
    let records = users.into_iter().map(|user| {
        vec![Some(user.email), Some(user.role.to_string()), user.invited_until.map(|day| day.to_string())]
    });
    let columns = [("user", Shape::Text), ("role", Shape::Text), ("invited_until", Shape::Date)];
    print_table(Format::Table, &columns, records)
}

pub fn print_personal_data(mut file: File) -> Result<()> {
    io::copy(&mut file, output(false)?.get_mut()).map(drop).during("cannot write the personal data")
}
