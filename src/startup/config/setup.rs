//! The settings for money, mail and the broker.

use std::str::FromStr;

use chrono::TimeDelta;
use rust_decimal::Decimal;
use validator::{ValidateEmail, ValidateUrl};

use super::{Config, Settings, Target};
use crate::jobs::broker::Broker;
use crate::outside::gateway::Gateway;
use crate::outside::gateway::stripe::{self, Stripe};
use crate::outside::gateway::test::TestGateway;
use crate::outside::mailer::Mailer;
use crate::outside::vies::{self, Vies};
use crate::runtime::secret;
use crate::values::error::{Result, refusal, refuse};
use crate::workflows::{AutoClose, Digests, Schedule, Setup};

impl Settings {
    fn positive<T: FromStr + PartialOrd + Default>(&self, name: &str) -> Result<Option<T>> {
        self.parsed(name, "a number over 0", |text| text.parse().ok().filter(|number| *number > T::default()))
    }

    pub(super) fn url(&self, name: &str) -> Result<Option<String>> {
        let is_web_address = |text: &&str| text.validate_url() && text.starts_with("http");
        self.parsed(name, "an http or https address", |text| {
            Some(text.trim_end_matches('/')).filter(is_web_address).map(str::to_owned)
        })
    }

    fn digest(&self, name: &str) -> Result<String> {
        Ok(hex::encode(&secret::digest(&self.text(name)?.unwrap_or_default())[..2]))
    }

    fn days(&self, name: &str, default: &[i32]) -> Result<Vec<i32>> {
        let day = |text: &str| text.trim().parse().ok().filter(|day| (1..=3650).contains(day));
        let list =
            |text: &str| if text == "never" { Some(Vec::new()) } else { text.split(',').map(day).collect() };
        let stated = self.parsed(name, "days from 1 to 3650, separated by commas, or `never`", list)?;
        Ok(stated.unwrap_or_else(|| default.to_vec()))
    }

    fn schedule(&self) -> Result<Schedule> {
        let reminder_days = self.days("reminder_days", &[3, 10])?;
        let (suspend, cancel) = (self.days("suspend_days", &[21])?, self.days("cancel_days", &[60])?);
        let steps = [&reminder_days[..], &suspend, &cancel].concat();
        if suspend.len() > 1 || cancel.len() > 1 || !steps.is_sorted_by(|one, next| one < next) {
            let [reminders, suspend, cancel] =
                ["reminder_days", "suspend_days", "cancel_days"].map(|name| self.named(name));
            refuse!(
                BadSetting,
                "{reminders}, then one {suspend} and one {cancel}, must be in rising order; \
                 counting any defaults, they are {steps:?}"
            );
        }
        let grace = |text: &str| if text == "never" { Some(None) } else { hours(text).map(Some) };
        let credit_grace = self.parsed("credit_grace_hours", "a whole number of hours, or `never`", grace)?;
        Ok(Schedule {
            credit_grace: credit_grace.unwrap_or(Some(TimeDelta::hours(24))),
            retry_days: self.days("retry_days", &[1, 3, 7])?,
            reminder_days,
            suspend_days: suspend.first().copied(),
            cancel_days: cancel.first().copied(),
        })
    }

    fn auto_close(&self) -> Result<AutoClose> {
        let delay = self.parsed("close_delay_hours", "a whole number of hours", hours)?;
        Ok(AutoClose {
            delay: delay.unwrap_or(TimeDelta::hours(6)),
            unusual_above: self.positive("unusual_above")?,
            unusual_factor: self.positive("unusual_factor")?.unwrap_or(Decimal::from(3)),
        })
    }

    fn gateway(&self) -> Result<Option<Box<dyn Gateway>>> {
        let gateway = self.named("gateway");
        let required = |name| {
            let missing = || refusal!(BadSetting, "{gateway} is stripe, which needs {}", self.named(name));
            self.parsed(name, "one word", word)?.ok_or_else(missing)
        };
        Ok(match self.text("gateway")?.as_deref() {
            None => None,
            Some("test") => Some(Box::new(TestGateway)),
            Some("stripe") => Some(Box::new(Stripe::new(
                self.url("stripe_url")?.unwrap_or(stripe::DEFAULT_URL.into()),
                required("stripe_secret_key")?,
                required("stripe_notice_secret")?,
            ))),
            Some(_) => refuse!(BadSetting, "{gateway} must be stripe or test"),
        })
    }
}

fn hours(text: &str) -> Option<TimeDelta> {
    Some(TimeDelta::hours(text.parse::<u16>().ok()?.into()))
}

fn word(text: &str) -> Option<String> {
    (text.len() <= 200 && text.bytes().all(|letter| letter.is_ascii_graphic())).then(|| text.into())
}

impl Config {
    pub fn broker(&self, target: Target) -> Result<Option<Broker>> {
        let settings = &self.settings;
        let name = |name| settings.parsed(name, "a name of up to 200 characters, with no spaces", word);
        let (prefix, nova_exchange) =
            (name("amqp_prefix")?.unwrap_or("tarifa".into()), name("nova_exchange")?);
        let address =
            settings.parsed("amqp_url", "an amqp:// or amqps:// address", |text| text.parse().ok())?;
        if address.is_none() && nova_exchange.is_some() {
            refuse!(BadSetting, "{} needs {}", settings.named("nova_exchange"), settings.named("amqp_url"));
        }
        let address = address.filter(|_| target == Target::Real);
        Ok(address.map(|address| Broker { address, prefix, nova_exchange }))
    }

    /// The demo never reaches a real gateway, mail server or VIES, whatever the settings say.
    pub fn setup(&self, target: Target) -> Result<Setup> {
        let (settings, is_demo) = (&self.settings, target != Target::Real);
        let smtp = settings.parsed("smtp_url", "an smtp:// or smtps:// address", Mailer::smtp)?;
        let email = |text: &str| text.validate_email().then(|| text.into());
        let vies = Vies { url: settings.url("vies_url")?.unwrap_or(vies::DEFAULT_URL.into()) };
        let serving = self.serving()?;
        Ok(Setup {
            gateway: if is_demo { Some(Box::new(TestGateway)) } else { settings.gateway()? },
            mail_from: settings.parsed("mail_from", "an email address", email)?,
            vies: (settings.is_on("vies")? && !is_demo).then_some(vies),
            site: serving.site(target, serving.listen),
            database: None,
            replica: self.replica(target)?,
            minimum_charge: settings.positive("minimum_charge")?,
            has_pending_orders: settings.is_on("pending_orders")? && !is_demo,
            waits_for_platform: settings.is_on("wait_for_platform")? && !is_demo,
            schedule: settings.schedule()?,
            auto_close: (settings.is_on("auto_close")? || is_demo).then_some(settings.auto_close()?),
            digests: Digests {
                mail: settings.digest("smtp_url")?,
                gateway: settings.digest("stripe_secret_key")?,
            },
            mailer: match smtp {
                Some(server) if !is_demo => server,
                _ => Mailer::Folder(self.data_dir()?.join(if is_demo { "demo-mail" } else { "mail" })),
            },
        })
    }
}
