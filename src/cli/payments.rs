//! `tarifa payment`.

use clap::Subcommand;

use super::context::Context;
use crate::actions::payments::*;
use crate::values::error::Result;
use crate::values::kinds::PaymentMethod;

#[derive(Subcommand)]
pub enum Payment {
    Record(RecordPayment),
    Match(MatchReceipt),
    Split(SplitReceipt),
    Unmatch(UnmatchReceipt),
    Void(VoidPayment),
    Classify(ClassifyReceipt),
    Refund(RefundPayment),
    Collect(CollectPayment),
    Compare(CompareWithGateway),
}

impl Payment {
    pub fn run(self, context: &Context) -> Result<()> {
        let said = match self {
            Self::Record(record) => format!("A payment of {} is recorded.", context.perform(record)?.amount),
            Self::Match(assign) => context.perform(assign).map(|()| "Matched.")?.into(),
            Self::Split(split) => {
                format!("Its parts are: {}.", context.perform(split)?.references.join(", "))
            }
            Self::Unmatch(unmatch) => context.perform(unmatch).map(|()| "It is in suspense.")?.into(),
            Self::Void(void) => context.perform(void).map(|()| "It is out of the books.")?.into(),
            Self::Classify(classify) => context.perform(classify).map(|()| "Booked.")?.into(),
            Self::Refund(refund) => {
                let refund = context.perform(refund)?;
                let next = match refund.method {
                    PaymentMethod::Card => "The job queue sends it",
                    PaymentMethod::Bank => "Transfer it from your bank",
                };
                format!("A refund of {} is recorded. {next}.", refund.amount)
            }
            Self::Collect(collect) => {
                let collection = context.perform(collect)?;
                match collection.charged {
                    Some(amount) => format!("Charged {amount}."),
                    None if collection.is_processing => "The gateway is still processing the charge.".into(),
                    None => "Nothing was charged: too little is due, or the client has no card.".into(),
                }
            }
            Self::Compare(compare) => format!(
                "The books are up to date. Missing charges, refunds and chargebacks looked up: {}.",
                context.perform(compare)?
            ),
        };
        println!("{said}");
        Ok(())
    }
}
