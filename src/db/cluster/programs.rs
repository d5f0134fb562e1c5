//! Finding PostgreSQL's programs, which most systems keep off the PATH.

use std::env;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use crate::values::error::{Error, Result};

const OLDEST_MAJOR: u32 = 15;

/// Folders that hold one folder for each installed version, and how those are named.
const VERSIONED: [(&str, &str); 4] = [
    ("/usr/lib/postgresql", ""),
    ("/usr", "pgsql-"),
    ("/opt/homebrew/opt", "postgresql@"),
    ("/usr/local/opt", "postgresql@"),
];

#[derive(Clone)]
pub struct Programs {
    /// With one, no other folder is searched.
    pub stated_folder: Option<PathBuf>,
}

fn major_version(program: &Path) -> Option<u32> {
    let output = Command::new(program).arg("--version").output().ok()?;
    let text = String::from_utf8_lossy(&output.stdout);
    text.split(|letter: char| !letter.is_ascii_digit()).find(|digits| !digits.is_empty())?.parse().ok()
}

fn missing(what: &str, package: &str) -> Error {
    Error::Unavailable(format!(
        "{what} was not found. Install the package {package}, or set `postgres_bin` (TARIFA_POSTGRES_BIN) \
         to the folder of PostgreSQL's programs"
    ))
}

impl Programs {
    /// Every copy of a program, the newest package's first.
    fn copies(&self, name: &str) -> impl Iterator<Item = PathBuf> {
        let packaged = (OLDEST_MAJOR..40).rev().flat_map(|major| {
            VERSIONED.map(|(parent, prefix)| PathBuf::from(format!("{parent}/{prefix}{major}/bin")))
        });
        let folders: Vec<_> = match &self.stated_folder {
            Some(folder) => vec![folder.clone()],
            None => packaged.chain(env::split_paths(&env::var_os("PATH").unwrap_or_default())).collect(),
        };
        folders.into_iter().map(move |folder| folder.join(name)).filter(|program| program.is_file())
    }

    /// The folder of `postgres` and `initdb`: of the version that made `data`, or else the newest.
    pub fn server_folder(&self, data: &Path) -> Result<PathBuf> {
        let made_by: Option<u32> =
            fs::read_to_string(data.join("PG_VERSION")).ok().and_then(|text| text.trim().parse().ok());
        let fits = |major: u32| made_by.map_or(major >= OLDEST_MAJOR, |made_by| major == made_by);
        let initdb = self.copies("initdb").find(|initdb| major_version(initdb).is_some_and(fits));
        initdb.and_then(|initdb| Some(initdb.parent()?.into())).ok_or_else(|| match made_by {
            Some(major) => missing(
                &format!("PostgreSQL {major}, which made this database,"),
                &format!("`postgresql-{major}` (Debian, Ubuntu)"),
            ),
            None => missing(
                &format!(
                    "With no DATABASE_URL, Tarifa runs its own PostgreSQL. Version {OLDEST_MAJOR} or later"
                ),
                "`postgresql` (Debian, Ubuntu) or `postgresql-server` and `postgresql-contrib` (Fedora)",
            ),
        })
    }

    pub fn psql(&self) -> Result<PathBuf> {
        self.copies("psql").next().ok_or_else(|| missing("psql", "`postgresql-client` (Debian, Ubuntu)"))
    }

    /// The oldest that can read the server: a newer one may write what that server cannot restore.
    pub fn pg_dump(&self, server_major: u32) -> Result<PathBuf> {
        let versions = self.copies("pg_dump").filter_map(|program| Some((major_version(&program)?, program)));
        let oldest = versions.filter(|(major, _)| *major >= server_major).min_by_key(|(major, _)| *major);
        oldest.map(|(_, program)| program).ok_or_else(|| {
            missing(
                &format!("pg_dump {server_major} or later"),
                &format!("`postgresql-client-{server_major}` (Debian, Ubuntu)"),
            )
        })
    }
}
