use crate::actions::prelude::*;
use crate::domain::service_levels::outages::{self, Report};

/// Report an outage, or announced maintenance
#[derive(Args, Deserialize, Validate, ToSchema)]
#[serde(deny_unknown_fields)]
#[schema(as = Outage)]
pub struct ReportOutage {
    /// Yours to choose. The same outage again changes nothing
    #[validate(length(max = 254))]
    pub id: Text,
    #[arg(long, value_name = "TIME")]
    pub starts_at: Moment,
    #[arg(long, value_name = "TIME")]
    pub ends_at: Moment,
    /// Makes it maintenance, during which no outage counts
    #[arg(long, value_name = "TIME")]
    pub announced_at: Option<Moment>,
    /// A city, or else the refs of some services
    #[arg(long, value_name = "NAME")]
    #[validate(length(max = 254))]
    pub city: Option<Text>,
    #[arg(long, value_name = "REF", num_args = 1..)]
    pub services: Option<Vec<ServiceRef>>,
}

impl Action for ReportOutage {
    type Output = ();
    const NEEDS: Permission = Permission::Platform;
    const IS_ROUTINE: bool = true;

    fn run(self, context: &mut Context<'_>) -> Result<()> {
        let report = Report {
            id: &self.id,
            starts_at: context.instant("starts_at", self.starts_at)?,
            ends_at: context.instant("ends_at", self.ends_at)?,
            announced_at: context.optional_instant("announced_at", self.announced_at)?,
            city: self.city.as_deref(),
            services: self.services.iter().flatten().map(|service| &**service).collect(),
        };
        outages::report(context.db, &report, context.now)
    }
}

/// Void an outage. Any credit that it earned is taken back
#[derive(Args, Deserialize, Validate, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct VoidOutage {
    pub id: Text,
    /// Why; it is kept with the original
    #[arg(long, value_name = "TEXT")]
    #[validate(length(max = 1000))]
    pub reason: Text,
}

impl Action for VoidOutage {
    type Output = ();
    const NEEDS: Permission = Permission::Support;

    fn run(self, context: &mut Context<'_>) -> Result<()> {
        outages::void(context.db, &self.id, &self.reason)
    }
}
