//! The agent's own YAML file. Nothing that the server sends can add to it.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use chrono::TimeDelta;
use serde::Deserialize;
use serde_saphyr::UserMessageFormatter;

use super::probes::Probe;
use crate::values::error::{Result, refusal, refuse};
use crate::values::text_file;

const KEY_VARIABLE: &str = "TARIFA_AGENT_KEY";

#[derive(Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Settings {
    pub server: String,
    pub key: String,
    pub spool: PathBuf,
    sample_seconds: u32,
    report_seconds: u32,
    /// The mount point whose space is measured.
    pub disk: PathBuf,
    pub interfaces: Option<Vec<String>>,
    pub probes: BTreeMap<String, Probe>,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            server: String::new(),
            key: String::new(),
            spool: "/var/lib/tarifa-agent".into(),
            sample_seconds: 60,
            report_seconds: 3600,
            disk: "/".into(),
            interfaces: None,
            probes: BTreeMap::new(),
        }
    }
}

impl Settings {
    pub fn read(path: &Path) -> Result<Self> {
        let name = path.display();
        // An error must not quote the file, since that could show the key.
        let options = serde_saphyr::options! { with_snippet: false };
        let yaml = text_file::read(path, 1 << 20)?;
        let mut settings: Self = serde_saphyr::from_str_with_options(&yaml, options).map_err(|cause| {
            refusal!(BadSetting, "{name}: {}", cause.render_with_formatter(&UserMessageFormatter))
        })?;
        if let Some(key) = std::env::var(KEY_VARIABLE).ok().filter(|key| !key.is_empty()) {
            settings.key = key;
        }
        let Self { server, key, sample_seconds, report_seconds, probes, .. } = &settings;
        if !server.starts_with("https://") && !server.starts_with("http://") {
            refuse!(
                BadSetting,
                "{name}: `server` must be Tarifa's address, such as https://billing.example.com"
            );
        } else if key.trim().is_empty() {
            refuse!(BadSetting, "{name}: give the agent's `key`, here or in {KEY_VARIABLE}");
        } else if *sample_seconds == 0
            || !(1..=86_400).contains(report_seconds)
            || report_seconds % sample_seconds != 0
        {
            refuse!(
                BadSetting,
                "{name}: `report_seconds` must be a multiple of `sample_seconds`, from 1 to 86400"
            );
        } else if let Some((probe, _)) = probes.iter().find(|(_, probe)| probe.command.is_empty()) {
            refuse!(BadSetting, "{name}: the probe {probe} has an empty `command`");
        } else if let Some(probe) =
            probes.keys().find(|probe| super::machine::VALUES.contains(&probe.as_str()))
        {
            refuse!(BadSetting, "{name}: the agent measures {probe} itself; give the probe another name");
        }
        Ok(settings)
    }

    pub fn sample_interval(&self) -> TimeDelta {
        TimeDelta::seconds(self.sample_seconds.into())
    }

    pub fn report_interval(&self) -> TimeDelta {
        TimeDelta::seconds(self.report_seconds.into())
    }
}
