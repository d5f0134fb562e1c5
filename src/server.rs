//! Starts the web server.

use std::net::SocketAddr;

use rocket::config::{Ident, LogLevel};
use rocket::error::ErrorKind;
use rocket::fairing::AdHoc;

use crate::config::{Config, Database};
use crate::error::{Error, Result};
use crate::{db, web};

/// Serves until interrupted. Once it listens, it prints its address and then `greeting`.
pub fn run(config: &Config, database: &Database, listen: SocketAddr, greeting: String) -> Result<()> {
    let settings = rocket::Config {
        address: listen.ip(),
        port: listen.port(),
        ident: Ident::none(),
        log_level: LogLevel::Off,
        ..rocket::Config::release_default()
    };
    let announce = AdHoc::on_liftoff("announce", |rocket| {
        let bound = SocketAddr::new(rocket.config().address, rocket.config().port);
        Box::pin(async move { print!("Tarifa is at http://{bound}\n{greeting}") })
    });
    let app = web::App::new(db::pool(&database.address)?, config.clock);
    let launch = web::mount(rocket::custom(settings), app).attach(announce).launch();

    rocket::execute(launch).map(drop).map_err(|error| match error.kind() {
        ErrorKind::Bind(cause) => {
            Error::Unavailable(format!("cannot listen on {listen}: {cause}; try another --port"))
        }
        other => Error::Unavailable(format!("the server failed: {other}")),
    })
}
