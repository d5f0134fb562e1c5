//! A client's country and VAT status, which are dated.

use diesel::prelude::*;
use diesel::sql_types::{BigInt, Text, Timestamptz};

use crate::db::IdRow;
use crate::db::schema::tax_statuses;
use crate::values::clock::Instant;
use crate::values::error::{Error, Result, refuse};
use crate::values::ids::ClientId;
use crate::values::kinds::VatIdState;
use crate::values::refusal::Refusal;

#[derive(Clone, Debug, PartialEq, Queryable, Selectable, Insertable, AsChangeset)]
#[diesel(table_name = tax_statuses, treat_none_as_null = true)]
pub struct TaxStatus {
    pub country: String,
    pub vat_id: Option<String>,
    pub vat_id_state: VatIdState,
    /// An unchecked id has one where VIES knows it under another name or address.
    pub vat_id_check: Option<String>,
    /// The client's name at the time, where VIES made the check.
    pub checked_name: Option<String>,
}

pub fn status(connection: &mut PgConnection, client_id: ClientId, at: Instant) -> Result<TaxStatus> {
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

define_sql_function! {
    #[sql_name = "rating.earliest_vat_check"]
    fn earliest_vat_check(client: BigInt, at: Timestamptz) -> Timestamptz;
}

/// Why this cannot be a VAT id of that country, if it cannot.
pub fn vat_id_fault(connection: &mut PgConnection, country: &str, vat_id: &str) -> Result<Option<String>> {
    Ok(diesel::select(fault_of_form(country, vat_id)).get_result(connection)?)
}

/// When a later status would replace this one, other than by a check of the same id.
fn undone_at(
    connection: &mut PgConnection,
    client_id: ClientId,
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
    client_id: ClientId,
    from: Instant,
    edit: impl FnOnce(&mut TaxStatus),
) -> Result<TaxStatus> {
    connection.transaction(|connection| {
        let before = status(connection, client_id, from)?;
        let mut after = TaxStatus {
            vat_id_state: VatIdState::Unchecked,
            vat_id_check: None,
            checked_name: None,
            ..before.clone()
        };
        edit(&mut after);
        after.country = super::countries::code(connection, &after.country)?;
        // Staff may know of a form that Tarifa does not, but no country has an id without digits.
        let has_no_digit = after.vat_id.as_ref().is_some_and(|vat_id| !vat_id.contains(char::is_numeric));
        if after.vat_id_state == VatIdState::Valid && has_no_digit {
            refuse!(VatIdWithoutDigit);
        }
        if (&after.vat_id, &after.country, &after.vat_id_check) == (&before.vat_id, &before.country, &None) {
            after = before.clone();
        }
        if after != before {
            if let Some(later) = undone_at(connection, client_id, from, &after)? {
                refuse!(LaterTaxStatus { later });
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

/// Where a check of the id that is in force can count from: the start of the client's earliest unbilled period.
/// That is never before their last change of country or id, unless they had no id until then.
pub fn earliest_check(connection: &mut PgConnection, client_id: ClientId, now: Instant) -> Result<Instant> {
    Ok(diesel::select(earliest_vat_check(client_id, now)).get_result(connection)?)
}

/// Records what staff found of the id that is in force. It holds from `from`, even if the id was given later.
pub fn record_check(
    connection: &mut PgConnection,
    client_id: ClientId,
    (state, evidence): (VatIdState, &str),
    from: Instant,
    now: Instant,
) -> Result<()> {
    connection.transaction(|connection| {
        let current = status(connection, client_id, now)?;
        if current.vat_id.is_none() {
            refuse!(NoVatId);
        }
        let mut starts: Vec<Instant> = tax_statuses::table
            .filter(tax_statuses::client_id.eq(client_id))
            .filter(tax_statuses::valid_from.gt(from).and(tax_statuses::valid_from.le(now)))
            .order(tax_statuses::valid_from.desc())
            .select(tax_statuses::valid_from)
            .load(connection)?;
        starts.push(from);
        // Latest first, so that no later status undoes an earlier one.
        for start in starts {
            let then = status(connection, client_id, start)?;
            if then.country != current.country || then.vat_id.is_some() && then.vat_id != current.vat_id {
                return Err(Error::invalid("from", Refusal::OtherTaxStatusThen));
            }
            let earlier =
                then.vat_id_check.filter(|_| start != from).map(|check| format!("; before that, {check}"));
            change(connection, client_id, start, |status| {
                status.vat_id.clone_from(&current.vat_id);
                status.vat_id_state = state;
                status.vat_id_check = Some(format!("{evidence}{}", earlier.unwrap_or_default()));
            })?;
        }
        Ok(())
    })
}

/// A verdict that VIES gave while the clock was ahead would not count until that day, so it is asked for again.
pub fn forget_verdicts_ahead(connection: &mut PgConnection, now: Instant) -> Result<()> {
    let statement = "
        DELETE FROM tax_statuses
        WHERE checked_name IS NOT NULL AND valid_from > $1 + interval '1 hour'
            AND valid_from >= closed_until(client_id)";
    Ok(diesel::sql_query(statement).bind::<Timestamptz, _>(now).execute(connection).map(drop)?)
}

/// The clients whose VAT id nobody has checked, or who have changed their name since VIES did.
/// One with a status yet to come is left out, since `change` may refuse to record a verdict before it.
pub fn due_a_check(connection: &mut PgConnection, now: Instant) -> Result<Vec<ClientId>> {
    let query = "
        SELECT client_id AS id
        FROM (SELECT DISTINCT ON (client_id) * FROM tax_statuses ORDER BY client_id, valid_from DESC) AS status
        JOIN clients ON clients.id = client_id AND erased_at IS NULL
        JOIN eu_vat_area AS area ON area.country = rating.vat_territory(status.country)
        WHERE valid_from <= $1 AND during @> $1::date
            AND vat_id IS NOT NULL AND (vat_id_check IS NULL OR checked_name <> clients.name)";
    let found: Vec<IdRow> = diesel::sql_query(query).bind::<Timestamptz, _>(now).load(connection)?;
    Ok(found.into_iter().map(|row| row.id).collect())
}
