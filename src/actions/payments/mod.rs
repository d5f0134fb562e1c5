//! Actions that take money in, give it back, or put a payment right.

mod cards;
mod collect;
mod debits;
mod grant;
mod mandates;
mod opening_balance;
mod receipts;
mod record;
mod refund;

pub use cards::{ChooseCard, OpenGatewayPage, RemoveCard};
pub use collect::{CollectPayment, CompareWithGateway};
pub use debits::{CreateDebitFile, ReturnDebit, WithdrawDebits};
pub use grant::GrantCredit;
pub use mandates::{EndMandate, GiveMandate};
pub use opening_balance::AmendOpeningBalance;
pub use receipts::{ClassifyReceipt, MatchReceipt, Share, SplitReceipt, UnmatchReceipt, VoidPayment};
pub use record::RecordPayment;
pub use refund::RefundPayment;
