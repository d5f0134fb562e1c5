//! Actions that take money in, give it back, or put a payment right.

mod cards;
mod collect;
mod grant;
mod opening_balance;
mod receipts;
mod record;
mod refund;

pub use cards::{ChooseCard, OpenGatewayPage, RemoveCard};
pub use collect::{CollectPayment, CompareWithGateway};
pub use grant::GrantCredit;
pub use opening_balance::AmendOpeningBalance;
pub use receipts::{ClassifyReceipt, MatchReceipt, UnmatchReceipt, VoidPayment};
pub use record::RecordPayment;
pub use refund::RefundPayment;
