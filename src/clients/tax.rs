//! A client's country and VAT status, which are dated.

use diesel::prelude::*;
use diesel::sql_types::{Text, Timestamptz};

use crate::clock::Instant;
use crate::db::IdRow;
use crate::db::schema::tax_statuses;
use crate::error::{Result, refuse};

#[derive(Clone, Debug, PartialEq, Queryable, Selectable, Insertable, AsChangeset)]
#[diesel(table_name = tax_statuses, treat_none_as_null = true)]
pub struct TaxStatus {
    pub country: String,
    pub vat_id: Option<String>,
    /// `unchecked`, `valid` or `invalid`.
    pub vat_id_state: String,
    pub vat_id_check: Option<String>,
}

pub fn status(connection: &mut PgConnection, client_id: i64, at: Instant) -> Result<TaxStatus> {
    Ok(tax_statuses::table
        .filter(tax_statuses::client_id.eq(client_id).and(tax_statuses::valid_from.le(at)))
        .order(tax_statuses::valid_from.desc())
        .select(TaxStatus::as_select())
        .first(connection)?)
}

define_sql_function! {
    #[sql_name = "rating.vat_id_fault"]
    fn fault_of_form(country: Text, vat_id: Text) -> Nullable<Text>;
}

/// Why this cannot be a VAT id of that country, if it cannot.
pub fn vat_id_fault(connection: &mut PgConnection, country: &str, vat_id: &str) -> Result<Option<String>> {
    Ok(diesel::select(fault_of_form(country, vat_id)).get_result(connection)?)
}

/// When a later status would replace this one, other than by a check of the same id.
fn undone_at(
    connection: &mut PgConnection,
    client_id: i64,
    from: Instant,
    status: &TaxStatus,
) -> Result<Option<Instant>> {
    let later: Vec<(Instant, TaxStatus)> = tax_statuses::table
        .filter(tax_statuses::client_id.eq(client_id).and(tax_statuses::valid_from.gt(from)))
        .order(tax_statuses::valid_from)
        .select((tax_statuses::valid_from, TaxStatus::as_select()))
        .load(connection)?;
    let follows_on = |next: &TaxStatus| {
        (&next.country, &next.vat_id) == (&status.country, &status.vat_id)
            && (next.vat_id_check.is_some() || next == status)
    };
    Ok(later.into_iter().find(|(_, next)| !follows_on(next)).map(|(at, _)| at))
}

/// Changes the status in force at `from`. Another VAT id is unchecked until a check is recorded.
pub fn change(
    connection: &mut PgConnection,
    client_id: i64,
    from: Instant,
    edit: impl FnOnce(&mut TaxStatus),
) -> Result<TaxStatus> {
    connection.transaction(|connection| {
        let before = status(connection, client_id, from)?;
        let mut after = TaxStatus { vat_id_state: "unchecked".into(), vat_id_check: None, ..before.clone() };
        edit(&mut after);
        after.country = super::countries::code(connection, &after.country)?;
        if (&after.vat_id, &after.country, &after.vat_id_check) == (&before.vat_id, &before.country, &None) {
            after = before.clone();
        }
        if after != before {
            if let Some(later) = undone_at(connection, client_id, from, &after)? {
                refuse!("the client has a later status, from {later}, which would undo this");
            }
            diesel::insert_into(tax_statuses::table)
                .values((tax_statuses::client_id.eq(client_id), tax_statuses::valid_from.eq(from), &after))
                .on_conflict((tax_statuses::client_id, tax_statuses::valid_from))
                .do_update()
                .set(&after)
                .execute(connection)?;
        }
        status(connection, client_id, from)
    })
}

/// Not those with a status yet to come, which `change` may refuse to record a verdict before.
pub fn unchecked_in_eu(connection: &mut PgConnection, now: Instant) -> Result<Vec<i64>> {
    let query = "
        SELECT client_id AS id
        FROM (SELECT DISTINCT ON (client_id) * FROM tax_statuses ORDER BY client_id, valid_from DESC) AS status
        JOIN eu_vat_area USING (country)
        WHERE valid_from <= $1 AND vat_id IS NOT NULL AND vat_id_state = 'unchecked' AND during @> $1::date";
    let found: Vec<IdRow> = diesel::sql_query(query).bind::<Timestamptz, _>(now).load(connection)?;
    Ok(found.into_iter().map(|row| row.id).collect())
}
