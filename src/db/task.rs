//! The work that the job queue holds. Its JSON is stored, and `sql/` writes some of it too.

use chrono::{NaiveDate, NaiveDateTime, TimeDelta};
use rust_decimal::Decimal;
use serde::{Deserialize, Serialize};

use crate::outside::gateway::Subject;
use crate::values::clock::Instant;
use crate::values::ids::{ClientId, DeliveryId, UserId};
use crate::values::kinds::ClientRole;
use crate::values::language::{Language, Value, Words};

#[derive(Debug, Serialize, Deserialize)]
#[serde(tag = "job", rename_all = "snake_case")]
pub enum Task {
    /// To those of a client's people whom it concerns.
    MailClient {
        client_id: ClientId,
        #[serde(flatten)]
        notice: Notice,
    },
    /// To one user, about their own sign-in or their work on the staff.
    Mail {
        user_id: UserId,
        #[serde(flatten)]
        notice: Notice,
    },
    /// To an address that the user no longer has.
    MailTo {
        user_id: UserId,
        email: String,
        #[serde(flatten)]
        notice: Notice,
    },
    MailLink {
        email: String,
        purpose: Purpose,
        /// The language of the browser that asked for the link.
        #[serde(skip_serializing_if = "Option::is_none")]
        language: Option<Language>,
    },
    MailInvitation {
        client_id: ClientId,
        email: String,
    },
    /// Charge what is due to the client's card.
    Collect {
        client_id: ClientId,
    },
    AskToConfirm {
        client_id: ClientId,
    },
    Refund {
        client_id: ClientId,
        key: String,
    },
    /// Fetch something from the gateway, and book it.
    Follow {
        subject: Subject,
    },
    RemoveCard {
        token: String,
    },
    /// Find what the gateway did without telling.
    CompareWithGateway,
    CheckVatId {
        client_id: ClientId,
    },
    /// Remind, retry, suspend, cancel, and finish closing accounts.
    Chase,
    /// Extend windows, try held events again, expire orders, and forget what has expired.
    #[serde(rename = "keep_house")]
    Housekeeping,
    ScheduledClose,
    /// A large close that staff asked for on the pages.
    Close {
        until: NaiveDate,
    },
    SumUpEvents,
    /// Tell the admins what needs their attention.
    MailAlerts,
    /// Keep grants, alert, top up, and suspend those who have run out.
    WatchCredit,
    /// Tell clients whose pool of traffic is filling.
    WatchPools,
    /// Stop the services that are outbid, and restart those that no longer are.
    FollowSpotPrices,
    /// Like `FollowSpotPrices`, but once, for a price or a bid that changes at that instant.
    FollowSpotChange {
        at: Instant,
    },
    Deliver {
        delivery_id: DeliveryId,
    },
}

#[derive(Debug, Serialize, Deserialize)]
#[serde(tag = "notice", rename_all = "snake_case")]
pub enum Notice {
    Invoice { number: String },
    DocumentCopy { number: String, due: Decimal, replaced_by: Option<String> },
    Receipt { amount: Decimal, method: String },
    Refunded { amount: Decimal, method: String },
    ChargeFailed { amount: Decimal, cause: String },
    CardBlocked { amount: Decimal, cause: String },
    CardRemoved { last_four: String },
    ConfirmPayment { amount: Decimal, link: String },
    MandateGiven { reference: String },
    DebitAnnounced { file: String },
    DebitWithdrawn { number: String, amount: Decimal },
    DebitReturned { number: String, amount: Decimal, reason: Option<String>, ends_mandate: bool },
    Reminder { number: String, overdue: Decimal, suspension_on: Option<NaiveDate> },
    Suspended { overdue: Decimal, cancellation_on: Option<NaiveDate> },
    SuspendedByStaff { reason: String },
    LowCredit { left: Decimal, lasts_until: Option<Stored<NaiveDateTime>> },
    OverBudget { spent: Decimal, budget: Decimal },
    ProjectOverBudget { project: String, spent: Decimal, budget: Decimal },
    OutOfCredit { short: Decimal, suspension_at: Option<Stored<NaiveDateTime>> },
    SuspendedForCredit { short: Decimal },
    DisputeSettled { invoice: String, answer: String, credit_note: Option<String> },
    OrderFailed { service: String, reason: Option<String> },
    Outbid { service: String, price: Decimal, max_bid: Decimal, restart: bool },
    PoolFilling(PoolNews),
    Resumed,
    ServicesCancelled,
    AccountClosing,
    AccountClosed,
    PriceChange { from: Stored<NaiveDate>, changes: Vec<Stored<PriceNews>> },
    PriceChangeCalledOff { from: Stored<NaiveDate>, prices: Vec<Stored<PriceNews>> },
    ConfirmEmail { link: String },
    ConfirmNewEmail { link: String },
    EmailChanged { new_email: String },
    Reset { link: String },
    Invitation { link: String },
    InvitationToJoin { client: String, role: ClientRole, link: String },
    PasswordChanged,
    SecondFactorOff,
    Alerts { messages: Vec<String> },
    Test,
}

impl Notice {
    /// The document that it is about.
    pub fn invoice(&self) -> Option<&str> {
        match self {
            Self::Invoice { number }
            | Self::DocumentCopy { number, .. }
            | Self::Reminder { number, .. }
            | Self::DebitWithdrawn { number, .. }
            | Self::DebitReturned { number, .. }
            | Self::DisputeSettled { invoice: number, .. } => Some(number),
            _ => None,
        }
    }

    pub fn service(&self) -> Option<&str> {
        if let Self::OrderFailed { service, .. } | Self::Outbid { service, .. } = self {
            Some(service)
        } else {
            None
        }
    }
}

/// A value, or the English words that version 0.1.0 queued in its place.
#[derive(Debug, Serialize, Deserialize)]
#[serde(untagged)]
pub enum Stored<T> {
    Value(T),
    Worded(String),
}

impl<T: Value> Value for Stored<T> {
    fn worded(&self, words: &Words) -> fluent_bundle::FluentValue<'static> {
        match self {
            Self::Value(value) => value.worded(words),
            Self::Worded(text) => text.worded(words),
        }
    }
}

#[derive(Debug, Serialize, Deserialize)]
pub struct PoolNews {
    pub pool: String,
    pub service: Option<String>,
    /// Either 80 or 100.
    pub percent: u8,
    pub period_end: NaiveDate,
    pub used_gb: Decimal,
    pub allowance_gb: Decimal,
    pub per_extra_gb: Decimal,
}

/// One price of one item, before VAT, as the catalog writes it.
#[derive(Debug, Serialize, Deserialize)]
pub struct PriceNews {
    pub section: String,
    pub item: Option<String>,
    pub term: String,
    pub before: Option<String>,
    pub after: String,
}

/// What a mailed link is for.
#[derive(Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Purpose {
    SignUp(serde_json::Value),
    Reset,
    Invitation,
    NewEmail(UserId),
}

/// Each lane has its own worker, so that a dead mail server or gateway delays only its own jobs.
pub const LANES: [&str; 6] = ["billing", "credit", "spot", "gateway", "vies", "mail"];
/// This lane has a worker for each receiver instead.
pub const WEBHOOK_LANE: &str = "webhooks";

/// `sql/checks/jobs.sql` names these too.
pub const PERIODIC: &[Task] = &[
    Task::SumUpEvents,
    Task::ScheduledClose,
    Task::Chase,
    Task::Housekeeping,
    Task::WatchCredit,
    Task::WatchPools,
    Task::FollowSpotPrices,
    Task::MailAlerts,
    Task::CompareWithGateway,
];

impl Task {
    /// From one run to the next, for those that are periodic.
    pub fn interval(&self) -> Option<TimeDelta> {
        match self {
            Self::SumUpEvents | Self::MailAlerts | Self::FollowSpotPrices => Some(TimeDelta::minutes(1)),
            Self::WatchCredit => Some(TimeDelta::minutes(2)),
            Self::ScheduledClose
            | Self::Chase
            | Self::Housekeeping
            | Self::CompareWithGateway
            | Self::WatchPools => Some(TimeDelta::minutes(15)),
            _ => None,
        }
    }

    /// Whether a rehearsal drops this task. Other tasks that need the gateway fail in a rehearsal, and stay queued.
    pub fn reaches_clients(&self) -> bool {
        matches!(self, Self::Collect { .. } | Self::AskToConfirm { .. })
            || ["mail", WEBHOOK_LANE].contains(&self.lane())
    }

    pub fn lane(&self) -> &'static str {
        match self {
            Self::Chase
            | Self::Housekeeping
            | Self::ScheduledClose
            | Self::Close { .. }
            | Self::SumUpEvents
            | Self::MailAlerts
            | Self::WatchPools => "billing",
            Self::FollowSpotPrices | Self::FollowSpotChange { .. } => "spot",
            Self::Collect { .. }
            | Self::AskToConfirm { .. }
            | Self::Refund { .. }
            | Self::Follow { .. }
            | Self::RemoveCard { .. }
            | Self::CompareWithGateway => "gateway",
            Self::WatchCredit => "credit",
            Self::Deliver { .. } => WEBHOOK_LANE,
            Self::CheckVatId { .. } => "vies",
            Self::MailClient { .. }
            | Self::Mail { .. }
            | Self::MailTo { .. }
            | Self::MailLink { .. }
            | Self::MailInvitation { .. } => "mail",
        }
    }
}
