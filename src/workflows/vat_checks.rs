//! Checks EU buyers' VAT ids with VIES, where that is switched on.

use diesel::prelude::*;

use super::Setup;
use crate::catalog::seller_detail;
use crate::clients::tax;
use crate::clock::Instant;
use crate::db::queue;
use crate::error::Result;
use crate::task::Task;

pub fn queue_unchecked(connection: &mut PgConnection, setup: &Setup, now: Instant) -> Result<()> {
    if setup.vies.is_some() {
        for client_id in tax::unchecked_in_eu(connection, now)? {
            queue::add_once(connection, &Task::CheckVatId { client_id }, now)?;
        }
    }
    Ok(())
}

pub fn check(connection: &mut PgConnection, setup: &Setup, client_id: i64, now: Instant) -> Result<()> {
    let asked = tax::status(connection, client_id, now)?;
    let (Some(vies), Some(vat_id), "unchecked") = (&setup.vies, &asked.vat_id, asked.vat_id_state.as_str())
    else {
        return Ok(());
    };
    let (country, own_id) =
        (seller_detail(connection, "country", now)?, seller_detail(connection, "vat_id", now)?);
    let (is_valid, record) =
        vies.check((&asked.country, vat_id), country.as_deref().zip(own_id.as_deref()))?;
    tax::change(connection, client_id, now, |status| {
        if *status == asked {
            status.vat_id_state = if is_valid { "valid" } else { "invalid" }.into();
            status.vat_id_check = Some(record);
        }
    })
    .map(drop)
}
