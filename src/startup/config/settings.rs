//! Each setting's text, from the environment or else the settings file.

use std::collections::BTreeMap;
use std::env;
use std::ffi::OsString;
use std::fs::File;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use serde_saphyr::Spanned;

use crate::values::error::{During, Result, refusal, refuse};
use crate::values::text_file;

pub const NAMES: [&str; 35] = [
    "data_dir",
    "database_url",
    "replica_url",
    "postgres_bin",
    "font_dir",
    "clock",
    "listen",
    "public_url",
    "trusted_proxies",
    "allow_unsafe",
    "log_format",
    "log_level",
    "smtp_url",
    "mail_from",
    "gateway",
    "stripe_secret_key",
    "stripe_notice_secret",
    "stripe_url",
    "minimum_charge",
    "retry_days",
    "reminder_days",
    "suspend_days",
    "cancel_days",
    "credit_grace_hours",
    "auto_close",
    "close_delay_hours",
    "unusual_above",
    "unusual_factor",
    "vies",
    "vies_url",
    "wait_for_platform",
    "pending_orders",
    "amqp_url",
    "amqp_prefix",
    "nova_exchange",
];
pub const SECRETS: [&str; 6] =
    ["database_url", "replica_url", "smtp_url", "stripe_secret_key", "stripe_notice_secret", "amqp_url"];

const FILE_VARIABLE: &str = "TARIFA_CONFIG";
const FILE_NAME: &str = "tarifa.yaml";
const SYSTEM_FOLDER: &str = "/etc/tarifa";
const MAX_FILE_BYTES: u64 = 64 << 10;

pub struct Settings {
    /// It need not exist.
    pub file: Option<PathBuf>,
    in_file: BTreeMap<String, String>,
}

fn variable_of(name: &str) -> String {
    format!("{}{}", if name == "database_url" { "" } else { "TARIFA_" }, name.to_uppercase())
}

fn environment(variable: &str) -> Option<OsString> {
    env::var_os(variable).filter(|value| !value.is_empty())
}

fn nearest_name(given: &str) -> Option<&'static str> {
    let distance = |name: &&str| strsim::damerau_levenshtein(name, &given.to_lowercase());
    NAMES.into_iter().filter(|name| distance(name) <= 1 + name.len() / 10).min_by_key(distance)
}

/// Other programs set variables with our prefix too, so only a near miss is taken for a mistake.
fn refuse_misspelt_variables() -> Result<()> {
    for variable in env::vars_os().filter_map(|(variable, _)| variable.into_string().ok()) {
        let meant = variable.strip_prefix("TARIFA_").and_then(nearest_name).map(variable_of);
        if let Some(meant) = meant.filter(|meant| *meant != variable) {
            refuse!(BadSetting, "{variable} is not a setting; did you mean {meant}?");
        }
    }
    Ok(())
}

pub fn default_data_dir() -> Option<PathBuf> {
    Some(dirs::data_dir()?.join("tarifa"))
}

fn exists(path: &Path) -> Result<bool> {
    path.try_exists().during(format!("cannot read {}", path.display()))
}

/// A stated data folder is an installation of its own, so a trial in one never meets the machine's settings.
fn usual_file() -> Result<Option<PathBuf>> {
    let system_file = Path::new(SYSTEM_FOLDER).join(FILE_NAME);
    Ok(match environment(&variable_of("data_dir")) {
        Some(folder) => Some(Path::new(&folder).join(FILE_NAME)),
        None if exists(&system_file)? => match File::open(&system_file) {
            Err(cause) if cause.kind() == ErrorKind::PermissionDenied => refuse!(
                BadSetting,
                "you may not read {}. Use sudo to work on this machine's installation, \
                 or set TARIFA_DATA_DIR to a folder for a trial of your own",
                system_file.display()
            ),
            _ => Some(system_file),
        },
        None => default_data_dir().map(|folder| folder.join(FILE_NAME)),
    })
}

/// No error quotes the file's values, which may be secrets.
fn read(path: &Path) -> Result<BTreeMap<String, String>> {
    type Lines = Option<BTreeMap<String, Spanned<Option<String>>>>;
    let lines: Lines = serde_saphyr::from_str(&text_file::read(path, MAX_FILE_BYTES)?).map_err(|cause| {
        refusal!(
            BadSetting,
            "{}, line {}: write each setting once, as `name: value`, with commas between several values",
            path.display(),
            cause.location().map_or(1, |place| place.line())
        )
    })?;
    let mut stated = BTreeMap::new();
    for (name, value) in lines.unwrap_or_default() {
        if !NAMES.contains(&name.as_str()) {
            let word: String = name.chars().take_while(|letter| !" =:".contains(*letter)).take(24).collect();
            let meant = nearest_name(word.trim_start_matches("TARIFA_"));
            let advice = meant.map(|meant| format!("; did you mean `{meant}:`?")).unwrap_or_default();
            refuse!(
                BadSetting,
                "{}, line {}: `{word}` is not a setting{advice}",
                path.display(),
                value.referenced.line()
            );
        }
        stated.extend(value.value.filter(|value| !value.is_empty()).map(|value| (name, value)));
    }
    Ok(stated)
}

impl Settings {
    pub fn load() -> Result<Self> {
        refuse_misspelt_variables()?;
        let (file, is_required) = match environment(FILE_VARIABLE) {
            Some(file) => (Some(file.into()), true),
            None => (usual_file()?, false),
        };
        let in_file = match &file {
            Some(file) if is_required || exists(file)? => read(file)?,
            _ => BTreeMap::new(),
        };
        Ok(Self { file, in_file })
    }

    /// Whether these are the settings of the system service, and not of one user or a trial.
    pub fn are_the_machines(&self) -> bool {
        self.file.as_ref().is_some_and(|file| file.starts_with(SYSTEM_FOLDER))
    }

    pub fn is_in_file(&self, name: &str) -> bool {
        self.in_file.contains_key(name)
    }

    /// The setting as the operator gave it, or as they could.
    pub fn named(&self, name: &str) -> String {
        let variable = variable_of(name);
        match &self.file {
            _ if environment(&variable).is_some() => variable,
            Some(file) if self.is_in_file(name) => format!("`{name}` in {}", file.display()),
            _ => format!("`{name}` ({variable})"),
        }
    }

    pub fn text(&self, name: &str) -> Result<Option<String>> {
        debug_assert!(NAMES.contains(&name));
        match environment(&variable_of(name)).map(OsString::into_string) {
            None => Ok(self.in_file.get(name).cloned()),
            Some(Ok(text)) => Ok(Some(text)),
            Some(Err(_)) => refuse!(BadSetting, "{} is not valid UTF-8", self.named(name)),
        }
    }

    /// The value is never quoted back: it may be a secret.
    pub fn parsed<T>(
        &self,
        name: &str,
        expected: &str,
        parse: impl FnOnce(&str) -> Option<T>,
    ) -> Result<Option<T>> {
        let wrong = || refusal!(BadSetting, "{} must be {expected}", self.named(name));
        self.text(name)?.map(|text| parse(text.trim()).ok_or_else(wrong)).transpose()
    }

    pub fn is_on(&self, name: &str) -> Result<bool> {
        let switch = |text: &str| match text {
            "on" | "true" => Some(true),
            "off" | "false" => Some(false),
            _ => None,
        };
        Ok(self.parsed(name, "on or off", switch)? == Some(true))
    }

    /// In the file it must be absolute, or it would move with the current folder.
    pub fn folder(&self, name: &str) -> Result<Option<PathBuf>> {
        let absolute = |text: &str| Some(PathBuf::from(text)).filter(|path| path.is_absolute());
        match environment(&variable_of(name)) {
            Some(folder) => Ok(Some(folder.into())),
            None => self.parsed(name, "an absolute path", absolute),
        }
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_manual_names_every_setting() {
        let page = include_str!("../../../docs/settings.md");
        assert_eq!(super::NAMES.into_iter().find(|name| !page.contains(&format!("`{name}`"))), None);
    }
}
