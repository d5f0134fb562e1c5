//! Starts the web server and the workers, and stops them gracefully.

use std::net::{SocketAddr, TcpListener};
use std::sync::Arc;
use std::time::Duration;

use rocket::config::{Ident, LogLevel, Shutdown};
use rocket::data::{Limits, ToByteUnit};
use rocket::fairing::AdHoc;

use crate::http::App;
use crate::http::proxies::TrustedProxies;
use crate::http::request_log::RequestLog;
use crate::jobs::broker::Broker;
use crate::runtime::workers::Workers;
use crate::startup::config::{Config, Database, Target};
use crate::values::clock::Clock;
use crate::values::error::{Error, Result};
use crate::workflows::Setup;
use crate::{api, jobs, web};

/// On a stop, requests get this long to finish, and then jobs get as long again.
const GRACE_SECONDS: u32 = 25;

pub struct Server {
    pub setup: Setup,
    pub listen: SocketAddr,
    broker: Option<Broker>,
    clock: Clock,
    proxies: TrustedProxies,
    /// Holds the port while the database gets ready, and tells which one `0` turned out to be.
    reserved: TcpListener,
}

fn rocket_settings(listen: SocketAddr) -> rocket::Config {
    let upload = web::MAX_UPLOAD_MIB.mebibytes();
    rocket::Config {
        address: listen.ip(),
        port: listen.port(),
        ident: Ident::none(),
        ip_header: None,
        limits: Limits::new().limit("bytes", upload).limit("data-form", upload + 1.mebibytes()),
        log_level: LogLevel::Off,
        shutdown: Shutdown { grace: GRACE_SECONDS, mercy: 1, ..Shutdown::default() },
        ..rocket::Config::release_default()
    }
}

impl Server {
    pub fn new(config: &Config, target: Target, wanted: SocketAddr) -> Result<Self> {
        let (listen, reserved) =
            TcpListener::bind(wanted).and_then(|reserved| Ok((reserved.local_addr()?, reserved))).map_err(
                |cause| Error::Unavailable(format!("cannot listen on {wanted}: {cause}; try another --port")),
            )?;
        let serving = config.serving()?;
        let setup = Setup { site: serving.site(target, listen), ..config.setup(target)? };
        let (broker, clock) = (config.broker(target)?, config.clock);
        Ok(Self { setup, listen, broker, clock, proxies: serving.proxies, reserved })
    }

    /// Serves until SIGINT or SIGTERM. Once it listens, it prints its address and then `greeting`.
    pub fn run(self, database: &mut Database, greeting: String) -> Result<()> {
        let Self { setup, listen, broker, clock, proxies, reserved } = self;
        let address = database.address.clone();
        let setup = Arc::new(Setup { database: Some(address.clone()), ..setup });
        let mut workers = Workers::default();
        broker.map(|broker| broker.start(&mut workers, &address, clock)).transpose()?;
        jobs::start_workers(&mut workers, &address, &setup, clock);

        let stop = workers.stop();
        let site = api::mount(web::mount(rocket::custom(rocket_settings(listen))))
            .manage(App::new(&address, setup, clock, proxies.clone()))
            .manage(api::GroupCommit::start(&address, clock))
            .attach(RequestLog(proxies))
            .attach(AdHoc::on_liftoff("greeting", move |_| {
                tracing::info!(%listen, version = env!("CARGO_PKG_VERSION"), "serving");
                Box::pin(async move { print!("Tarifa is at http://{listen}\n{greeting}") })
            }))
            .attach(AdHoc::on_shutdown("no new work", move |_| {
                tracing::info!("stopping");
                Box::pin(async move { stop.ask() })
            }));

        drop(reserved);
        database.kept_running(|| {
            let outcome = rocket::execute(site.launch()).map(drop);
            match workers.finish(Duration::from_secs(GRACE_SECONDS.into())) {
                true => tracing::info!("stopped"),
                false => tracing::warn!("stopped in the middle of a job, which will run again"),
            }
            outcome.map_err(|error| Error::Unavailable(format!("the server failed: {}", error.kind())))
        })
    }
}
