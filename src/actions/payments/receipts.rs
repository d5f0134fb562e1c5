use crate::actions::prelude::*;
use crate::domain::payments::{bank, debits};
use crate::domain::{clients, invoices};
use crate::values::ids::ClientId;
use crate::values::kinds::ReceiptClass;

/// Give a bank receipt in suspense to a client
#[derive(Args, Deserialize, Validate, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct MatchReceipt {
    pub reference: Text,
    /// The client's email or id, the number of the invoice that it pays, or the id of a file of debits
    pub payer: Text,
}

impl Action for MatchReceipt {
    type Output = ();
    const NEEDS: Permission = Permission::Accounts;

    fn run(self, context: &mut Context<'_>) -> Result<()> {
        if debits::is_file(context.db, &self.payer)? {
            return debits::collect_file(context.db, &self.reference, &self.payer, context.now);
        }
        let client_id = assign(context, &self.reference, &self.payer)?;
        context.about(client_id);
        Ok(())
    }
}

fn assign(context: &mut Context<'_>, reference: &str, payer: &str) -> Result<ClientId> {
    let invoice = Some(payer).filter(|payer| !clients::is_email_or_id(payer));
    let client_id = match invoice {
        Some(number) => invoices::owner(context.db, number),
        None => clients::find(context.db, payer).map(|client| client.id),
    };
    let client_id = client_id.map_err(|error| error.at_field("payer"))?;
    bank::assign(context.db, reference, client_id, invoice, context.now).map(|()| client_id)
}

/// Split a bank receipt in suspense over several invoices or clients. What is left over stays in suspense
#[derive(Args, Deserialize, Validate, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct SplitReceipt {
    pub reference: Text,
    /// Such as INV-2026-000017=49.20 or ana@example.com=10
    #[arg(value_name = "PAYER=AMOUNT", required = true, value_parser = share)]
    #[validate(nested, length(max = 1000))]
    pub shares: Vec<Share>,
}

#[derive(Clone, Serialize, Deserialize, Validate, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct Share {
    /// A client's email or id, or the number of an invoice.
    pub payer: Text,
    #[validate(custom(function = positive))]
    pub amount: Number,
}

fn share(text: &str) -> Result<Share, String> {
    let (payer, amount) = text.rsplit_once('=').ok_or("write it as PAYER=AMOUNT")?;
    Ok(Share { payer: payer.parse()?, amount: amount.parse()? })
}

#[derive(Serialize, ToSchema)]
pub struct Split {
    /// The reference of each share, and then that of any rest.
    pub references: Vec<String>,
}

impl Action for SplitReceipt {
    type Output = Split;
    const NEEDS: Permission = Permission::Accounts;

    fn run(self, context: &mut Context<'_>) -> Result<Split> {
        if self.shares.is_empty() {
            return Err(Error::invalid("shares", Refusal::Required));
        }
        let amounts = self.shares.iter().map(|share| share.amount.0).collect();
        let references = bank::split(context.db, &self.reference, amounts)?;
        for (reference, share) in references.iter().zip(&self.shares) {
            assign(context, reference, &share.payer)?;
        }
        Ok(Split { references })
    }
}

/// Book a bank receipt in suspense as the gateway's payout, or as nothing to do with billing
#[derive(Args, Deserialize, Validate, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct ClassifyReceipt {
    pub reference: Text,
    pub class: ReceiptClass,
}

impl Action for ClassifyReceipt {
    type Output = ();
    const NEEDS: Permission = Permission::Accounts;

    fn run(self, context: &mut Context<'_>) -> Result<()> {
        bank::classify(context.db, &self.reference, self.class)
    }
}

/// Take a bank receipt back into suspense, reopening what it paid
#[derive(Args, Deserialize, Validate, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct UnmatchReceipt {
    pub reference: Text,
    #[arg(long, value_name = "TEXT")]
    #[validate(length(max = 1000))]
    pub reason: Text,
}

impl Action for UnmatchReceipt {
    type Output = ();
    const NEEDS: Permission = Permission::Accounts;

    fn run(self, context: &mut Context<'_>) -> Result<()> {
        bank::unmatch(context.db, &self.reference, &self.reason, context.now)
    }
}

/// Take a mistaken bank receipt out of the books, reopening what it paid. Its reference can then be used again
#[derive(Args, Deserialize, Validate, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct VoidPayment {
    pub reference: Text,
    #[arg(long, value_name = "TEXT")]
    #[validate(length(max = 1000))]
    pub reason: Text,
}

impl Action for VoidPayment {
    type Output = ();
    const NEEDS: Permission = Permission::Accounts;

    fn run(self, context: &mut Context<'_>) -> Result<()> {
        bank::void(context.db, &self.reference, &self.reason, context.now)
    }
}
