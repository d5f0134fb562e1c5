//! Staff, API keys, webhook deliveries and the audit log.

use chrono::NaiveDateTime;
use diesel::PgConnection;

use super::list::{List, Source, Wanted};
use crate::db::rows::{query, rows};
use crate::values::error::{Result, refusal};
use crate::values::ids::{ClientId, DeliveryId, KeyId};
use crate::values::kinds::Role;

rows! {
    pub struct Member {
        pub email: String,
        pub role: Role,
        pub has_second_factor: bool,
    }

    pub struct Key {
        pub id: KeyId,
        pub name: String,
        pub scope: String,
        /// The service of an agent's key.
        pub service: Option<String>,
        pub owner_id: Option<ClientId>,
        pub owner: Option<String>,
        pub created_at: NaiveDateTime,
        pub is_revoked: bool,
    }

    pub struct Delivery {
        pub id: DeliveryId,
        pub type_name: String,
        pub message_id: String,
        pub url: String,
        pub created_at: NaiveDateTime,
        pub state: String,
        pub attempts: i32,
        pub last_outcome: Option<String>,
        pub body: String,
    }

    pub struct AuditLine {
        pub at: NaiveDateTime,
        pub actor: String,
        pub channel: String,
        pub name: Option<String>,
        pub action: String,
        pub details: String,
        pub earlier: Option<String>,
        pub owner_id: Option<ClientId>,
        pub owner: Option<String>,
        pub service: Option<String>,
        pub invoice: Option<String>,
    }
}

pub fn staff(connection: &mut PgConnection) -> Result<Vec<Member>> {
    let sql = "
        SELECT email::text, role, totp_secret IS NOT NULL AS has_second_factor
        FROM staff
        JOIN users USING (id)
        ORDER BY email";
    query(sql).all(connection)
}

/// `Wanted::status` picks one key, by its id.
const KEYS: Source<'_> = Source {
    matching: "
        SELECT * FROM api_keys
        WHERE ($1 IS NULL OR owner_id = $1) AND ($2 IS NULL OR id::text = $2)
            AND ($5 IS NULL OR strpos(folded(name), folded($5)) > 0)",
    order: "revoked_at IS NOT NULL, id DESC",
    shown: "
        SELECT
            id, name::text, scope, (SELECT ref::text FROM service_refs WHERE service_id = page.service_id) AS service,
            owner_id, (SELECT name::text FROM clients WHERE id = owner_id) AS owner,
            pages.local(created_at) AS created_at, revoked_at IS NOT NULL AS is_revoked
        FROM page",
    ..Source::PLAIN
};

pub fn keys(connection: &mut PgConnection, wanted: Wanted) -> Result<List<Key>> {
    KEYS.load(connection, &Wanted { status: None, ..wanted })
}

/// With a client, only one of their own.
pub fn key(connection: &mut PgConnection, id: KeyId, client_id: Option<ClientId>) -> Result<Key> {
    let wanted = Wanted { client_id, ..Wanted::default().with_status(&id.to_string()) };
    KEYS.load(connection, &wanted)?.rows.into_iter().next().ok_or(refusal!(UnknownKey))
}

/// `Wanted::status` is a state, or the id of one delivery.
const DELIVERIES: Source<'_> = Source {
    matching: "
        SELECT *
        FROM deliveries
        CROSS JOIN LATERAL (
            SELECT CASE WHEN is_delivered THEN 'delivered' WHEN attempts = 0 THEN 'waiting' ELSE 'failed' END
        ) AS outcome (state)
        WHERE ($2 IS NULL OR state = $2 OR id::text = $2) AND ($5 IS NULL OR strpos(body, $5) > 0 OR message_id = $5)",
    order: "id DESC",
    shown: "
        SELECT
            id, type AS type_name, message_id, (SELECT url FROM webhooks WHERE id = webhook_id) AS url,
            pages.local(created_at) AS created_at, state, attempts, last_outcome, body
        FROM page",
    ..Source::PLAIN
};

pub fn deliveries(connection: &mut PgConnection, wanted: &Wanted) -> Result<List<Delivery>> {
    DELIVERIES.load(connection, wanted)
}

pub fn delivery(connection: &mut PgConnection, id: DeliveryId) -> Result<Delivery> {
    let wanted = Wanted::default().with_status(&id.to_string());
    DELIVERIES.load(connection, &wanted)?.rows.into_iter().next().ok_or(refusal!(UnknownDelivery))
}

const AUDIT_LOG: Source<'_> = Source {
    matching: "
        SELECT * FROM audit_log
        WHERE ($2 IS NULL OR channel = $2)
            AND ($3 IS NULL OR at >= (SELECT rating.midnight($3, rating.time_zone())))
            AND ($4 IS NULL OR at < (SELECT rating.midnight($4 + 1, rating.time_zone())))
            AND ($5 IS NULL OR strpos(lower(concat_ws(' ', actor, name, action, details, earlier)), lower($5)) > 0)",
    order: "id DESC",
    shown: "
        SELECT
            pages.local(at) AS at, actor, channel, name, action, owner_id, invoice,
            (SELECT ref::text FROM service_refs WHERE service_id = page.service_id) AS service,
            pages.in_local_time(details) AS details, pages.in_local_time(earlier) AS earlier,
            (SELECT name::text FROM clients WHERE id = owner_id) AS owner
        FROM page",
    ..Source::PLAIN
};

pub fn audit_log(connection: &mut PgConnection, wanted: &Wanted) -> Result<List<AuditLine>> {
    AUDIT_LOG.load(connection, wanted)
}
