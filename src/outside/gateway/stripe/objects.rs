//! The parts of Stripe's objects that Tarifa reads.

use chrono::DateTime;
use rust_decimal::Decimal;
use serde::Deserialize;

use super::amounts::{from_units, nearest};
use crate::outside::gateway::{self, Card, Charge, ChargeState, ListedCharge, Movement, News, RefundState};
use crate::values::error::{Error, Result};

/// The decline codes after which a card must not be tried again.
const FINAL_DECLINES: [&str; 13] = [
    "do_not_try_again",
    "fraudulent",
    "highest_risk_level",
    "incorrect_number",
    "invalid_account",
    "lost_card",
    "merchant_blacklist",
    "pickup_card",
    "restricted_card",
    "revocation_of_all_authorizations",
    "revocation_of_authorization",
    "stolen_card",
    "stop_payment_order",
];

#[derive(Deserialize)]
pub struct Identified {
    pub id: String,
}

#[derive(Default, Deserialize)]
pub struct Metadata {
    pub tarifa_key: Option<String>,
}

/// A payment intent, as a list gives it.
#[derive(Deserialize)]
pub struct ListedIntent {
    pub id: String,
    status: String,
    customer: Option<String>,
    created: Option<i64>,
    pub metadata: Metadata,
}

impl ListedIntent {
    /// Nothing, where Tarifa did not make it, or it takes no money.
    pub fn read(self) -> Option<ListedCharge> {
        let takes_money = ["succeeded", "processing"].contains(&self.status.as_str());
        let customer = self.customer.filter(|_| takes_money && self.metadata.tarifa_key.is_some())?;
        let made_at = self.created.and_then(|seconds| DateTime::from_timestamp(seconds, 0));
        Some(ListedCharge { id: self.id, customer, made_at })
    }
}

/// A refund or a dispute, as a list gives it.
#[derive(Deserialize)]
pub struct ListedReversal {
    pub id: String,
    pub payment_intent: Option<String>,
}

#[derive(Debug, Deserialize)]
pub struct Rejection {
    #[serde(rename = "type")]
    pub kind: Option<String>,
    code: Option<String>,
    decline_code: Option<String>,
    message: Option<String>,
}

impl Rejection {
    pub fn message(&self) -> &str {
        self.message.as_deref().or(self.code.as_deref()).unwrap_or("no reason was given")
    }

    fn has_code(&self, wanted: &str) -> bool {
        [&self.code, &self.decline_code].iter().any(|code| code.as_deref() == Some(wanted))
    }

    pub fn is_about_missing_object(&self) -> bool {
        self.has_code("resource_missing")
    }

    /// For where a client is waiting: the message may be about the seller's account, so it is only logged.
    pub fn for_staff(&self) -> Error {
        Error::Unavailable(format!("Stripe refused: {}", self.message()))
    }

    /// Only a card error is about the client. Any other is about the request, or the seller's own account.
    pub fn charge_state(&self) -> ChargeState {
        if self.has_code("authentication_required") {
            ChargeState::NeedsClient
        } else if self.kind.as_deref().is_none_or(|kind| kind == "card_error") {
            let is_final = FINAL_DECLINES.iter().any(|code| self.has_code(code));
            ChargeState::Declined { cause: self.message().to_owned(), is_final }
        } else {
            ChargeState::NotTried(format!("Stripe refused: {}", self.message()))
        }
    }
}

#[derive(Deserialize)]
pub struct Session {
    pub id: String,
    pub status: String,
    pub url: Option<String>,
    pub setup_intent: Option<String>,
    pub payment_intent: Option<String>,
}

#[derive(Deserialize)]
pub struct SetupIntent {
    status: String,
    payment_method: Option<PaymentMethod>,
}

#[derive(Deserialize)]
pub struct PaymentMethod {
    id: String,
    /// Null once the card is removed, so that an old notice cannot bring it back.
    customer: Option<String>,
    billing_details: BillingDetails,
    card: Option<CardDetails>,
}

#[derive(Deserialize)]
struct BillingDetails {
    name: Option<String>,
}

#[derive(Deserialize)]
struct CardDetails {
    brand: String,
    last4: String,
    exp_month: i32,
    exp_year: i32,
}

impl PaymentMethod {
    /// The card and its customer, while it has one.
    pub fn attached_card(self) -> Option<(String, Card)> {
        let details = self.card?;
        let card = Card {
            token: self.id,
            holder: self.billing_details.name,
            network: details.brand,
            last_four: details.last4,
            expiry_month: details.exp_month,
            expiry_year: details.exp_year,
        };
        Some((self.customer?, card))
    }
}

impl SetupIntent {
    pub fn read(self) -> News {
        match (self.status.as_str(), self.payment_method.and_then(PaymentMethod::attached_card)) {
            ("succeeded", Some((customer, card))) => News::NewCard { customer, card },
            ("processing", _) => News::NotYet,
            _ => News::Nothing,
        }
    }
}

#[derive(Deserialize)]
pub struct PaymentIntent {
    id: String,
    status: String,
    amount: i64,
    currency: String,
    pub customer: Option<String>,
    metadata: Metadata,
    last_payment_error: Option<Rejection>,
    latest_charge: Option<LatestCharge>,
}

#[derive(Deserialize)]
struct LatestCharge {
    balance_transaction: Option<BalanceTransaction>,
}

#[derive(Deserialize)]
struct BalanceTransaction {
    id: String,
    amount: i64,
    fee: i64,
}

impl BalanceTransaction {
    /// Its amounts are in the account's currency, which may not be the charge's. This is the rate that it
    /// implies, given that it moved these `units` of the charge's currency.
    fn rate(&self, units: i64) -> Decimal {
        Decimal::from(units).checked_div(self.amount.abs().into()).unwrap_or(Decimal::ONE)
    }
}

impl PaymentIntent {
    /// Nothing, where Tarifa did not make it.
    pub fn read(&self) -> Result<Option<Charge>> {
        self.metadata.tarifa_key.clone().map(|key| Ok(Charge { key, state: self.state()? })).transpose()
    }

    /// Tarifa confirms and captures an intent as it makes it, so nothing else will ever finish this one.
    pub fn is_stuck(&self) -> bool {
        ["requires_confirmation", "requires_capture"].contains(&self.status.as_str())
    }

    pub fn state(&self) -> Result<ChargeState> {
        Ok(match (self.status.as_str(), &self.last_payment_error) {
            ("succeeded", _) => {
                let booked =
                    self.latest_charge.as_ref().and_then(|charge| charge.balance_transaction.as_ref());
                let fee = booked
                    .map(|booked| {
                        nearest(Decimal::from(booked.fee) * booked.rate(self.amount), &self.currency)
                    })
                    .transpose()?;
                ChargeState::Succeeded {
                    id: self.id.clone(),
                    amount: from_units(self.amount, &self.currency)?,
                    fee,
                }
            }
            ("requires_action", _) => ChargeState::NeedsClient,
            ("requires_payment_method" | "canceled", Some(rejection)) => rejection.charge_state(),
            ("requires_payment_method" | "canceled", None) => {
                ChargeState::NotTried("Stripe did not complete the payment".into())
            }
            _ => ChargeState::Processing,
        })
    }
}

#[derive(Deserialize)]
pub struct Refund {
    id: String,
    amount: i64,
    currency: String,
    status: String,
    failure_reason: Option<String>,
    metadata: Option<Metadata>,
}

impl Refund {
    pub fn read(self) -> Result<gateway::Refund> {
        let state = match self.status.as_str() {
            "succeeded" => RefundState::Succeeded,
            "failed" | "canceled" => RefundState::Failed(self.failure_reason.unwrap_or(self.status)),
            _ => RefundState::Pending,
        };
        let key = self.metadata.unwrap_or_default().tarifa_key.unwrap_or(self.id);
        Ok(gateway::Refund { key, amount: from_units(self.amount, &self.currency)?, state })
    }
}

#[derive(Deserialize)]
pub struct Dispute {
    amount: i64,
    currency: String,
    status: Option<String>,
    pub payment_intent: Option<String>,
    balance_transactions: Vec<BalanceTransaction>,
}

impl Dispute {
    /// The disputed amount is withdrawn once, and comes back at most once. Whatever else Stripe moves, such as
    /// a difference in the exchange rate, counts as its fee. The withdrawal comes first. An inquiry has none.
    pub fn movements(&self) -> Result<Vec<Movement>> {
        let moves = &self.balance_transactions;
        let withdrawal = moves.iter().filter(|moved| moved.amount < 0).min_by_key(|moved| moved.amount);
        let is_lost = self.status.as_deref() == Some("lost");
        let reinstatement = withdrawal.filter(|_| !is_lost).and_then(|withdrawal| {
            let most_of_it = moves.iter().filter(|moved| 2 * moved.amount > -withdrawal.amount);
            most_of_it.max_by_key(|moved| moved.amount)
        });
        let rate = withdrawal.map_or(Decimal::ONE, |withdrawal| withdrawal.rate(self.amount));

        let movement = |moved: &BalanceTransaction| {
            let is = |other: Option<&BalanceTransaction>| other.is_some_and(|other| other.id == moved.id);
            let units = if is(withdrawal) {
                self.amount
            } else if is(reinstatement) {
                -self.amount
            } else {
                0
            };
            let cost = Decimal::from(moved.fee - moved.amount) * rate;
            Ok(Movement {
                id: moved.id.clone(),
                taken: from_units(units, &self.currency)?,
                fee: nearest(cost - Decimal::from(units), &self.currency)?,
            })
        };
        let mut movements = moves.iter().map(movement).collect::<Result<Vec<_>>>()?;
        movements.sort_by_key(|movement| -movement.taken);
        Ok(movements)
    }
}

#[derive(Deserialize)]
pub struct WebhookEndpoint {
    pub url: String,
    pub status: String,
}
