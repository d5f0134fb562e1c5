//! Where a database is, as a URL or in libpq's `key=value` form.

use std::iter::from_fn;
use std::path::Path;
use std::process::Command;
use std::sync::LazyLock;

use percent_encoding::{NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};
use regex::Regex;

use crate::values::error::Error;

/// It may hold a password, so it has no `Debug` or `Display`.
#[derive(Clone)]
pub struct Address(String);

static PASSWORD: LazyLock<Regex> = LazyLock::new(|| {
    Regex::new(
        r"(?x) (?<user> ://[^:/@]* ) : (?<in_url> [^/]* ) @
        | [?&] password = (?<in_query> [^&\s]* )
        | \s? \b password \s* = \s* (?: ' (?<quoted> (?: \\. | [^'] )* ) ' | (?<bare> \S* ) )",
    )
    .expect("the pattern is valid")
});
static KEYS_AND_VALUES: LazyLock<Regex> = LazyLock::new(|| {
    Regex::new(r"(?x) ^ (?: \w+ \s* = \s* (?: ' (?: \\. | [^'] )* ' | [^'\s]* ) (?: \s+ | $ ) )+ $")
        .expect("the pattern is valid")
});
/// A URL that libpq reads whole. It would cut a password at a bare `/` or `@`, and quote the pieces in its errors.
static URL: LazyLock<Regex> = LazyLock::new(|| {
    Regex::new(
        r"(?x) ^ postgres(?:ql)?:// (?: (?: [^/@%] | %[[:xdigit:]]{2} )* @ )?
        (?: (?: \[ [^\]]* \] | [^/@:?,]* ) (?: :\d* )? ,? )* (?: / [^@?]* )? (?: \? .* )? $",
    )
    .expect("the pattern is valid")
});

impl Address {
    pub fn new(text: String) -> Self {
        Self(text)
    }

    /// `sslpassword` is refused, since it could reach `psql` and `pg_dump` only on their command lines.
    pub fn parse(text: &str) -> Option<Self> {
        let is_whole = URL.is_match(text) || KEYS_AND_VALUES.is_match(text);
        (is_whole && !text.contains("sslpassword")).then(|| Self::new(text.into()))
    }

    pub fn as_str(&self) -> &str {
        &self.0
    }

    fn is_url(&self) -> bool {
        self.0.starts_with("postgres://") || self.0.starts_with("postgresql://")
    }

    /// The same address with one parameter set. In both forms, the last mention wins.
    pub fn with(&self, key: &str, value: &str) -> Self {
        if self.is_url() {
            let separator = if self.0.contains('?') { '&' } else { '?' };
            Self(format!("{}{separator}{key}={}", self.0, utf8_percent_encode(value, NON_ALPHANUMERIC)))
        } else {
            Self(format!("{} {key}='{}'", self.0, value.replace('\\', "\\\\").replace('\'', "\\'")))
        }
    }

    /// The same address with a default for one parameter, unless it already has that parameter.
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
        Self(if stripped.contains('?') || !self.is_url() {
            stripped.into()
        } else {
            stripped.replacen('&', "?", 1)
        })
    }

    fn password(&self) -> Option<String> {
        let found = PASSWORD.captures_iter(&self.0).last()?;
        if let Some(encoded) = found.name("in_url").or(found.name("in_query")) {
            return Some(percent_decode_str(encoded.as_str()).decode_utf8_lossy().into());
        }
        let mut letters = found.name("quoted").or(found.name("bare"))?.as_str().chars();
        Some(
            from_fn(|| {
                letters.next().and_then(|letter| if letter == '\\' { letters.next() } else { Some(letter) })
            })
            .collect(),
        )
    }

    /// One of PostgreSQL's own programs, aimed at this database.
    pub fn command(&self, program: &Path) -> Command {
        let mut command = Command::new(program);
        command
            .args(["--dbname", self.without_password().as_str(), "--no-password"])
            .envs(self.password().map(|password| ("PGPASSWORD", password)))
            .env("PGCLIENTENCODING", "UTF8");
        command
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
    fn passwords_are_taken_out_of_both_forms() {
        for (given, stripped, password) in [
            ("postgres://ana:s3%2Fcret@db/billing", "postgres://ana@db/billing", "s3/cret"),
            (
                "postgres://db:5433/billing?password=s3cret&user=ana",
                "postgres://db:5433/billing?user=ana",
                "s3cret",
            ),
            ("host=db password='s3 \\'cret' user=ana", "host=db user=ana", "s3 'cret"),
            ("host=db password=s3&cret", "host=db", "s3&cret"),
        ] {
            let address = Address::parse(given).unwrap();
            assert_eq!(address.without_password().as_str(), stripped);
            assert_eq!(address.password().unwrap(), password);
        }
    }

    #[test]
    fn only_what_libpq_reads_whole_is_an_address() {
        for good in
            ["postgres:///billing?host=/run/pg", "postgresql://a@[::1]:5432,db/x", "postgres://%2Frun%2Fpg/x"]
        {
            assert!(Address::parse(good).is_some(), "{good}");
        }
        for bad in [
            "mysql://a:s3cret@db",
            "postgres://a:s3/cret@db",
            "postgres://a:s3@cret@db",
            "password=s3 cret",
            "host=db sslpassword=s3cret",
        ] {
            assert!(Address::parse(bad).is_none(), "{bad}");
        }
    }
}
