use clap::Args;
use diesel::PgConnection;
use rust_decimal::Decimal;

use super::context::{Context, number_of};
use crate::domain::services::{self, CAPACITY_GB, COUNT, RAM_GB, ServiceKey, changes};
use crate::domain::usage::held;
use crate::values::error::Result;
use crate::values::moment::Moment;

/// Change a service's size or plan. What you leave out stays as it is
///
/// The ref, the periods and a running session carry on. Each day's monthly fees are charged once, at the
/// size in force at that day's end.
#[derive(Args)]
pub struct Resize {
    #[arg(value_name = "REF")]
    service: String,
    /// [default: now]
    #[arg(long, value_name = "TIME")]
    at: Option<Moment>,
    #[arg(long, value_name = "NAME")]
    disk_type: Option<String>,
    #[arg(long, value_name = "NAME")]
    tariff: Option<String>,
    #[arg(long, value_name = "N", value_parser = number_of(CAPACITY_GB))]
    capacity_gb: Option<Decimal>,
    #[arg(long, value_name = "N", value_parser = number_of(COUNT))]
    vcpus: Option<Decimal>,
    #[arg(long, value_name = "N", value_parser = number_of(RAM_GB))]
    ram_gb: Option<Decimal>,
    #[arg(long, value_name = "NAME")]
    os: Option<String>,
    /// Joined by `+`, or "" for none
    #[arg(long, value_name = "NAMES")]
    gpus: Option<String>,
    #[arg(long, value_name = "NAME")]
    backend: Option<String>,
    #[arg(long, value_name = "N", value_parser = number_of(COUNT))]
    max_instances: Option<Decimal>,
    /// Move it to this plan, or with `none` keep its size and bill it by use
    #[arg(long, value_name = "NAME")]
    plan: Option<String>,
}

/// Cancel a service. Nothing after that instant is billed
#[derive(Args)]
pub struct Cancel {
    #[arg(value_name = "REF")]
    service: String,
    /// [default: now]
    #[arg(long, value_name = "TIME")]
    at: Option<Moment>,
    /// When its plan's current term ends
    #[arg(long, conflicts_with = "at")]
    at_term_end: bool,
}

pub fn change_service(
    context: &Context,
    service_ref: &str,
    change: impl FnOnce(&mut PgConnection, ServiceKey) -> Result<()>,
) -> Result<()> {
    context.with_database(|connection| {
        let service = services::find(connection, service_ref)?;
        change(connection, service)?;
        held::retry(connection, context.now())
    })?;
    eprintln!("Recorded.");
    Ok(())
}

impl Resize {
    pub fn run(self, context: &Context) -> Result<()> {
        let Self {
            service,
            at,
            disk_type,
            tariff,
            capacity_gb,
            vcpus,
            ram_gb,
            os,
            gpus,
            backend,
            max_instances,
            plan,
        } = self;
        let resize = changes::Size {
            disk_type,
            tariff,
            capacity_gb,
            vcpus,
            ram_gb,
            os,
            gpus,
            backend,
            max_instances,
            plan,
        };
        change_service(context, &service, |connection, service| {
            let at = context.instant_or_now(connection, at)?;
            changes::resize(connection, service, at, &resize)
        })
    }
}

impl Cancel {
    pub fn run(self, context: &Context) -> Result<()> {
        change_service(context, &self.service, |connection, service| {
            let at = context.instant_or_now(connection, self.at)?;
            let at = if self.at_term_end { changes::term_end(connection, service, at)? } else { at };
            changes::cancel(connection, service, at)
        })
    }
}
