//! Who sent a request. Anyone can write a forwarding header, so only a trusted proxy's is read.

use std::net::{IpAddr, SocketAddr};

use ipnet::IpNet;
use rocket::Request;

#[derive(Clone)]
pub struct TrustedProxies(pub Vec<IpNet>);

fn parse_hop(text: &str) -> Option<IpAddr> {
    let with_port = || text.trim().parse::<SocketAddr>().ok().map(|address| address.ip());
    text.trim().parse().ok().or_else(with_port).map(|address| address.to_canonical())
}

fn peer(request: &Request<'_>) -> Option<IpAddr> {
    Some(request.remote()?.ip().to_canonical())
}

impl TrustedProxies {
    fn has(&self, address: IpAddr) -> bool {
        self.0.iter().any(|network| network.contains(&address))
    }

    /// Whether the request came straight from one of these proxies.
    pub fn sent(&self, request: &Request<'_>) -> bool {
        peer(request).is_some_and(|peer| self.has(peer))
    }

    /// Each proxy appends the address that it saw, so the list is true from its end up to the first stranger.
    pub fn client_address(&self, request: &Request<'_>) -> Option<IpAddr> {
        let mut hops: Vec<_> =
            request.headers().get("X-Forwarded-For").flat_map(|line| line.split(',')).collect();
        let mut address = peer(request)?;
        while let Some(earlier) = hops.pop().filter(|_| self.has(address)).and_then(parse_hop) {
            address = earlier;
        }
        Some(address)
    }
}
