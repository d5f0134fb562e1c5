use std::net::{IpAddr, Ipv4Addr, SocketAddr};

use clap::Args;

use super::context::{Context, progress_bar};
use crate::config::Target;
use crate::demo;
use crate::error::Result;
use crate::server::Server;

/// Serve the pages, and run background jobs
#[derive(Args)]
pub struct Serve {
    /// The port to listen on, or 0 for any free one
    #[arg(long, default_value_t = 8000)]
    port: u16,
    /// The address to listen on
    #[arg(long, default_value_t = Ipv4Addr::LOCALHOST.into())]
    address: IpAddr,
}

impl Serve {
    pub fn run(self, context: &Context) -> Result<()> {
        let server = self.server(context, context.target)?;
        let (mut database, _) = context.config.open_database(context.target)?;
        server.run(&mut database, String::new())
    }

    fn server(&self, context: &Context, target: Target) -> Result<Server> {
        Server::new(&context.config, target, SocketAddr::new(self.address, self.port))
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
