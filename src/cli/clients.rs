use std::io::{self, IsTerminal, Read};

use clap::Subcommand;

use super::context::{Context, some_text};
use crate::clients::{self, passwords, tax};
use crate::error::{During, Result};
use crate::moment::Moment;

#[derive(Subcommand)]
pub enum Client {
    /// Change a client's country or VAT status from a date, or record a check of their VAT id
    Tax {
        email: String,
        /// When the change takes effect; not before the end of the client's latest closed period [default: now]
        #[arg(long, value_name = "TIME")]
        from: Option<Moment>,
        /// A two-letter ISO 3166 code
        #[arg(long)]
        country: Option<String>,
        /// The VAT id, or "" for none
        #[arg(long)]
        vat_id: Option<String>,
        /// What a check of the VAT id found. Reverse charge needs `valid`
        #[arg(long, value_parser = ["valid", "invalid"], requires = "evidence")]
        checked: Option<String>,
        /// Who checked it, and how
        #[arg(long, value_name = "TEXT", value_parser = some_text, requires = "checked")]
        evidence: Option<String>,
    },
}

impl Client {
    pub fn run(self, context: &Context) -> Result<()> {
        let Self::Tax { email, from, country, vat_id, checked, evidence } = self;
        let status = context.with_database(|connection| {
            let client = clients::find(connection, &email)?;
            let from = context.instant_or_now(connection, from)?;
            tax::change(connection, client.id, from, |status| {
                if let Some(country) = country {
                    status.country = country.trim().to_uppercase();
                }
                if let Some(vat_id) = vat_id {
                    status.vat_id = Some(vat_id.trim().to_owned()).filter(|vat_id| !vat_id.is_empty());
                }
                if let Some(state) = checked {
                    (status.vat_id_state, status.vat_id_check) = (state, evidence);
                }
            })
        })?;
        match status.vat_id {
            Some(vat_id) => {
                println!("Country {}, VAT id {vat_id} ({}).", status.country, status.vat_id_state)
            }
            None => println!("Country {}, no VAT id.", status.country),
        }
        Ok(())
    }
}

#[derive(Subcommand)]
pub enum Password {
    /// Set a password, read from standard input
    ///
    /// It needs at least 8 characters, among them a digit, an upper-case letter and a symbol.
    Set { email: String },
}

impl Password {
    pub fn run(self, context: &Context) -> Result<()> {
        let Self::Set { email } = self;
        let password = read_password()?;
        context.with_database(|connection| passwords::set(connection, &email, &password))?;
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
