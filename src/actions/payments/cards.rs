use crate::actions::prelude::*;
use crate::domain::clients::standing;
use crate::domain::invoices::ByDebit;
use crate::domain::payments::cards;
use crate::values::ids::CardId;
use crate::values::kinds::Standing;
use crate::workflows::hosted_pages;

/// Get the address of the gateway's page, on which a client enters a card or pays
#[derive(Args, Deserialize, Validate, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct OpenGatewayPage {
    pub client: ClientRef,
    /// Pay this amount instead of storing a card
    #[arg(long = "pay")]
    #[validate(custom(function = positive))]
    pub amount: Option<Number>,
    /// The payment goes to this invoice first, instead of the oldest
    #[arg(long, value_name = "NUMBER", requires = "amount")]
    pub invoice: Option<InvoiceNumber>,
}

#[derive(Serialize, ToSchema)]
pub struct GatewayPage {
    pub url: String,
}

impl Action for OpenGatewayPage {
    type Output = GatewayPage;
    const NEEDS: Permission = Permission::BillingOrStaff;
    const COMMITS: Commits = Commits::InSteps;

    fn client(&self) -> Option<&ClientRef> {
        Some(&self.client)
    }

    fn run(self, context: &mut Context<'_>) -> Result<GatewayPage> {
        let (client_id, setup) = (context.client(&self.client)?, context.setup()?);
        if context.is_client() && standing::of(context.db, client_id)? == Standing::Closed {
            refuse!(AccountClosed);
        }
        if let Some(number) = &self.invoice {
            if self.amount.is_none() {
                return Err(Error::invalid("amount", Refusal::Required));
            }
            if context.invoice_owner(number)? != client_id {
                refuse!(UnknownInvoice { number: number.to_string() });
            }
            if ByDebit::of(context.db, client_id, number)?.is_some_and(|debit| debit.collect_on.is_some()) {
                refuse!(InvoiceIsDebited { number: number.to_string() });
            }
        }
        let (amount, invoice) = (self.amount.map(|amount| amount.0), self.invoice.as_deref());
        Ok(GatewayPage {
            url: hosted_pages::open(context.db, setup, client_id, amount, invoice, context.now)?,
        })
    }
}

/// Choose the card that is charged
#[derive(Deserialize, Validate, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct ChooseCard {
    pub client: ClientRef,
    #[schema(value_type = i64)]
    pub id: CardId,
}

impl Action for ChooseCard {
    type Output = ();
    const NEEDS: Permission = Permission::Billing;

    fn run(self, context: &mut Context<'_>) -> Result<()> {
        let client_id = context.client(&self.client)?;
        cards::choose(context.db, client_id, self.id)
    }
}

/// Remove a card. The last one stays until the account is closed
#[derive(Deserialize, Validate, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct RemoveCard {
    pub client: ClientRef,
    #[schema(value_type = i64)]
    pub id: CardId,
}

impl Action for RemoveCard {
    type Output = ();
    const NEEDS: Permission = Permission::Billing;

    fn run(self, context: &mut Context<'_>) -> Result<()> {
        let client_id = context.client(&self.client)?;
        cards::remove(context.db, client_id, self.id)
    }
}
