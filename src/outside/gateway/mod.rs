//! The one interface to card gateways.
//!
//! An `Err` from a call that moves money means that its outcome is unknown. A decline is an `Ok`.

pub mod stripe;
pub mod test;

use rust_decimal::Decimal;
use serde::{Deserialize, Serialize};

use crate::values::clock::Instant;
use crate::values::error::Result;

pub trait Gateway: Send + Sync {
    fn source(&self) -> Source;
    /// Fails unless the gateway accepts the key. Gives a warning if its notices may not reach `site`.
    fn test(&self, site: &str) -> Result<Option<String>>;
    /// The nearest amount that can be charged: not below `due`, unless that is over the maximum.
    fn chargeable(&self, due: Decimal, currency: &str) -> Result<Decimal>;

    fn create_customer(&self, email: &str, name: &str) -> Result<String>;
    /// Opens a page at the gateway, where the client enters a card or pays.
    /// Gives none if it does not know the customer.
    fn open_page(&self, request: &PageRequest<'_>) -> Result<Option<HostedPage>>;
    fn remove_card(&self, token: &str) -> Result<()>;

    /// Sending the same `key` again, within a day, does not charge again.
    fn charge(&self, charge: &ChargeRequest<'_>, card_token: &str) -> Result<Charge>;
    /// A charge that was left half made is cancelled, so that it cannot take money later.
    fn find_charge(&self, customer: &str, key: &str) -> Result<Option<Charge>>;
    fn refunds_of(&self, charge_id: &str) -> Result<Vec<Refund>>;
    fn refund(&self, charge_id: &str, amount: Decimal, currency: &str, key: &str) -> Result<Refund>;

    /// The charges that Tarifa made, and that took money or may yet.
    fn charges_of(&self, customer: &str) -> Result<Vec<ListedCharge>>;
    /// The same, for all customers.
    fn charges_since(&self, since: Instant) -> Result<Vec<ListedCharge>>;
    /// The refunds that were begun since then, whoever made their charges.
    fn refunds_since(&self, since: Instant) -> Result<Vec<Reversal>>;
    /// The same, for chargebacks.
    fn chargebacks_since(&self, since: Instant) -> Result<Vec<Reversal>>;

    /// Checks a notice's signature, and says what it is about. Its content is not trusted to be current.
    fn read_notice(&self, signature: Option<&str>, body: &[u8], now: Instant) -> Result<Option<Subject>>;
    fn fetch(&self, subject: &Subject) -> Result<News>;
}

/// Where a card is held, or a payment was taken.
#[derive(Clone, Copy, Debug)]
pub struct Source {
    pub gateway: &'static str,
    /// False in a test mode, which moves no money.
    pub is_live: bool,
}

impl Source {
    /// Says why something that was recorded with this gateway and mode cannot be used here. Either may be unknown.
    pub fn mismatch(self, gateway: Option<&str>, is_live: Option<bool>) -> Option<String> {
        let mode = |is_live| if is_live { "live" } else { "test" };
        match (gateway, is_live) {
            (Some(other), _) if other != self.gateway => {
                Some(format!("it belongs to the gateway {other}, and {} is set up", self.gateway))
            }
            (_, Some(other)) if other != self.is_live => Some(format!(
                "it was made in {} mode, and the key is for {} mode",
                mode(other),
                mode(self.is_live)
            )),
            _ => None,
        }
    }
}

pub struct ChargeRequest<'a> {
    pub customer: &'a str,
    pub amount: Decimal,
    pub currency: &'a str,
    pub key: &'a str,
}

pub struct PageRequest<'a> {
    pub customer: &'a str,
    pub currency: &'a str,
    /// An amount and its key. Without one, the page only stores a card.
    pub payment: Option<(Decimal, &'a str)>,
    /// Tarifa's own public address.
    pub site: &'a str,
}

pub struct HostedPage {
    pub id: String,
    pub url: String,
}

/// Something at the gateway, by its id there.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Subject {
    Page(String),
    CardSetup(String),
    /// A card that is already stored.
    Card(String),
    Charge(String),
    /// The refunds of a charge.
    Refunds(String),
    Chargeback(String),
}

pub struct ListedCharge {
    pub id: String,
    pub customer: String,
    pub made_at: Option<Instant>,
}

/// A refund or a chargeback.
pub struct Reversal {
    pub charge_id: String,
    pub subject: Subject,
}

pub enum News {
    NotYet,
    Nothing,
    NewCard { customer: String, card: Card },
    ChangedCard(Card),
    RemovedCard { token: String },
    Charge { customer: String, charge: Charge, refunds: Vec<Refund>, chargebacks: Vec<Movement> },
}

#[derive(Debug)]
pub struct Card {
    pub token: String,
    pub holder: Option<String>,
    pub network: String,
    pub last_four: String,
    pub expiry_month: i32,
    pub expiry_year: i32,
}

#[derive(Clone, Debug)]
pub struct Charge {
    pub key: String,
    pub state: ChargeState,
}

#[derive(Clone, Debug, PartialEq)]
pub enum ChargeState {
    /// The gateway may learn its fee a little later.
    Succeeded {
        id: String,
        amount: Decimal,
        fee: Option<Decimal>,
    },
    Processing,
    /// The cause is meant for the client. After a final decline, as of a stolen card, no retry can succeed.
    Declined {
        cause: String,
        is_final: bool,
    },
    /// The card's bank wants its holder to confirm.
    NeedsClient,
    /// The card's bank was never asked. The cause is for staff alone.
    NotTried(String),
}

#[derive(Debug, PartialEq)]
pub enum RefundState {
    Pending,
    Succeeded,
    Failed(String),
}

pub struct Refund {
    pub key: String,
    pub amount: Decimal,
    pub state: RefundState,
}

/// Money that a chargeback took, or with negative amounts gave back.
pub struct Movement {
    pub id: String,
    pub taken: Decimal,
    pub fee: Decimal,
}
