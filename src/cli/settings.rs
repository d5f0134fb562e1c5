use clap::Args;

use super::context::{Context, print_table};
use crate::startup::config::settings::{NAMES, SECRETS};
use crate::values::error::Result;
use crate::values::tabular::write::{Format, Shape};

/// Check the settings, and list those that are stated. Secrets are not shown
#[derive(Args)]
pub struct Settings;

impl Settings {
    pub fn run(self, context: &Context) -> Result<()> {
        let settings = &context.config.settings;
        let mut records = Vec::new();
        for name in NAMES {
            if let Some(text) = settings.text(name)? {
                let shown = if SECRETS.contains(&name) { "(not shown)".into() } else { text };
                records.push([name.into(), shown, settings.named(name)].map(Some).into());
            }
        }
        if let Some(file) = &settings.file {
            eprintln!(
                "The settings file is {}{}.",
                file.display(),
                if file.exists() { "" } else { ", if you make one" }
            );
        }
        print_table(Format::Table, &["setting", "value", "from"].map(|name| (name, Shape::Text)), records)
    }
}
