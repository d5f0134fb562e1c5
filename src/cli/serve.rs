use std::net::{IpAddr, Ipv4Addr, SocketAddr};

use clap::Args;

use super::context::{Context, progress_bar};
use crate::config::Target;
use crate::error::Result;
use crate::{demo, server};

/// Serve the pages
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
        let (database, _) = context.config.open_database(context.target)?;
        server::run(&context.config, &database, SocketAddr::new(self.address, self.port), String::new())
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
        let progress = progress_bar("loading");
        let (database, mut connection) = context.config.open_database(Target::NewDemo)?;
        demo::load(&mut connection, context.now(), &progress)?;
        drop((connection, progress));
        if self.load_only {
            print!("{}", demo::sign_ins());
            return Ok(());
        }
        server::run(
            &context.config,
            &database,
            SocketAddr::new(self.serve.address, self.serve.port),
            demo::sign_ins(),
        )
    }
}
