use crate::actions::prelude::*;
use crate::db;
use crate::domain::catalog::installation;
use crate::domain::credit::watches::{self, CreditAlerts};
use crate::domain::payments::cards;

/// Set a client's alerts, budget and automatic top-up
///
/// Amounts include VAT. What is left out is switched off.
#[derive(Deserialize, Validate, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct SetCreditAlerts {
    pub client: ClientRef,
    #[validate(custom(function = positive))]
    pub alert_below: Option<Number>,
    #[validate(custom(function = positive))]
    pub monthly_budget: Option<Number>,
    #[validate(custom(function = not_negative))]
    pub top_up_below: Option<Number>,
    #[validate(custom(function = positive))]
    pub top_up_amount: Option<Number>,
}

impl Action for SetCreditAlerts {
    type Output = ();
    const NEEDS: Permission = Permission::Billing;

    fn run(self, context: &mut Context<'_>) -> Result<()> {
        let client_id = context.client(&self.client)?;
        let mut in_currency =
            |amount: Option<Number>| amount.map(|amount| db::in_currency(context.db, amount.0)).transpose();
        let alerts = CreditAlerts {
            alert_below: in_currency(self.alert_below)?,
            monthly_budget: in_currency(self.monthly_budget)?,
            top_up_below: in_currency(self.top_up_below)?,
            top_up_amount: in_currency(self.top_up_amount)?,
        };
        if let Some(amount) = alerts.top_up_amount {
            let minimum = context.setup()?.minimum_charge(context.db)?;
            if amount < minimum {
                let currency = installation::get(context.db)?.currency;
                return Err(Error::invalid(
                    "top_up_amount",
                    Refusal::BelowMinimumCharge { minimum, currency },
                ));
            } else if cards::of_client(context.db, client_id)?.is_empty() {
                return Err(Error::invalid("top_up_amount", Refusal::TopUpNeedsCard));
            }
        }
        watches::set_alerts(context.db, client_id, &alerts)
    }
}
