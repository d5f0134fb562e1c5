use crate::actions::prelude::*;
use crate::domain::credit::holds::{self, Hold};

/// Reserve credit
#[derive(Deserialize, Validate, ToSchema)]
#[serde(deny_unknown_fields)]
#[schema(as = NewHold)]
pub struct ReserveCredit {
    pub client: ClientRef,
    /// Yours to choose. The same id and amount again change nothing
    #[validate(length(max = 254))]
    pub id: Text,
    #[validate(custom(function = positive))]
    pub amount: Number,
    /// In an hour, unless given. At most 31 days ahead
    pub expires_at: Option<Moment>,
}

pub struct Reservation {
    pub hold: Hold,
    pub is_new: bool,
}

impl Action for ReserveCredit {
    type Output = Reservation;
    const NEEDS: Permission = Permission::Platform;
    const IS_ROUTINE: bool = true;

    fn run(self, context: &mut Context<'_>) -> Result<Reservation> {
        let client_id = context.client(&self.client)?;
        let expires_at = context.optional_instant("expires_at", self.expires_at)?;
        let hold = Hold {
            id: self.id.into(),
            amount: self.amount.0,
            expires_at: expires_at.unwrap_or(context.now + holds::USUAL_LIFE),
            service_id: None,
        };
        let (hold, is_new) = holds::reserve(context.db, client_id, hold, context.now)?;
        Ok(Reservation { hold, is_new })
    }
}

/// Release a hold
#[derive(Deserialize, Validate, ToSchema)]
pub struct ReleaseHold {
    pub client: ClientRef,
    pub id: Text,
}

impl Action for ReleaseHold {
    type Output = ();
    const NEEDS: Permission = Permission::Platform;
    const IS_ROUTINE: bool = true;

    fn run(self, context: &mut Context<'_>) -> Result<()> {
        let client_id = context.client(&self.client)?;
        holds::release(context.db, client_id, &self.id, context.now)
    }
}
