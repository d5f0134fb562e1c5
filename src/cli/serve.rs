use std::net::{IpAddr, SocketAddr};

use clap::Args;

use super::context::{Context, progress_bar};
use crate::db;
use crate::domain::access::staff;
use crate::startup::config::{DEFAULT_LISTEN, Target};
use crate::startup::demo;
use crate::startup::server::Server;
use crate::values::error::Result;

/// Serve the pages, and run background jobs
#[derive(Args)]
pub struct Serve {
    /// The port to listen on, or 0 for any free one [default: that of the setting `listen`, or 8000]
    #[arg(long)]
    port: Option<u16>,
    /// The address to listen on [default: that of the setting `listen`, or 127.0.0.1]
    #[arg(long)]
    address: Option<IpAddr>,
}

impl Serve {
    pub fn run(self, context: &Context) -> Result<()> {
        let server = self.server(context, context.target)?;
        let (mut database, mut connection) = context.config.open_database_as_it_is(context.target)?;
        if context.target == Target::Real {
            context.config.check_safety(server.listen, &mut connection)?;
        }
        db::install(&mut connection)?;
        let is_new = !staff::has_admin(&mut connection)?;
        drop(connection);
        let advice = if is_new { "Nobody can sign in as an admin yet: run `tarifa init`.\n" } else { "" };
        server.run(&mut database, advice.into())
    }

    fn server(&self, context: &Context, target: Target) -> Result<Server> {
        // The demo's passwords are public, so it listens widely only when a flag says so.
        let usual = if target == Target::Real { context.config.serving()?.listen } else { DEFAULT_LISTEN };
        let wanted = SocketAddr::new(self.address.unwrap_or(usual.ip()), self.port.unwrap_or(usual.port()));
        Server::new(&context.config, target, wanted)
    }
}

/// Load an example provider into a database of its own, close its past months and serve it
///
/// Each run starts afresh. Your real data is not touched. Other commands reach the demo with --demo.
#[derive(Args)]
pub struct Demo {
    #[command(flatten)]
    serve: Serve,
    /// Load it and stop
    #[arg(long)]
    load_only: bool,
}

impl Demo {
    pub fn run(self, context: &Context) -> Result<()> {
        let server = (!self.load_only).then(|| self.serve.server(context, Target::Demo)).transpose()?;
        let offline = context.config.setup(Target::Demo)?;
        let progress = progress_bar("loading");
        let (mut database, mut connection) = context.config.open_database(Target::NewDemo)?;
        let greeting = demo::load(
            &mut connection,
            server.as_ref().map_or(&offline, |server| &server.setup),
            context.now(),
            &progress,
        )?;
        drop((connection, progress));
        match server {
            Some(server) => server.run(&mut database, greeting),
            None => {
                print!("{greeting}");
                Ok(())
            }
        }
    }
}
