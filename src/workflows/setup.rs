//! What the settings give to workflows: the other programs that they reach, and their schedules.

use chrono::TimeDelta;
use diesel::PgConnection;
use rust_decimal::Decimal;

use crate::db::Address;
use crate::domain::catalog::installation;
use crate::domain::moving_in::rehearsal;
use crate::domain::payments::cards;
use crate::outside::gateway::Gateway;
use crate::outside::mailer::Mailer;
use crate::outside::vies::Vies;
use crate::values::error::{Error, Result, refuse};

/// The outside parties that an installation uses, and its schedules.
pub struct Setup {
    pub gateway: Option<Box<dyn Gateway>>,
    pub mailer: Mailer,
    pub mail_from: Option<String>,
    pub vies: Option<Vies>,
    /// Tarifa's public address, with no trailing slash.
    pub site: String,
    /// Where a large close opens its second connection.
    pub database: Option<Address>,
    /// Where reports are read.
    pub replica: Option<Address>,
    pub minimum_charge: Option<Decimal>,
    /// Start and Stop only ask the platform, whose own events then open and close the session.
    pub waits_for_platform: bool,
    /// An order on the pages is pending until the platform activates it.
    pub has_pending_orders: bool,
    pub schedule: Schedule,
    pub auto_close: Option<AutoClose>,
    pub digests: Digests,
}

/// They tell whether a secret setting has changed since it was tested, and are too short to give it away.
pub struct Digests {
    pub mail: String,
    pub gateway: String,
}

pub struct Schedule {
    /// The wait after each failed charge.
    pub retry_days: Vec<i32>,
    /// These three count from an invoice's due date.
    pub reminder_days: Vec<i32>,
    pub suspend_days: Option<i32>,
    pub cancel_days: Option<i32>,
    /// From running out of credit to suspension.
    pub credit_grace: Option<TimeDelta>,
}

pub struct AutoClose {
    pub delay: TimeDelta,
    pub unusual_above: Option<Decimal>,
    pub unusual_factor: Decimal,
}

impl Setup {
    /// The one way to reach the gateway. A rehearsal closes it, and so does a test mode where the books are real.
    pub fn gateway(&self, connection: &mut PgConnection) -> Result<&dyn Gateway> {
        if rehearsal::is_on(connection)? {
            refuse!(InRehearsal);
        }
        let gateway = self.configured_gateway()?;
        if !gateway.source().is_live && cards::any_was_live(connection)? {
            return Err(Error::Unavailable(
                "these books hold live cards or payments, so a gateway in test mode is refused: see the settings \
                 `gateway` and `stripe_secret_key`"
                    .into(),
            ));
        }
        Ok(gateway)
    }

    pub fn configured_gateway(&self) -> Result<&dyn Gateway> {
        self.gateway
            .as_deref()
            .ok_or_else(|| Error::Unavailable("no card gateway is set up: see the setting `gateway`".into()))
    }

    /// Less than this is neither charged nor chased. The defaults are Stripe's own.
    pub fn minimum_charge(&self, connection: &mut PgConnection) -> Result<Decimal> {
        let books = installation::get(connection)?;
        let minor_units = match books.currency.as_str() {
            "GBP" => 30,
            "AED" | "MYR" | "PLN" | "RON" => 200,
            "DKK" => 250,
            "NOK" | "SEK" => 300,
            "HKD" => 400,
            "MXN" | "THB" => 1000,
            "CZK" => 1500,
            "HUF" => 17_500,
            _ => 50,
        };
        Ok(self.minimum_charge.unwrap_or(Decimal::new(minor_units, books.minor_digits.unsigned_abs())))
    }
}
