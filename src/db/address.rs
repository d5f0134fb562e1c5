//! Where a database is, as a URL or in libpq's `key=value` form.

use std::sync::LazyLock;

use percent_encoding::{NON_ALPHANUMERIC, utf8_percent_encode};
use regex::Regex;

use crate::error::Error;

/// It may hold a password, so it has no `Debug` or `Display`.
#[derive(Clone)]
pub struct Address(String);

static PASSWORD: LazyLock<Regex> = LazyLock::new(|| {
    Regex::new(r"(?<user>://[^:/@]*):[^/]*@|[?&\s]?\bpassword\s*=\s*(?:'(?:\\.|[^'])*'|[^&\s]*)")
        .expect("the pattern is valid")
});

impl Address {
    pub fn new(text: String) -> Self {
        Self(text)
    }

    pub fn as_str(&self) -> &str {
        &self.0
    }

    /// The same address with one parameter set. In both forms, the last mention wins.
    pub fn with(&self, key: &str, value: &str) -> Self {
        if self.0.starts_with("postgres://") || self.0.starts_with("postgresql://") {
            let separator = if self.0.contains('?') { '&' } else { '?' };
            Self(format!("{}{separator}{key}={}", self.0, utf8_percent_encode(value, NON_ALPHANUMERIC)))
        } else {
            Self(format!("{} {key}='{}'", self.0, value.replace('\\', "\\\\").replace('\'', "\\'")))
        }
    }

    /// Likewise, unless the address already has that parameter.
    pub(super) fn or(self, key: &str, value: &str) -> Self {
        if self.0.contains(key) { self } else { self.with(key, value) }
    }

    /// For a command line, which other users of the machine can read.
    pub fn without_password(&self) -> Self {
        let stripped =
            PASSWORD.replace_all(&self.0, |found: &regex::Captures<'_>| match found.name("user") {
                Some(user) => format!("{}@", user.as_str()),
                None => String::new(),
            });
        Self(if stripped.contains('?') { stripped.into() } else { stripped.replacen('&', "?", 1) })
    }

    pub(super) fn unreachable(&self, cause: &dyn std::fmt::Display) -> Error {
        let cause = cause.to_string().replace(&self.0, self.without_password().as_str());
        Error::Unavailable(format!("cannot connect to the database: {}", cause.trim()))
    }
}

#[cfg(test)]
mod tests {
    use super::Address;

    #[test]
    fn passwords_are_stripped_from_both_forms() {
        for (given, stripped) in [
            ("postgres://ana:s3cret@db/billing", "postgres://ana@db/billing"),
            ("postgres://db:5433/billing?password=s3cret&user=ana", "postgres://db:5433/billing?user=ana"),
            ("host=db password='s3 \\'cret' user=ana", "host=db user=ana"),
        ] {
            assert_eq!(Address::new(given.into()).without_password().as_str(), stripped);
        }
    }
}
