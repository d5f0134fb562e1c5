//! A client's personal data: giving them a copy, and erasing it. `sql/personal_data` says what each covers.

use std::io::{BufWriter, Write};

use diesel::dsl::exists;
use diesel::pg::PgRowByRowLoadingMode;
use diesel::prelude::*;
use diesel::sql_types::{BigInt, Text, Timestamptz};

use crate::db::schema::clients;
use crate::db::{self, TextRow, Void};
use crate::values::clock::Instant;
use crate::values::error::{During, Result};
use crate::values::ids::ClientId;

define_sql_function! {
    #[sql_name = "personal_data.erase"]
    fn erase_client(client: BigInt, at: Timestamptz) -> Void;
}

/// One JSON object, with a list of records for each section.
pub fn export(connection: &mut PgConnection, client_id: ClientId, out: impl Write) -> Result<()> {
    let (mut out, writing) = (BufWriter::new(out), "cannot write the personal data");
    db::in_snapshot(connection, |connection| {
        let sections: Vec<TextRow> =
            diesel::sql_query("SELECT name AS text FROM personal_data.sections()").load(connection)?;
        write!(out, "{{\n  \"format\": \"tarifa-personal-data\"").during(writing)?;
        for TextRow { text: section } in sections {
            write!(out, ",\n  \"{section}\": [").during(writing)?;
            let records = diesel::sql_query("SELECT personal_data.records($1, $2) AS text")
                .bind::<BigInt, _>(client_id)
                .bind::<Text, _>(&section);
            for (index, record) in
                records.load_iter::<TextRow, PgRowByRowLoadingMode>(connection)?.enumerate()
            {
                write!(out, "{}\n    {}", if index > 0 { "," } else { "" }, record?.text).during(writing)?;
            }
            write!(out, "]").during(writing)?;
        }
        writeln!(out, "\n}}").and_then(|()| out.flush()).during(writing)
    })
}

pub fn erase(connection: &mut PgConnection, client_id: ClientId, now: Instant) -> Result<()> {
    db::call(connection, erase_client(client_id, now))
}

pub fn is_erased(connection: &mut PgConnection, client_id: ClientId) -> Result<bool> {
    let erased = clients::table.find(client_id).filter(clients::erased_at.is_not_null());
    Ok(diesel::select(exists(erased)).get_result(connection)?)
}
