//! The settings, and opening the database that they name.

mod safety;
mod serving;
pub mod settings;
mod setup;

use std::path::PathBuf;

use diesel::PgConnection;

use crate::db::cluster::programs::Programs;
use crate::db::cluster::{Cluster, OWNER_ROLE};
use crate::db::{self, Address, siblings};
use crate::values::clock::Clock;
use crate::values::error::{Error, Result, refuse};
pub use serving::DEFAULT_LISTEN;
use settings::Settings;

const PRIVATE_DATABASE: &str = "tarifa";

pub struct Config {
    pub clock: Clock,
    pub programs: Programs,
    pub settings: Settings,
    data_dir: Option<PathBuf>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Target {
    Real,
    Demo,
    NewDemo,
}

/// A database's address. A private server runs for as long as this lives.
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

impl Config {
    /// Refuses any wrong setting, whether or not the command will use it.
    pub fn load(target: Target) -> Result<Self> {
        let settings = Settings::load()?;
        let instant =
            settings.parsed("clock", "an instant such as 2026-03-01T09:00:00Z", |text| text.parse().ok())?;
        let config = Self {
            clock: instant.map_or(Clock::System, Clock::Fixed),
            data_dir: settings.folder("data_dir")?.or_else(settings::default_data_dir),
            programs: Programs { stated_folder: settings.folder("postgres_bin")? },
            settings,
        };
        config.database_address("database_url")?;
        config.font_dir()?;
        config.serving()?;
        config.broker(target)?;
        match config.setup(target) {
            Err(refusal @ Error::Refused(_)) => Err(refusal),
            // A missing home folder matters only to what writes there.
            _ => Ok(config),
        }
    }

    pub fn font_dir(&self) -> Result<Option<PathBuf>> {
        match self.settings.folder("font_dir")? {
            Some(folder) if !folder.is_dir() => {
                refuse!(BadSetting, "{} must be a folder", self.settings.named("font_dir"))
            }
            folder => Ok(folder),
        }
    }

    /// libpq's own errors would quote a malformed address, password and all.
    fn database_address(&self, name: &str) -> Result<Option<Address>> {
        self.settings.parsed(
            name,
            "a postgres:// address, or libpq's `key=value` form, with no `sslpassword`",
            Address::parse,
        )
    }

    pub fn data_dir(&self) -> Result<PathBuf> {
        self.data_dir
            .clone()
            .ok_or_else(|| Error::Unavailable("this user has no home folder: set TARIFA_DATA_DIR".into()))
    }

    /// The demo's database has no replica.
    pub fn replica(&self, target: Target) -> Result<Option<Address>> {
        Ok(self.database_address("replica_url")?.filter(|_| target == Target::Real))
    }

    /// Sets it up, or brings it up to date.
    pub fn open_database(&self, target: Target) -> Result<(Database, PgConnection)> {
        let (database, mut connection) = self.open_database_as_it_is(target)?;
        db::install(&mut connection)?;
        Ok((database, connection))
    }

    pub fn open_database_as_it_is(&self, target: Target) -> Result<(Database, PgConnection)> {
        let (mut address, cluster) = match self.database_address("database_url")? {
            Some(address) => (address, None),
            None => {
                let cluster = Cluster::open(&self.data_dir()?.join("postgres"), &self.programs)?;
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
        let connection = db::connect(&address)?;
        Ok((Database { address, cluster }, connection))
    }
}
