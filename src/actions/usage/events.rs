use validator::ValidationError;

use crate::actions::prelude::*;
use crate::domain::services;
use crate::domain::usage::voiding;

/// Void the event with that source and id: the one that counts, or else the first that is held
#[derive(Args, Clone, Deserialize, Validate, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct VoidEvent {
    /// Its subject. That of a held event need not be any service's ref
    #[arg(value_name = "REF")]
    #[validate(length(max = 1000), custom(function = storable))]
    pub subject: String,
    #[validate(length(max = 1000), custom(function = storable))]
    pub source: String,
    #[validate(length(max = 1000), custom(function = storable))]
    pub id: String,
    /// The one that is held, even where another with this id counts
    #[arg(long)]
    #[serde(default)]
    pub held: bool,
    /// Which one, where a page has listed several that are held.
    #[arg(skip)]
    #[serde(skip)]
    pub serial: Option<i64>,
    /// Why; it is kept with the original
    #[arg(long, value_name = "TEXT")]
    #[validate(length(max = 1000))]
    pub reason: Text,
}

/// An event's names are kept exactly as they were sent, spaces and all, so they are not `Text`.
fn storable(name: &str) -> Result<(), ValidationError> {
    if name.contains('\0') { Err(ValidationError::new("it cannot hold a zero character")) } else { Ok(()) }
}

impl Action for VoidEvent {
    type Output = ();
    const NEEDS: Permission = Permission::Support;

    fn run(self, context: &mut Context<'_>) -> Result<()> {
        let (name, now) = ((&*self.source, &*self.id), context.now);
        if !self.held
            && let Some(service) = services::find(context.db, &self.subject).found()?
            && voiding::void_accepted(context.db, service, name, &self.reason, now).found()?.is_some()
        {
            return Ok(());
        }
        let serial = self.serial.map_or_else(|| voiding::find_held(context.db, &self.subject, name), Ok)?;
        voiding::void_held(context.db, serial, &self.reason, now)
    }
}
