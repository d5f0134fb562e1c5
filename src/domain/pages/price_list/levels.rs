//! The service levels that a service has or may ask for, and the prices that come with each.

use diesel::PgConnection;
use rust_decimal::Decimal;

use crate::db::rows::{query, rows};
use crate::domain::services::ServiceKey;
use crate::values::clock::Instant;
use crate::values::error::Result;

rows! {
    /// A service level, with the name of the list that its other prices come from.
    pub struct Level {
        pub name: String,
        pub price: Decimal,
        pub price_list: Option<String>,
    }

    pub struct ListedPrice {
        pub section: String,
        pub item: Option<String>,
        pub term: String,
        pub stated: String,
    }
}

pub fn offered_levels(
    connection: &mut PgConnection,
    service: ServiceKey,
    now: Instant,
) -> Result<Vec<Level>> {
    let sql = "SELECT service_class AS name, price, price_list FROM catalog.offered_classes($1, $2, $3)";
    query(sql).with(service.client_id).with(service.service_id).with(now).all(connection)
}

/// The service level that it has now, at its agreed price.
pub fn level_of(connection: &mut PgConnection, service: ServiceKey, now: Instant) -> Result<Option<Level>> {
    let sql = "
        SELECT service_class AS name, price, price_list
        FROM services AS service
        CROSS JOIN LATERAL catalog.promise($1, $2, service.city_id, $3)
        WHERE (service.client_id, service.id) = ($1, $2)";
    query(sql).with(service.client_id).with(service.service_id).with(now).optional(connection)
}

/// What a price list itself states now.
pub fn stated_by(
    connection: &mut PgConnection,
    list: Option<&str>,
    now: Instant,
) -> Result<Vec<ListedPrice>> {
    let sql = "
        SELECT section, item, term, stated
        FROM reports.prices
        WHERE price_list = $1 AND valid_from <= $2 AND coalesce(valid_until > $2, true)
            AND section <> 'service_classes' AND stated NOT IN ('none', 'inherit')
        ORDER BY section, item, term";
    query(sql).with(list).with(now).all(connection)
}
