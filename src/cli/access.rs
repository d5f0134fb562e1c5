use std::io::{self, IsTerminal, Read};

use clap::Subcommand;
use diesel::Connection;

use super::context::{Context, some_text};
use crate::access::{self, keys, passwords, second_factor, staff};
use crate::error::{During, Error, Result};
use crate::tabular::Kind;

#[derive(Subcommand)]
pub enum Password {
    /// Set a password, read from standard input
    ///
    /// It needs at least 8 characters, among them a digit, an upper-case letter and a symbol.
    Set {
        email: String,
        /// Also switch their second factor off, as after a lost phone
        #[arg(long)]
        clear_second_factor: bool,
    },
}

impl Password {
    pub fn run(self, context: &Context) -> Result<()> {
        let Self::Set { email, clear_second_factor } = self;
        let password = read_password()?;
        context.with_database(|connection| {
            passwords::set(connection, &email, &password)?;
            let cleared = access::user_id(connection, &email)?.filter(|_| clear_second_factor);
            cleared.map_or(Ok(()), |user_id| second_factor::switch_off(connection, user_id))
        })?;
        eprintln!("The password is set.");
        Ok(())
    }
}

fn read_password() -> Result<String> {
    let reading = "cannot read the password";
    if io::stdin().is_terminal() {
        return rpassword::prompt_password("Password: ").during(reading);
    }
    let text = io::read_to_string(io::stdin().take(16 * 1024)).during(reading)?;
    Ok(text.trim_start_matches('\u{feff}').lines().next().unwrap_or_default().to_owned())
}

#[derive(Subcommand)]
pub enum Staff {
    /// Give someone a role and a password, read from standard input
    Add {
        email: String,
        #[arg(long, value_parser = staff::ROLES)]
        role: String,
    },
}

impl Staff {
    pub fn run(self, context: &Context) -> Result<()> {
        let Self::Add { email, role } = self;
        Kind::Email.read_argument(&email).map_err(|cause| Error::Refused(format!("{email:?}: {cause}")))?;
        let password = read_password()?;
        context.with_database(|connection| {
            connection.transaction(|connection| {
                staff::set_role(connection, email.trim(), Some(&role))?;
                passwords::set(connection, &email, &password)
            })
        })
    }
}

#[derive(Subcommand)]
pub enum Keys {
    /// Print a new API key. It is shown only this once
    Create {
        #[arg(value_parser = some_text)]
        name: String,
        #[arg(long, value_parser = keys::SCOPES)]
        scope: String,
    },
}

impl Keys {
    pub fn run(self, context: &Context) -> Result<()> {
        let Self::Create { name, scope } = self;
        println!(
            "{}",
            context.with_database(|connection| keys::create(connection, &name, &scope, context.now()))?
        );
        Ok(())
    }
}
