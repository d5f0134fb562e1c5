//! API keys. Only their hashes are stored.

use diesel::prelude::*;
use diesel::sql_types::{BigInt, Bool, Integer, Text};

use crate::db::folded;
use crate::db::schema::api_keys;
use crate::domain::services::ServiceKey;
use crate::runtime::secret;
use crate::values::clock::Instant;
use crate::values::error::{Error, Result, refusal, refuse};
use crate::values::ids::{ClientId, KeyId, ServiceId, UserId};
use crate::values::kinds::Scope;

#[derive(Clone, Copy)]
pub enum KeyAccess {
    Scope(Scope),
    /// To read one client's own account, and to negotiate for it.
    Client {
        client_id: ClientId,
        /// None where the provider made it.
        created_by: Option<UserId>,
    },
    /// To report records of one meter for one service.
    Agent {
        service_id: ServiceId,
        meter_id: i32,
    },
}

pub struct Key {
    pub id: KeyId,
    pub name: String,
    pub holder: Holder,
}

/// Whose key it is.
pub enum Holder {
    Provider(Scope),
    Client(ClientId),
    Agent(Agent),
}

impl Key {
    pub fn agent(&self) -> Option<&Agent> {
        if let Holder::Agent(agent) = &self.holder { Some(agent) } else { None }
    }
}

#[derive(QueryableByName)]
pub struct Agent {
    #[diesel(embed)]
    pub service: ServiceKey,
    #[diesel(sql_type = Text)]
    pub service_ref: String,
    #[diesel(sql_type = Integer)]
    pub meter_id: i32,
    #[diesel(sql_type = Text)]
    pub meter: String,
}

pub fn create(connection: &mut PgConnection, name: &str, access: KeyAccess, now: Instant) -> Result<String> {
    let (scope, service_id, meter_id) = match access {
        KeyAccess::Scope(scope) => (scope.into(), None, None),
        KeyAccess::Client { .. } => ("client", None, None),
        KeyAccess::Agent { service_id, meter_id } => ("ingest", Some(service_id), Some(meter_id)),
    };
    let (owner_id, created_by) = match access {
        KeyAccess::Client { client_id, created_by } => (Some(client_id), created_by),
        _ => (None, None),
    };
    let key = format!("tarifa_{}", secret::random_token()?);
    diesel::insert_into(api_keys::table)
        .values((
            api_keys::name.eq(name),
            api_keys::scope.eq(scope),
            api_keys::key_hash.eq(secret::digest(&key)),
            api_keys::created_at.eq(now),
            api_keys::service_id.eq(service_id),
            api_keys::meter_id.eq(meter_id),
            api_keys::owner_id.eq(owner_id),
            api_keys::created_by.eq(created_by),
        ))
        .execute(connection)?;
    Ok(key)
}

/// None for a key that is unknown or revoked.
pub fn find(connection: &mut PgConnection, key: &str) -> Result<Option<Key>> {
    let found = api_keys::table
        .filter(api_keys::key_hash.eq(secret::digest(key)).and(api_keys::revoked_at.is_null()))
        .select((api_keys::id, api_keys::name, api_keys::scope, api_keys::owner_id, api_keys::service_id))
        .first::<(KeyId, String, String, Option<ClientId>, Option<ServiceId>)>(connection);
    let Some((id, name, scope, owner_id, service_id)) = found.optional()? else {
        return Ok(None);
    };
    let query = "
        SELECT client_id, service_id, ref AS service_ref, meter_id, meters.name AS meter
        FROM api_keys AS key
        JOIN service_refs USING (service_id)
        JOIN meters ON meters.id = meter_id
        WHERE key.id = $1";
    let holder = match (owner_id, service_id) {
        (Some(client_id), _) => Holder::Client(client_id),
        (_, Some(_)) => Holder::Agent(diesel::sql_query(query).bind::<BigInt, _>(id).get_result(connection)?),
        _ => Holder::Provider(scope.parse().map_err(|_| refusal!(InvalidKey))?),
    };
    Ok(Some(Key { id, name, holder }))
}

/// Each one's id, name, scope and time of creation.
pub fn in_use(connection: &mut PgConnection) -> Result<Vec<(KeyId, String, String, Instant)>> {
    let live = api_keys::table.filter(api_keys::revoked_at.is_null()).order(api_keys::id);
    Ok(live.select((api_keys::id, api_keys::name, api_keys::scope, api_keys::created_at)).load(connection)?)
}

/// A key in use, by its name or else its id.
pub fn id_of(connection: &mut PgConnection, name_or_id: &str) -> Result<KeyId> {
    let named = api_keys::table.filter(folded(api_keys::name).eq(folded(name_or_id)));
    match named.filter(api_keys::revoked_at.is_null()).select(api_keys::id).load(connection)?[..] {
        [id] => Ok(id),
        [] => name_or_id.parse().map_err(|_| unknown()),
        _ => refuse!(AmbiguousKey),
    }
}

/// With `owner`, only a key of that client's.
pub fn revoke(connection: &mut PgConnection, id: KeyId, owner: Option<ClientId>, now: Instant) -> Result<()> {
    let is_theirs = api_keys::owner_id.eq(owner).or(owner.is_none().into_sql::<Bool>());
    let live = api_keys::table.find(id).filter(api_keys::revoked_at.is_null()).filter(is_theirs);
    match diesel::update(live).set(api_keys::revoked_at.eq(now)).execute(connection)? {
        0 => Err(unknown()),
        _ => Ok(()),
    }
}

fn unknown() -> Error {
    refusal!(UnknownKey)
}
