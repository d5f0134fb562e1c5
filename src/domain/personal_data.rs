//! The personal data of a client or of one person: giving a copy, and erasing it. `sql/personal_data` says what each
//! covers.

use std::io::{BufWriter, Write};

use diesel::dsl::exists;
use diesel::pg::PgRowByRowLoadingMode;
use diesel::prelude::*;
use diesel::sql_types::{BigInt, Nullable, Text, Timestamptz};

use crate::db::rows::{query, rows};
use crate::db::{self, TextRow, Void, schema};
use crate::domain::access::{self, client_users, staff};
use crate::domain::{clients, ledger};
use crate::values::clock::Instant;
use crate::values::error::{During, Found, Result, refuse};
use crate::values::ids::ClientId;

define_sql_function! {
    #[sql_name = "personal_data.erase_client"]
    fn erase_from_client(client: BigInt, at: Timestamptz) -> Void;
}

define_sql_function! {
    #[sql_name = "personal_data.erase_person"]
    fn erase_from_person(email: Text) -> Text;
}

define_sql_function! {
    #[sql_name = "personal_data.is_known"]
    fn is_known(email: Text) -> Bool;
}

rows! {
    struct Section {
        name: String,
        query: String,
    }
}

pub fn export_client(connection: &mut PgConnection, client_id: ClientId, out: impl Write) -> Result<()> {
    let email = clients::get(connection, client_id)?.email;
    let sections = query("SELECT * FROM personal_data.client_sections()").all(connection)?;
    export(connection, sections, (Some(client_id.0), &email), out)
}

pub fn export_person(connection: &mut PgConnection, email: &str, out: impl Write) -> Result<()> {
    require_known(connection, email)?;
    let user_id = access::user_id(connection, email)?;
    let sections = query("SELECT * FROM personal_data.person_sections()").all(connection)?;
    export(connection, sections, (user_id.map(|id| id.0), email), out)
}

/// One JSON object, with a list of records for each section.
fn export(
    connection: &mut PgConnection,
    sections: Vec<Section>,
    (id, email): (Option<i64>, &str),
    out: impl Write,
) -> Result<()> {
    let (mut out, writing) = (BufWriter::new(out), "cannot write the personal data");
    db::in_snapshot(connection, |connection| {
        write!(out, "{{\n  \"format\": \"tarifa-personal-data\"").during(writing)?;
        for Section { name, query } in sections {
            write!(out, ",\n  \"{name}\": [").during(writing)?;
            let records = diesel::sql_query("SELECT personal_data.records($1, $2, $3) AS text")
                .bind::<Text, _>(query)
                .bind::<Nullable<BigInt>, _>(id)
                .bind::<Text, _>(email);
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

fn require_known(connection: &mut PgConnection, email: &str) -> Result<()> {
    if !diesel::select(is_known(email)).get_result::<bool>(connection)? {
        refuse!(UnknownUser { email: email.into() });
    }
    Ok(())
}

pub fn erase_client(connection: &mut PgConnection, client_id: ClientId, now: Instant) -> Result<()> {
    db::call(connection, erase_from_client(client_id, now))
}

/// Takes them out of every client first. Gives what the audit log calls them afterwards.
pub fn erase_person(connection: &mut PgConnection, email: &str, now: Instant) -> Result<String> {
    require_known(connection, email)?;
    if let Some(client) = clients::find(connection, email).found()? {
        refuse!(PersonNamesClient { client: client.name });
    }
    if let Some(user_id) = access::user_id(connection, email)? {
        if staff::role_of(connection, user_id)?.is_some() {
            refuse!(ClientIsStaff);
        }
        for account in client_users::accounts_of(connection, user_id)? {
            ledger::lock(connection, account.id)?;
            if let Some(user) = client_users::find(connection, account.id, email)? {
                client_users::remove(connection, account.id, &user, now)?;
            }
        }
    }
    Ok(diesel::select(erase_from_person(email)).get_result(connection)?)
}

pub fn is_erased(connection: &mut PgConnection, client_id: ClientId) -> Result<bool> {
    let erased = schema::clients::table.find(client_id).filter(schema::clients::erased_at.is_not_null());
    Ok(diesel::select(exists(erased)).get_result(connection)?)
}
