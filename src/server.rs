//! Starts the web server and the job workers.

use std::net::{Ipv4Addr, SocketAddr, TcpListener};
use std::sync::Arc;

use rocket::config::{Ident, LogLevel};
use rocket::data::{Limits, ToByteUnit};
use rocket::fairing::AdHoc;

use crate::app::App;
use crate::broker::Broker;
use crate::clock::Clock;
use crate::config::{Config, Database, Target};
use crate::error::{Error, Result};
use crate::workflows::Setup;
use crate::{api, jobs, web};

pub struct Server {
    pub setup: Setup,
    broker: Option<Broker>,
    clock: Clock,
    /// Holds the port while the database gets ready, and tells which one `0` turned out to be.
    reserved: TcpListener,
    listen: SocketAddr,
}

impl Server {
    pub fn new(config: &Config, target: Target, wanted: SocketAddr) -> Result<Self> {
        let mut setup = config.setup(target)?;
        let (listen, reserved) =
            TcpListener::bind(wanted).and_then(|reserved| Ok((reserved.local_addr()?, reserved))).map_err(
                |cause| Error::Unavailable(format!("cannot listen on {wanted}: {cause}; try another --port")),
            )?;
        if config.public_url()?.is_none() {
            let host = if listen.ip().is_unspecified() { Ipv4Addr::LOCALHOST.into() } else { listen.ip() };
            setup.site = format!("http://{}", SocketAddr::new(host, listen.port()));
        }
        Ok(Self { setup, broker: config.broker(target)?, clock: config.clock, reserved, listen })
    }

    /// Serves until interrupted. Once it listens, it prints its address and then `greeting`.
    pub fn run(self, database: &mut Database, greeting: String) -> Result<()> {
        let Self { setup, broker, clock, reserved, listen } = self;
        let upload = web::MAX_UPLOAD_MIB.mebibytes();
        let settings = rocket::Config {
            address: listen.ip(),
            port: listen.port(),
            ident: Ident::none(),
            limits: Limits::new().limit("bytes", upload).limit("data-form", upload + 1.mebibytes()),
            log_level: LogLevel::Off,
            ..rocket::Config::release_default()
        };
        let (setup, address) = (Arc::new(setup), database.address.clone());
        let app = App::new(&address, setup.clone(), clock);
        let group_commit = api::GroupCommit::start(&address, clock);
        broker.map(|broker| broker.start(&address, clock)).transpose()?;
        let begin = AdHoc::on_liftoff("begin", move |_| {
            jobs::start_workers(&address, &setup, clock);
            Box::pin(async move { print!("Tarifa is at http://{listen}\n{greeting}") })
        });

        drop(reserved);
        let site = api::mount(web::mount(rocket::custom(settings))).manage(app).manage(group_commit);
        let failure =
            |error: rocket::Error| Error::Unavailable(format!("the server failed: {}", error.kind()));
        database.kept_running(|| rocket::execute(site.attach(begin).launch()).map(drop).map_err(failure))
    }
}
