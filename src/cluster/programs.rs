//! Finding PostgreSQL's programs, which most systems keep off the PATH.

use std::env;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use crate::error::{Error, Result};

const OLDEST_MAJOR: u32 = 15;
const FOLDER_VARIABLE: &str = "TARIFA_POSTGRES_BIN";

/// Folders that hold one folder for each installed version, and how those are named.
const VERSIONED: [(&str, &str); 4] = [
    ("/usr/lib/postgresql", ""),
    ("/usr", "pgsql-"),
    ("/opt/homebrew/opt", "postgresql@"),
    ("/usr/local/opt", "postgresql@"),
];

fn candidates() -> Vec<PathBuf> {
    if let Some(folder) = env::var_os(FOLDER_VARIABLE) {
        return vec![folder.into()];
    }
    let mut installed: Vec<_> = VERSIONED
        .iter()
        .flat_map(|(parent, prefix)| {
            (OLDEST_MAJOR..40).map(move |major| (major, format!("{parent}/{prefix}{major}/bin")))
        })
        .collect();
    installed.sort_by_key(|(major, _)| std::cmp::Reverse(*major));
    let on_path =
        env::var_os("PATH").map(|path| env::split_paths(&path).collect::<Vec<_>>()).unwrap_or_default();
    installed.into_iter().map(|(_, folder)| folder.into()).chain(on_path).collect()
}

fn major_version(folder: &Path) -> Option<u32> {
    let output = Command::new(folder.join("postgres")).arg("--version").output().ok()?;
    let text = String::from_utf8_lossy(&output.stdout);
    text.split(|letter: char| !letter.is_ascii_digit()).find(|digits| !digits.is_empty())?.parse().ok()
}

/// The folder of `postgres` and `initdb`: of the version that made `data`, or else the newest.
pub fn server_folder(data: &Path) -> Result<PathBuf> {
    let made_by: Option<u32> =
        fs::read_to_string(data.join("PG_VERSION")).ok().and_then(|text| text.trim().parse().ok());
    let fits = |major: u32| made_by.map_or(major >= OLDEST_MAJOR, |made_by| major == made_by);
    let found = candidates()
        .into_iter()
        .find(|folder| folder.join("initdb").is_file() && major_version(folder).is_some_and(fits));
    found.ok_or_else(|| {
        let (version, package) = match made_by {
            Some(major) => (format!("{major}, which made this database,"), format!("postgresql-{major}")),
            None => (format!("{OLDEST_MAJOR} or later"), "postgresql".into()),
        };
        Error::Unavailable(format!(
            "PostgreSQL {version} was not found. Install the package `{package}` (Debian, Ubuntu), or \
             `postgresql-server` and `postgresql-contrib` (Fedora). Or set {FOLDER_VARIABLE} to the folder \
             of its programs, or DATABASE_URL to a running server."
        ))
    })
}

pub fn psql() -> Result<PathBuf> {
    candidates().into_iter().map(|folder| folder.join("psql")).find(|program| program.is_file()).ok_or_else(
        || {
            Error::Unavailable(
                "psql was not found. Install the package `postgresql-client` (Debian, Ubuntu).".into(),
            )
        },
    )
}
