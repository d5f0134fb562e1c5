//! Settings that are fine for a trial, and unsafe once other machines can reach the server.

use std::net::SocketAddr;
use std::os::unix::fs::MetadataExt;

use diesel::PgConnection;
use url::{Host, Url};

use super::Config;
use super::settings::SECRETS;
use crate::db;
use crate::values::clock::Clock;
use crate::values::error::{During, Result, refuse};

fn is_local(url: &Url) -> bool {
    match url.host() {
        Some(Host::Ipv4(address)) => address.is_loopback(),
        Some(Host::Ipv6(address)) => address.is_loopback(),
        // Outside http, the parser leaves an IPv4 address as a name.
        Some(Host::Domain(name)) => ["localhost", "127.0.0.1"].contains(&name),
        None => true,
    }
}

fn is_encrypted(url: &Url) -> bool {
    ["https", "smtps"].contains(&url.scheme())
        || url.query_pairs().any(|(name, value)| name == "tls" && value == "required")
}

impl Config {
    /// Refuses to serve the public unsafely. With `allow_unsafe`, it only warns.
    pub fn check_safety(&self, listen: SocketAddr, connection: &mut PgConnection) -> Result<()> {
        let public_url = self.address_in("public_url")?;
        if listen.ip().is_loopback() && public_url.as_ref().is_none_or(is_local) {
            return Ok(());
        }
        let mut dangers = self.unsafe_settings(public_url.as_ref())?;
        dangers.extend(db::lost_durability(connection)?.into_iter().map(|setting| {
            format!("PostgreSQL's {setting} is off, so a crash could lose events that were acknowledged")
        }));
        if self.settings.text("smtp_url")?.is_none() {
            tracing::warn!(
                "without {}, mail goes to a folder and reaches nobody",
                self.settings.named("smtp_url")
            );
        }
        if !dangers.is_empty() && !self.serving()?.allows_unsafe {
            refuse!(
                BadSetting,
                "other machines can reach this server, and its settings are unsafe for that:\n  {}\n\
                 For a trial, switch {} on.",
                dangers.join("\n  "),
                self.settings.named("allow_unsafe")
            );
        }
        dangers.iter().for_each(|danger| tracing::warn!("unsafe: {danger}"));
        Ok(())
    }

    fn address_in(&self, name: &str) -> Result<Option<Url>> {
        self.settings.parsed(name, "an address", |text| text.parse().ok())
    }

    fn unsafe_settings(&self, public_url: Option<&Url>) -> Result<Vec<String>> {
        let settings = &self.settings;
        let is_in_clear = |url: &Url| !is_encrypted(url) && !is_local(url);
        let shows_password = |name| -> Result<bool> {
            Ok(self.address_in(name)?.is_some_and(|url| url.password().is_some() && is_in_clear(&url)))
        };
        let has_test_key = settings.text("stripe_secret_key")?.is_some_and(|key| key.contains("k_test_"));
        let checks = [
            (!public_url.is_some_and(is_encrypted), "public_url", "must be the https address of a TLS proxy"),
            (self.serving()?.proxies.0.is_empty(), "trusted_proxies", "must give the address of that proxy"),
            (matches!(self.clock, Clock::Fixed(_)), "clock", "stops the clock"),
            (
                settings.text("gateway")?.as_deref() == Some("test"),
                "gateway",
                "lets clients pay with made-up cards",
            ),
            (has_test_key, "stripe_secret_key", "is a test key, which lets clients pay with made-up cards"),
            (
                self.address_in("stripe_url")?.as_ref().is_some_and(is_in_clear),
                "stripe_url",
                "sends the key unencrypted",
            ),
            (
                shows_password("smtp_url")?,
                "smtp_url",
                "sends its password unencrypted: use smtps:// or ?tls=required",
            ),
        ];
        let found = checks.into_iter().filter(|(is_unsafe, ..)| *is_unsafe);
        let mut dangers: Vec<_> =
            found.map(|(_, name, danger)| format!("{} {danger}", settings.named(name))).collect();
        if let Some(file) =
            settings.file.as_ref().filter(|_| SECRETS.iter().any(|name| settings.is_in_file(name)))
        {
            let name = file.display();
            if file.metadata().during(format!("cannot read {name}"))?.mode() & 0o006 != 0 {
                dangers
                    .push(format!("{name} holds secrets, and is open to every user: run `chmod o= {name}`"));
            }
        }
        Ok(dangers)
    }
}
