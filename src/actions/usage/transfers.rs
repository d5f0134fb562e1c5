use clap::ArgGroup;

use crate::actions::prelude::*;
use crate::domain::usage::transfers::{self, MAX_BYTES};
use crate::values::kinds::Direction;

/// Change a transfer's time, direction or size
#[derive(Args, Clone, Deserialize, Validate, ToSchema)]
#[serde(deny_unknown_fields)]
#[command(group = ArgGroup::new("change").required(true).multiple(true))]
pub struct AmendTransfer {
    #[arg(value_name = "REF")]
    pub service: ServiceRef,
    pub id: Text,
    #[arg(long, value_name = "TIME", group = "change")]
    pub at: Option<Moment>,
    #[arg(long, group = "change")]
    pub direction: Option<Direction>,
    #[arg(long, group = "change")]
    #[validate(range(min = 0, max = MAX_BYTES))]
    pub bytes: Option<i64>,
    /// Why; it is kept with the original
    #[arg(long, value_name = "TEXT")]
    #[validate(length(max = 1000))]
    pub reason: Text,
}

impl Action for AmendTransfer {
    type Output = ();
    const NEEDS: Permission = Permission::Support;

    fn run(self, context: &mut Context<'_>) -> Result<()> {
        let (service, at) = (context.service(&self.service)?, context.optional_instant("at", self.at)?);
        if at.is_none() && self.direction.is_none() && self.bytes.is_none() {
            refuse!(NothingToAmend);
        }
        transfers::amend(context.db, service, &self.id, &self.reason, context.now, |transfer| {
            transfer.at = at.unwrap_or(transfer.at);
            transfer.direction = self.direction.unwrap_or(transfer.direction);
            transfer.bytes = self.bytes.unwrap_or(transfer.bytes);
        })
    }
}

/// Void the transfer with that id
#[derive(Args, Clone, Deserialize, Validate, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct VoidTransfer {
    #[arg(value_name = "REF")]
    pub service: ServiceRef,
    pub id: Text,
    /// Why; it is kept with the original
    #[arg(long, value_name = "TEXT")]
    #[validate(length(max = 1000))]
    pub reason: Text,
}

impl Action for VoidTransfer {
    type Output = ();
    const NEEDS: Permission = Permission::Support;

    fn run(self, context: &mut Context<'_>) -> Result<()> {
        let service = context.service(&self.service)?;
        transfers::void(context.db, service, &self.id, &self.reason).map(drop)
    }
}
