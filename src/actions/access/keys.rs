use crate::actions::prelude::*;
use crate::domain::access::keys::{self, KeyAccess};
use crate::domain::catalog::meters;
use crate::values::ids::KeyId;
use crate::values::kinds::Scope;

/// Print a new API key. It is shown only this once
#[derive(Args, Validate)]
pub struct CreateKey {
    #[validate(length(max = 254))]
    pub name: Text,
    #[arg(long, required_unless_present_any = ["service", "client"])]
    pub scope: Option<Scope>,
    /// Make it an agent's key, which can report only records of one meter for this service
    #[arg(long, value_name = "REF")]
    pub service: Option<ServiceRef>,
    /// The agent's meter, where the catalog has several of kind record
    #[arg(long, value_name = "NAME", requires = "service")]
    pub meter: Option<Text>,
    /// Make it a client's key, which reads and negotiates for this account only
    #[arg(long, conflicts_with_all = ["scope", "service"])]
    pub client: Option<ClientRef>,
}

impl Action for CreateKey {
    type Output = String;
    const NEEDS: Permission = Permission::ManageAccess;

    fn run(self, context: &mut Context<'_>) -> Result<String> {
        let access = match (&self.client, &self.service, self.scope) {
            (Some(client), ..) => KeyAccess::Client { client_id: context.client(client)?, created_by: None },
            (None, Some(service), None | Some(Scope::Ingest)) => KeyAccess::Agent {
                service_id: context.service(service)?.service_id,
                meter_id: meters::record_meter(context.db, self.meter.as_deref())?,
            },
            (None, Some(_), Some(_)) => refuse!(AgentKeyScope),
            (None, None, Some(scope)) => KeyAccess::Scope(scope),
            (None, None, None) => return Err(Error::invalid("scope", Refusal::Required)),
        };
        keys::create(context.db, &self.name, access, context.now)
    }
}

/// Stops a key from working, at once.
#[derive(Validate)]
pub struct RevokeKey {
    pub id: KeyId,
}

impl Action for RevokeKey {
    type Output = ();
    const NEEDS: Permission = Permission::ManageAccess;

    fn run(self, context: &mut Context<'_>) -> Result<()> {
        keys::revoke(context.db, self.id, None, context.now)
    }
}

/// Makes a key for the owner's own client, and gives its token.
#[derive(Validate)]
pub struct CreateOwnKey {
    #[validate(length(max = 254))]
    pub name: Text,
}

impl Action for CreateOwnKey {
    type Output = String;
    const NEEDS: Permission = Permission::Owner;

    fn run(self, context: &mut Context<'_>) -> Result<String> {
        let (client_id, created_by) = (context.own_client()?, Some(context.user()?.0));
        keys::create(context.db, &self.name, KeyAccess::Client { client_id, created_by }, context.now)
    }
}

#[derive(Validate)]
pub struct RevokeOwnKey {
    pub id: KeyId,
}

impl Action for RevokeOwnKey {
    type Output = ();
    const NEEDS: Permission = Permission::Owner;

    fn run(self, context: &mut Context<'_>) -> Result<()> {
        let client_id = context.own_client()?;
        keys::revoke(context.db, self.id, Some(client_id), context.now)
    }
}
