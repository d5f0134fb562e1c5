use clap::Subcommand;

use super::asking;
use super::context::{Context, print_table, some_text};
use crate::domain::access::keys::{self, KeyAccess};
use crate::domain::access::{self, passwords, second_factor, staff};
use crate::domain::catalog::meters;
use crate::domain::{clients, services};
use crate::values::error::{Result, refusal, refuse};
use crate::values::kinds::{Role, Scope};
use crate::values::tabular::Kind;
use crate::values::tabular::write::{Format, Shape};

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
        let password = asking::password()?;
        context.with_database(|connection| {
            passwords::set(connection, &email, &password)?;
            let cleared = access::user_id(connection, &email)?.filter(|_| clear_second_factor);
            cleared.map_or(Ok(()), |user_id| second_factor::switch_off(connection, user_id))
        })?;
        eprintln!("The password is set.");
        Ok(())
    }
}

#[derive(Subcommand)]
pub enum Staff {
    /// Give someone a role and a password, read from standard input
    Add {
        email: String,
        #[arg(long)]
        role: Role,
    },
}

impl Staff {
    pub fn run(self, context: &Context) -> Result<()> {
        let Self::Add { email, role } = self;
        Kind::Email.read_argument(&email).map_err(|cause| refusal!(Failed, "{email:?}: {cause}"))?;
        let password = asking::password()?;
        context.with_database(|connection| staff::add(connection, email.trim(), role, &password))
    }
}

#[derive(Subcommand)]
pub enum Keys {
    /// Print a new API key. It is shown only this once
    Create {
        #[arg(value_parser = some_text)]
        name: String,
        #[arg(long, required_unless_present_any = ["service", "client"])]
        scope: Option<Scope>,
        /// Make it an agent's key, which can report only records of one meter for this service
        #[arg(long, value_name = "REF")]
        service: Option<String>,
        /// The agent's meter, where the catalog has several of kind record
        #[arg(long, value_name = "NAME", requires = "service")]
        meter: Option<String>,
        /// Make it a client's key, which reads and negotiates for this account only
        #[arg(long, value_name = "EMAIL", conflicts_with_all = ["scope", "service"])]
        client: Option<String>,
    },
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
            Self::Create { name, scope, service, meter, client } => {
                let key = context.with_database(|connection| {
                    let access = match (service, scope.unwrap_or(Scope::Ingest)) {
                        (None, scope) => match client {
                            Some(email) => KeyAccess::Client(clients::find(connection, &email)?.id),
                            None => KeyAccess::Scope(scope),
                        },
                        (Some(service), Scope::Ingest) => KeyAccess::Agent {
                            service_id: services::find(connection, &service)?.service_id,
                            meter_id: meters::record_meter(connection, meter.as_deref())?,
                        },
                        (Some(_), _) => refuse!(AgentKeyScope),
                    };
                    keys::create(connection, &name, access, context.now())
                })?;
                println!("{key}");
                Ok(())
            }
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
                keys::revoke(connection, id, None, context.now())
            }),
        }
    }
}
