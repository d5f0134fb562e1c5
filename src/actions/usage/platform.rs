use validator::ValidationError;

use crate::actions::prelude::*;
use crate::domain::usage::running::{self, Comparison};
use crate::domain::{catalog, service_levels};
use crate::values::clock::require_past;
use crate::values::input::fits;
use crate::values::tabular::Kind;

/// Say which instances are running
///
/// A session that is open here, but not in the list, ends at the list's time. Its true stop corrects that.
#[derive(Deserialize, Validate, ToSchema)]
#[serde(deny_unknown_fields)]
#[schema(as = RunningInstances)]
pub struct ReportRunningInstances {
    /// The ref of every instance that was running
    services: Vec<String>,
    /// When the platform made the list
    at: Moment,
    /// Where the list covers only one city
    #[validate(length(max = 254))]
    city: Option<Text>,
}

impl Action for ReportRunningInstances {
    type Output = Comparison;
    const NEEDS: Permission = Permission::Platform;
    const IS_ROUTINE: bool = true;

    fn run(self, context: &mut Context<'_>) -> Result<Comparison> {
        let at = context.instant("at", self.at)?;
        require_past("at", at, context.now)?;
        if self.services.iter().any(|name| name.contains('\0')) {
            return Err(Error::unreadable("services", "a ref cannot hold a zero character"));
        }
        running::compare(context.db, &self.services, at, self.city.as_deref())
    }
}

/// Say how busy a city is
///
/// The floor of a negotiation rises with it.
#[derive(Deserialize, Validate, ToSchema)]
#[serde(deny_unknown_fields)]
#[schema(as = Load)]
pub struct ReportLoad {
    /// The city's name
    name: Text,
    /// From 0 to 1
    #[validate(custom(function = share))]
    load: Number,
}

fn share(load: &Number) -> Result<(), ValidationError> {
    fits(Kind::Decimal { may_be_zero: true, max: 1 }, &load.0)
}

impl Action for ReportLoad {
    type Output = ();
    const NEEDS: Permission = Permission::Platform;
    const IS_ROUTINE: bool = true;

    fn run(self, context: &mut Context<'_>) -> Result<()> {
        let city_id = catalog::city_id(context.db, &self.name)?;
        service_levels::report_load(context.db, city_id, self.load.0)
    }
}
