use clap::{Args, Subcommand};
use diesel::PgConnection;
use rust_decimal::Decimal;

use super::context::{Context, number_of, some_text};
use crate::db::local_time;
use crate::domain::payments::{AMOUNT, bank, refunds};
use crate::domain::{clients, invoices, ledger};
use crate::outside::gateway::ChargeState;
use crate::values::clock::Instant;
use crate::values::error::{Result, refuse};
use crate::values::kinds::{PaymentMethod, ReceiptClass};
use crate::values::moment::Moment;
use crate::workflows::collection::{self, Trigger};
use crate::workflows::comparison;

#[derive(Subcommand)]
pub enum Payment {
    /// Give a bank receipt in suspense to a client
    Match {
        reference: String,
        /// The client's email, or the number of the invoice that it pays
        payer: String,
    },
    /// Take a bank receipt back into suspense, reopening what it paid
    Unmatch {
        reference: String,
        #[arg(long, value_name = "TEXT", value_parser = some_text)]
        reason: String,
    },
    /// Take a mistaken bank receipt out of the books, reopening what it paid. Its reference can then be used again
    Void {
        reference: String,
        #[arg(long, value_name = "TEXT", value_parser = some_text)]
        reason: String,
    },
    /// Book a bank receipt in suspense as the gateway's payout, or as nothing to do with billing
    Classify { reference: String, class: ReceiptClass },
    /// Pay a client's credit back the way that a payment came
    ///
    /// To refund a paid invoice, issue a credit note first. A card refund is sent by the job queue. A
    /// transfer is only recorded: make it at your bank.
    Refund {
        /// The payment's reference, as `tarifa report payments` shows it. Or the client's email, to refund by
        /// transfer what no payment brought, such as an opening balance
        reference: String,
        /// [default: as much as can be]
        #[arg(long, value_parser = number_of(AMOUNT))]
        amount: Option<Decimal>,
        #[arg(long, value_name = "TEXT", value_parser = some_text)]
        reason: String,
    },
    /// Charge what is due to a client's card now. It is safe to repeat after an error
    Collect { email: String },
    /// Book the card payments, refunds and chargebacks that the gateway has and the books lack
    ///
    /// The server does this each day, and after a restore.
    Compare {
        /// How far to look back [default: to the last comparison]
        #[arg(long, value_name = "TIME")]
        since: Option<Moment>,
    },
}

impl Payment {
    pub fn run(self, context: &Context) -> Result<()> {
        let now = context.now();
        let done = context.with_database_in_steps(|connection, _| match self {
            Self::Match { reference, payer } => {
                assign(connection, &reference, &payer, now).map(|()| "Matched.".into())
            }
            Self::Unmatch { reference, reason } => {
                bank::unmatch(connection, &reference, &reason, now).map(|()| "It is in suspense.".into())
            }
            Self::Void { reference, reason } => {
                bank::void(connection, &reference, &reason, now).map(|()| "It is out of the books.".into())
            }
            Self::Classify { reference, class } => {
                bank::classify(connection, &reference, class).map(|()| "Booked.".into())
            }
            Self::Refund { reference, amount, reason } => {
                let payment = refunds::find_payment(connection, &reference)?;
                let amount = refunds::refund(connection, &payment, amount, &reason, now)?;
                let next = if payment.method == PaymentMethod::Card {
                    "The job queue sends it"
                } else {
                    "Transfer it from your bank"
                };
                Ok(format!("A refund of {amount} is recorded. {next}."))
            }
            Self::Compare { since } => {
                let since = since.map(|moment| local_time::resolve(connection, moment)).transpose()?;
                let followed = comparison::run_now(connection, &context.setup()?, since, now)?;
                Ok(format!("The books are up to date. Missing charges, refunds and chargebacks looked up: {followed}."))
            }
            Self::Collect { email } => {
                let client = clients::find(connection, &email)?;
                match collection::collect(connection, &context.setup()?, client.id, Trigger::Staff, now)? {
                    Some(ChargeState::Succeeded { amount, .. }) => Ok(format!("Charged {amount}.")),
                    Some(ChargeState::Processing) => Ok("The gateway is still processing the charge.".into()),
                    Some(ChargeState::Declined { cause, .. } | ChargeState::NotTried(cause)) => {
                        refuse!(CardDeclined { cause })
                    }
                    Some(ChargeState::NeedsClient) => {
                        refuse!(CardNeedsHolder)
                    }
                    None => Ok("Nothing was charged: too little is due, or the client has no card.".into()),
                }
            }
        })?;
        println!("{done}");
        Ok(())
    }
}

fn assign(connection: &mut PgConnection, reference: &str, payer: &str, now: Instant) -> Result<()> {
    let invoice = Some(payer).filter(|payer| !payer.contains('@'));
    let client_id = match invoice {
        Some(number) => invoices::owner(connection, number)?,
        None => clients::find(connection, payer)?.id,
    };
    bank::assign(connection, reference, client_id, invoice, now)
}

/// Give a client credit, at the provider's expense. It pays their open invoices, oldest first
#[derive(Args)]
pub struct Grant {
    email: String,
    #[arg(long, value_parser = number_of(AMOUNT))]
    amount: Decimal,
    #[arg(long, value_name = "TEXT", value_parser = some_text)]
    reason: String,
    /// When what is not used by then lapses
    #[arg(long, value_name = "TIME")]
    until: Option<Moment>,
}

impl Grant {
    pub fn run(self, context: &Context) -> Result<()> {
        let balance = context.with_database(|connection| {
            let client = clients::find(connection, &self.email)?;
            let until = self.until.map(|moment| local_time::resolve(connection, moment)).transpose()?;
            ledger::grant(connection, client.id, (self.amount, &self.reason), until, context.now())?;
            ledger::balance(connection, client.id)
        })?;
        println!("The balance is now {balance}.");
        Ok(())
    }
}

/// Give up what is still due on an invoice, as a bad debt
#[derive(Args)]
pub struct WriteOff {
    number: String,
    #[arg(long, value_name = "TEXT", value_parser = some_text)]
    reason: String,
}

impl WriteOff {
    pub fn run(self, context: &Context) -> Result<()> {
        let lost = context.with_database(|connection| {
            let client_id = invoices::owner(connection, &self.number)?;
            ledger::write_off(connection, client_id, &self.number, &self.reason, context.now())
        })?;
        println!("Wrote off {lost}.");
        Ok(())
    }
}
