//! The settings for money and mail. A wrong one is refused by name, before anything runs.

use std::str::FromStr;

use chrono::TimeDelta;
use rust_decimal::Decimal;
use validator::{ValidateEmail, ValidateUrl};

use super::{Config, Target, variable};
use crate::broker::Broker;
use crate::error::{Error, Result, refuse};
use crate::gateway::Gateway;
use crate::gateway::stripe::{self, Stripe};
use crate::gateway::test::TestGateway;
use crate::mailer::Mailer;
use crate::vies::{self, Vies};
use crate::workflows::{AutoClose, Schedule, Setup};

const DEFAULT_SITE: &str = "http://127.0.0.1:8000";

/// The value is never quoted back: it may be a secret.
fn parsed<T>(name: &str, expected: &str, parse: impl FnOnce(&str) -> Option<T>) -> Result<Option<T>> {
    let wrong = || Error::Refused(format!("{name} must be {expected}"));
    variable(name)?.map(|text| parse(text.trim()).ok_or_else(wrong)).transpose()
}

fn positive<T: FromStr + PartialOrd + Default>(name: &str) -> Result<Option<T>> {
    parsed(name, "a number over 0", |text| text.parse().ok().filter(|number| *number > T::default()))
}

fn is_on(name: &str) -> Result<bool> {
    let switch = |text: &str| ["off", "on"].iter().position(|word| *word == text);
    Ok(parsed(name, "on or off", switch)? == Some(1))
}

fn url(name: &str) -> Result<Option<String>> {
    let is_web_address = |text: &&str| text.validate_url() && text.starts_with("http");
    parsed(name, "an http or https address", |text| {
        Some(text.trim_end_matches('/')).filter(is_web_address).map(str::to_owned)
    })
}

fn days(name: &str, default: &[i32]) -> Result<Vec<i32>> {
    let list = |text: &str| match text {
        "never" => Some(Vec::new()),
        _ => text
            .split(',')
            .map(|day| day.trim().parse().ok().filter(|day| (1..=3650).contains(day)))
            .collect(),
    };
    Ok(parsed(name, "days from 1 to 3650, separated by commas, or `never`", list)?
        .unwrap_or_else(|| default.to_vec()))
}

fn schedule() -> Result<Schedule> {
    let reminder_days = days("TARIFA_REMINDER_DAYS", &[3, 10])?;
    let (suspend, cancel) = (days("TARIFA_SUSPEND_DAYS", &[21])?, days("TARIFA_CANCEL_DAYS", &[60])?);
    let steps = [&reminder_days[..], &suspend, &cancel].concat();
    if suspend.len() > 1 || cancel.len() > 1 || !steps.is_sorted_by(|one, next| one < next) {
        refuse!(
            "TARIFA_REMINDER_DAYS, then one TARIFA_SUSPEND_DAYS and one TARIFA_CANCEL_DAYS, must be in rising order"
        );
    }
    let (suspend_days, cancel_days) = (suspend.first().copied(), cancel.first().copied());
    let grace = |text: &str| match text {
        "never" => Some(None),
        hours => hours.parse::<u16>().ok().map(|hours| Some(TimeDelta::hours(hours.into()))),
    };
    let credit_grace = parsed("TARIFA_CREDIT_GRACE_HOURS", "a whole number of hours, or `never`", grace)?;
    Ok(Schedule {
        credit_grace: credit_grace.unwrap_or(Some(TimeDelta::hours(24))),
        retry_days: days("TARIFA_RETRY_DAYS", &[1, 3, 7])?,
        reminder_days,
        suspend_days,
        cancel_days,
    })
}

fn auto_close() -> Result<AutoClose> {
    let hours =
        parsed("TARIFA_CLOSE_DELAY_HOURS", "a whole number of hours", |text| text.parse::<u16>().ok())?;
    Ok(AutoClose {
        delay: TimeDelta::hours(hours.unwrap_or(6).into()),
        unusual_above: positive("TARIFA_UNUSUAL_ABOVE")?,
        unusual_factor: positive("TARIFA_UNUSUAL_FACTOR")?.unwrap_or(Decimal::from(3)),
    })
}

fn gateway() -> Result<Option<Box<dyn Gateway>>> {
    let required =
        |name| variable(name)?.ok_or_else(|| Error::Refused(format!("TARIFA_GATEWAY=stripe needs {name}")));
    Ok(match variable("TARIFA_GATEWAY")?.as_deref() {
        None => None,
        Some("test") => Some(Box::new(TestGateway)),
        Some("stripe") => Some(Box::new(Stripe::new(
            url("TARIFA_STRIPE_URL")?.unwrap_or(stripe::DEFAULT_URL.into()),
            required("TARIFA_STRIPE_SECRET_KEY")?,
            required("TARIFA_STRIPE_NOTICE_SECRET")?,
        ))),
        Some(_) => refuse!("TARIFA_GATEWAY must be stripe or test"),
    })
}

impl Config {
    pub fn broker(&self, target: Target) -> Result<Option<Broker>> {
        let name = |variable| {
            let is_name =
                |text: &&str| text.len() <= 200 && text.bytes().all(|letter| letter.is_ascii_graphic());
            parsed(variable, "a name of up to 200 characters, with no spaces", |text| {
                Some(text).filter(is_name).map(str::to_owned)
            })
        };
        let (prefix, nova_exchange) =
            (name("TARIFA_AMQP_PREFIX")?.unwrap_or("tarifa".into()), name("TARIFA_NOVA_EXCHANGE")?);
        let address = parsed("TARIFA_AMQP_URL", "an amqp:// or amqps:// address", |text| text.parse().ok())?;
        if address.is_none() && nova_exchange.is_some() {
            refuse!("TARIFA_NOVA_EXCHANGE needs TARIFA_AMQP_URL");
        }
        Ok(address.filter(|_| target == Target::Real).map(|address| Broker {
            address,
            prefix,
            nova_exchange,
        }))
    }

    pub fn public_url(&self) -> Result<Option<String>> {
        url("TARIFA_PUBLIC_URL")
    }

    /// The demo never reaches a real gateway, mail server or VIES, whatever the environment says.
    pub fn setup(&self, target: Target) -> Result<Setup> {
        let is_demo = target != Target::Real;
        let smtp =
            parsed("TARIFA_SMTP_URL", "an smtp:// or smtps:// address", Mailer::smtp)?.filter(|_| !is_demo);
        let folder = if is_demo { "demo-mail" } else { "mail" };
        let vies = Vies { url: url("TARIFA_VIES_URL")?.unwrap_or(vies::DEFAULT_URL.into()) };
        Ok(Setup {
            gateway: if is_demo { Some(Box::new(TestGateway)) } else { gateway()? },
            mailer: smtp
                .map_or_else(|| self.data_dir().map(|parent| Mailer::Folder(parent.join(folder))), Ok)?,
            mail_from: parsed("TARIFA_MAIL_FROM", "an email address", |text| {
                text.validate_email().then(|| text.into())
            })?,
            vies: (is_on("TARIFA_VIES")? && !is_demo).then_some(vies),
            site: self.public_url()?.unwrap_or(DEFAULT_SITE.into()),
            replica: self.replica(target)?,
            minimum_charge: positive("TARIFA_MINIMUM_CHARGE")?,
            waits_for_platform: is_on("TARIFA_WAIT_FOR_PLATFORM")? && !is_demo,
            schedule: schedule()?,
            auto_close: (is_on("TARIFA_AUTO_CLOSE")? || is_demo).then_some(auto_close()?),
        })
    }
}
