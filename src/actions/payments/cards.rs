use crate::actions::prelude::*;
use crate::domain::clients::standing;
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
}

#[derive(Serialize, ToSchema)]
pub struct GatewayPage {
    pub url: String,
}

impl Action for OpenGatewayPage {
    type Output = GatewayPage;
    const NEEDS: Permission = Permission::OwnerOrStaff;
    const COMMITS: Commits = Commits::InSteps;

    fn run(self, context: &mut Context<'_>) -> Result<GatewayPage> {
        let (client_id, setup) = (context.client(&self.client)?, context.setup()?);
        if context.is_client() && standing::of(context.db, client_id)? == Standing::Closed {
            refuse!(AccountClosed);
        }
        let amount = self.amount.map(|amount| amount.0);
        Ok(GatewayPage { url: hosted_pages::open(context.db, setup, client_id, amount, context.now)? })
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
    const NEEDS: Permission = Permission::Owner;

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
    const NEEDS: Permission = Permission::Owner;

    fn run(self, context: &mut Context<'_>) -> Result<()> {
        let client_id = context.client(&self.client)?;
        cards::remove(context.db, client_id, self.id)
    }
}
