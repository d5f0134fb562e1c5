//! The first run: a few questions that give an installation its seller, first prices and first admin.

use std::fs::{DirBuilder, OpenOptions};
use std::io::Write;
use std::os::unix::fs::{DirBuilderExt, OpenOptionsExt};
use std::path::Path;

use clap::Args;
use diesel::prelude::*;
use serde_json::{Value, json};

use super::context::Context;
use super::{asking, starter_plans};
use crate::actions::access::AddStaff;
use crate::actions::catalog::ApplyCatalog;
use crate::domain::access::{passwords, staff};
use crate::domain::catalog::{self, CatalogFile, installation};
use crate::domain::clients::countries;
use crate::values::clock::Instant;
use crate::values::error::{During, Error, Result, refusal, refuse};
use crate::values::kinds::Role;
use crate::values::refusal::Refusal;
use crate::values::tabular::Kind;

const SETTINGS_TEMPLATE: &str = include_str!("../../packaging/tarifa.yaml");
const NONE: &str = "none";
const START_AS_SERVICE: &str = "sudo systemctl enable --now tarifa tarifa-backup.timer";
const ABOUT_STARTER_CATALOG: &str =
    "The catalog has the system `linux`, the disk `ssd` and the tariff `standard`.";

/// Set up a new installation: the seller, a starter catalog and the first admin
///
/// It asks only for what is missing, and stores nothing before the last answer. For a script, `catalog apply` and
/// `staff add` do the same.
#[derive(Args)]
pub struct Init;

impl Init {
    pub fn run(self, context: &Context) -> Result<()> {
        let made_catalog = context.with_database(|connection| {
            let (has_catalog, has_admin) =
                (installation::find(connection)?.is_some(), staff::has_admin(connection)?);
            if has_catalog && has_admin {
                refuse!(Failed, "this installation already has a catalog and an admin");
            }
            eprintln!("Enter takes the answer in brackets.");
            let draft =
                (!has_catalog).then(|| Draft::new(connection, context.now()).ask_all()).transpose()?;
            let admin = (!has_admin).then(ask_for_admin).transpose()?;
            let file = draft.map(offer_plans).transpose()?;
            connection.transaction(|connection| {
                file.map(|file| {
                    context.perform_on(connection, ApplyCatalog { file, notify: false, replacing: None })
                })
                .transpose()?;
                admin.map_or(Ok(()), |admin| context.perform_on(connection, admin))
            })?;
            Ok(!has_catalog)
        })?;
        let settings = &context.config.settings;
        if let Some(file) = &settings.file {
            write_settings_if_missing(file)?;
        }

        eprintln!("\nTarifa is set up.");
        if made_catalog {
            eprintln!("{ABOUT_STARTER_CATALOG}");
        }
        let start = if settings.are_the_machines() { START_AS_SERVICE } else { "tarifa serve" };
        let listen = context.config.serving()?.listen;
        eprintln!("\nStart it with:\n  {start}");
        eprintln!("Then sign in at http://{listen}, where the dashboard lists the steps that are left.");
        if let Some(file) = &settings.file {
            eprintln!("The settings for mail, cards and your public address are in {}.", file.display());
        }
        Ok(())
    }
}

fn write_settings_if_missing(file: &Path) -> Result<()> {
    if file.exists() {
        return Ok(());
    }
    let folder =
        file.parent().map_or(Ok(()), |folder| DirBuilder::new().recursive(true).mode(0o700).create(folder));
    folder
        .and_then(|()| OpenOptions::new().write(true).create_new(true).mode(0o600).open(file))
        .and_then(|mut file| file.write_all(SETTINGS_TEMPLATE.as_bytes()))
        .during(format!("cannot write {}", file.display()))
}

fn ask_for_admin() -> Result<AddStaff> {
    eprintln!("\nThe first admin");
    let email = asking::until_accepted(|| {
        let email = asking::answer("Their email", "")?;
        Kind::Email
            .read_argument(&email)
            .and_then(|_| email.parse().map_err(String::from))
            .map_err(|cause| refusal!(InvalidValue { cause }))
    })?;
    let password = asking::until_accepted(|| {
        let password = asking::password()?;
        passwords::check_rule(&password).map(|()| password)
    })?;
    Ok(AddStaff { email, role: Role::Admin, password })
}

/// It comes last, so that a script which ends with the admin's password still works, and gets no plans.
fn offer_plans(mut catalog: Value) -> Result<CatalogFile> {
    eprintln!(
        "\nThe catalog can also start with three plans that are billed by the hour up to a monthly cap, at about\n\
         those rates. They share their outgoing traffic, and have a backup add-on at 20%."
    );
    if asking::until_accepted(|| asking::is_wanted("Add them?"))? {
        starter_plans::add_to(&mut catalog)?;
    }
    CatalogFile::parse(&catalog.to_string())
}

/// A catalog that is valid after every answer, so that the catalog's own checks can judge each one.
struct Draft<'a> {
    connection: &'a mut PgConnection,
    now: Instant,
    catalog: Value,
}

impl<'a> Draft<'a> {
    fn new(connection: &'a mut PgConnection, now: Instant) -> Self {
        // These two stand in until they are asked for.
        let seller = json!({"name": "?", "country": "PT"});
        Self { connection, now, catalog: json!({"effective_from": "2000-01-01", "seller": seller}) }
    }

    fn ask_all(mut self) -> Result<Value> {
        eprintln!("\nThe books. The currency and time zone can never change.");
        self.ask("Currency", "EUR", &["currency"])?;
        self.ask("Time zone, such as Europe/Lisbon", "UTC", &["time_zone"])?;
        let this_month = self.now.format("%Y-%m-01").to_string();
        self.ask("The first day that Tarifa bills", &this_month, &["effective_from"])?;

        eprintln!("\nThe seller, as invoices show it");
        self.ask("Name", "", &["seller", "name"])?;
        self.ask("Address, on one line", "", &["seller", "address"])?;
        let country = self.ask("Country, as a two-letter code", "", &["seller", "country"])?;
        let country = countries::code(self.connection, &country)?;
        self.ask("Email, from which invoices are sent", "", &["seller", "email"])?;
        self.ask("IBAN", NONE, &["seller", "iban"])?;
        if self.ask("VAT id, not a national tax number", NONE, &["seller", "vat_id"])? != NONE {
            self.ask("VAT rate at home, in percent", "", &["vat", &country])?;
            if countries::is_in_eu(self.connection, &country)? {
                self.ask_about_eu_consumers()?;
            }
        }

        eprintln!("\nA starter catalog, before VAT. Prices can change at any time.");
        self.ask_with("The city of your data centre", "", |catalog, city| {
            catalog["cities"] = json!({city: {"country": country}});
        })?;
        self.catalog["operating_systems"] = json!({"linux": {}});
        self.ask("A vCPU for an hour", "0.008", &["vps", "per_vcpu_hour"])?;
        self.ask("A GB of RAM for an hour", "0.004", &["vps", "per_ram_gb_hour"])?;
        self.ask("A GB of disk for a month", "0.08", &["disk_types", "ssd", "per_gb_month"])?;
        self.ask("TB of traffic included each month", "1", &["tariffs", "standard", "included_tb"])?;
        self.ask("Each further GB of traffic", "0.01", &["tariffs", "standard", "per_extra_gb"])?;
        Ok(self.catalog)
    }

    /// Without an answer to this, consumers in the other member states could not order.
    fn ask_about_eu_consumers(&mut self) -> Result<()> {
        eprintln!(
            "Consumers in other EU countries pay their own country's rate (`destination`). While you sell\n\
             them less than the EU's threshold, EUR 10,000 a year, they may pay yours instead (`origin`)."
        );
        if self.ask("Their VAT", "origin", &["seller", "eu_consumer_vat"])? == "origin" {
            return Ok(());
        }
        eprintln!("Consumers can order only from the countries that have a rate.");
        let asked = self.ask_with("Those rates, such as `DE 19, FR 20`", NONE, |catalog, answer| {
            for entry in answer.split(',').map(str::trim).filter(|_| answer != NONE) {
                let (country, percent) = entry.rsplit_once(' ').unwrap_or((entry, ""));
                catalog["vat"][country.trim()] = percent.into();
            }
        });
        asked.map(drop)
    }

    fn ask(&mut self, question: &str, default: &str, path: &[&str]) -> Result<String> {
        self.ask_with(question, default, |catalog, answer| {
            if default != NONE || answer != NONE {
                *path.iter().fold(catalog, |section, key| &mut section[*key]) = answer.into();
            }
        })
    }

    fn ask_with(&mut self, question: &str, default: &str, put: impl Fn(&mut Value, &str)) -> Result<String> {
        asking::until_accepted(|| {
            let (answer, mut changed) = (asking::answer(question, default)?, self.catalog.clone());
            if answer.is_empty() {
                refuse!(Failed, "it needs an answer");
            }
            put(&mut changed, &answer);
            let tried =
                catalog::apply(self.connection, &CatalogFile::parse(&changed.to_string())?, true, self.now);
            if let Err(Error::Refused(Refusal::BadCatalogValue { cause, .. })) = &tried {
                refuse!(Failed, "{cause}");
            }
            tried?;
            self.catalog = changed;
            Ok(answer)
        })
    }
}
