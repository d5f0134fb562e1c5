//! Settings from the environment, and opening the database that they name.

mod setup;

use std::env;
use std::path::PathBuf;

use diesel::PgConnection;

use crate::clock::Clock;
use crate::cluster::{Cluster, OWNER_ROLE};
use crate::db::{self, Address, siblings};
use crate::error::{Error, Result, refuse};

const PRIVATE_DATABASE: &str = "tarifa";

pub struct Config {
    pub clock: Clock,
    database_url: Option<String>,
    data_dir: Option<PathBuf>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Target {
    Real,
    Demo,
    NewDemo,
}

/// An installed database. A private server runs for as long as this lives.
pub struct Database {
    pub address: Address,
    cluster: Option<Cluster>,
}

impl Database {
    /// Starts a private server again if it dies during `work`.
    pub fn kept_running<T>(&mut self, work: impl FnOnce() -> T) -> T {
        match &mut self.cluster {
            Some(cluster) => cluster.kept_running(work),
            None => work(),
        }
    }
}

fn variable(name: &str) -> Result<Option<String>> {
    match env::var(name) {
        Ok(value) => Ok(Some(value).filter(|value| !value.is_empty())),
        Err(env::VarError::NotPresent) => Ok(None),
        Err(env::VarError::NotUnicode(_)) => refuse!("{name} is not valid UTF-8"),
    }
}

impl Config {
    pub fn from_environment() -> Result<Self> {
        let clock = match variable("TARIFA_CLOCK")?.map(|text| text.parse()) {
            None => Clock::System,
            Some(Ok(instant)) => Clock::Fixed(instant),
            Some(Err(_)) => refuse!("TARIFA_CLOCK must be an instant such as 2026-03-01T09:00:00Z"),
        };
        let stated_dir =
            env::var_os("TARIFA_DATA_DIR").filter(|folder| !folder.is_empty()).map(PathBuf::from);
        let data_dir = stated_dir.or_else(|| Some(dirs::data_dir()?.join("tarifa")));
        Ok(Self { clock, database_url: variable("DATABASE_URL")?, data_dir })
    }

    pub fn data_dir(&self) -> Result<PathBuf> {
        self.data_dir
            .clone()
            .ok_or_else(|| Error::Unavailable("this user has no home folder: set TARIFA_DATA_DIR".into()))
    }

    /// The demo's database has no replica.
    pub fn replica(&self, target: Target) -> Result<Option<Address>> {
        Ok(variable("TARIFA_REPLICA_URL")?.filter(|_| target == Target::Real).map(Address::new))
    }

    pub fn open_database(&self, target: Target) -> Result<(Database, PgConnection)> {
        let (mut address, cluster) = match &self.database_url {
            Some(url) => (Address::new(url.clone()), None),
            None => {
                let cluster = Cluster::open(&self.data_dir()?.join("postgres"))?;
                let server = Address::new(format!("port=5432 user={OWNER_ROLE}"))
                    .with("host", &cluster.socket_folder());
                siblings::create_if_missing(
                    db::connect(&server.with("dbname", "postgres"))?,
                    PRIVATE_DATABASE,
                )?;
                (server.with("dbname", PRIVATE_DATABASE), Some(cluster))
            }
        };
        if target != Target::Real {
            let mut beside = db::connect(&address)?;
            let name = format!("{}_demo", siblings::current_name(&mut beside)?);
            if target == Target::NewDemo {
                siblings::replace_demo(beside, &name)?;
            }
            address = address.with("dbname", &name);
        }
        let mut connection = db::connect(&address)?;
        db::install(&mut connection)?;
        Ok((Database { address, cluster }, connection))
    }
}
