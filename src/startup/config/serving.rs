//! The settings that only `serve` uses.

use std::net::{IpAddr, Ipv4Addr, SocketAddr};

use ipnet::IpNet;
use tracing::Level;

use super::{Config, Target};
use crate::http::proxies::TrustedProxies;
use crate::runtime::logs::LogFormat;
use crate::values::error::Result;

pub const DEFAULT_LISTEN: SocketAddr = SocketAddr::new(IpAddr::V4(Ipv4Addr::LOCALHOST), 8000);

pub struct Serving {
    pub listen: SocketAddr,
    pub public_url: Option<String>,
    pub proxies: TrustedProxies,
    pub log_format: Option<LogFormat>,
    pub log_level: Level,
    pub allows_unsafe: bool,
}

impl Serving {
    /// The address for links. The demo's must not lead to the real site.
    pub fn site(&self, target: Target, listen: SocketAddr) -> String {
        let host = if listen.ip().is_unspecified() { Ipv4Addr::LOCALHOST.into() } else { listen.ip() };
        let public_url = self.public_url.clone().filter(|_| target == Target::Real);
        public_url.unwrap_or_else(|| format!("http://{}", SocketAddr::new(host, listen.port())))
    }
}

fn network(text: &str) -> Option<IpNet> {
    text.trim().parse().ok().or_else(|| text.trim().parse::<IpAddr>().ok().map(IpNet::from))
}

impl Config {
    pub fn serving(&self) -> Result<Serving> {
        let settings = &self.settings;
        let listen = settings
            .parsed("listen", "an address and port, such as 127.0.0.1:8000", |text| text.parse().ok())?;
        let networks = |text: &str| text.split(',').map(network).collect();
        let proxies = settings.parsed(
            "trusted_proxies",
            "addresses or networks, such as `127.0.0.1, 10.0.0.0/8`",
            networks,
        )?;
        let format = |text: &str| match text {
            "json" => Some(LogFormat::Json),
            "text" => Some(LogFormat::Text),
            _ => None,
        };
        let level = settings.parsed("log_level", "error, warn, info or debug", |text| text.parse().ok())?;
        Ok(Serving {
            listen: listen.unwrap_or(DEFAULT_LISTEN),
            public_url: settings.url("public_url")?,
            proxies: TrustedProxies(proxies.unwrap_or_default()),
            log_format: settings.parsed("log_format", "json or text", format)?,
            log_level: level.unwrap_or(Level::INFO),
            allows_unsafe: settings.is_on("allow_unsafe")?,
        })
    }
}
