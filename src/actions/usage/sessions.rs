use clap::ArgGroup;

use crate::actions::prelude::*;
use crate::domain::usage::{held, sessions};

/// Move a session's opening or close, or take its close back
#[derive(Args, Clone, Deserialize, Validate, ToSchema)]
#[serde(deny_unknown_fields)]
#[command(group = ArgGroup::new("change").required(true).multiple(true))]
pub struct AmendSession {
    #[arg(value_name = "REF")]
    pub service: ServiceRef,
    /// When the stored session opened
    #[arg(value_name = "OPENED_AT")]
    pub session: Moment,
    #[arg(long, value_name = "TIME", group = "change")]
    pub opened_at: Option<Moment>,
    #[arg(long, value_name = "TIME", group = "change")]
    pub closed_at: Option<Moment>,
    /// It never closed
    #[arg(long, group = "change", conflicts_with = "closed_at")]
    #[serde(default)]
    pub still_open: bool,
    /// Why; it is kept with the original
    #[arg(long, value_name = "TEXT")]
    #[validate(length(max = 1000))]
    pub reason: Text,
}

impl Action for AmendSession {
    type Output = ();
    const NEEDS: Permission = Permission::Support;

    fn run(self, context: &mut Context<'_>) -> Result<()> {
        let (service, stored) = (context.service(&self.service)?, context.instant("session", self.session)?);
        let opened_at = context.optional_instant("opened_at", self.opened_at)?;
        let closed_at = context.optional_instant("closed_at", self.closed_at)?;
        if opened_at.or(closed_at).is_none() && !self.still_open {
            refuse!(NothingToAmend);
        } else if closed_at.is_some() && self.still_open {
            return Err(Error::invalid("closed_at", Refusal::NotWith { other: "still_open".into() }));
        }
        sessions::amend(context.db, service, stored, &self.reason, context.now, |session| {
            session.opened_at = opened_at.unwrap_or(session.opened_at);
            session.closed_at = closed_at.or(session.closed_at).filter(|_| !self.still_open);
        })?;
        held::retry(context.db, context.now)
    }
}

/// Void the session that opened at that time
#[derive(Args, Clone, Deserialize, Validate, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct VoidSession {
    #[arg(value_name = "REF")]
    pub service: ServiceRef,
    /// When it opened
    #[arg(value_name = "OPENED_AT")]
    pub session: Moment,
    /// Why; it is kept with the original
    #[arg(long, value_name = "TEXT")]
    #[validate(length(max = 1000))]
    pub reason: Text,
}

impl Action for VoidSession {
    type Output = ();
    const NEEDS: Permission = Permission::Support;

    fn run(self, context: &mut Context<'_>) -> Result<()> {
        let service = context.service(&self.service)?;
        let opened_at = context.instant("session", self.session)?;
        sessions::void(context.db, service, opened_at, &self.reason)?;
        held::retry(context.db, context.now)
    }
}
