//! Who gets a client's mail: its users by their role, and further addresses for invoices.

use diesel::prelude::*;

use crate::db::rows::{query, rows};
use crate::db::schema::invoice_recipients;
use crate::values::error::Result;
use crate::values::ids::{ClientId, UserId};
use crate::values::kinds::ClientRole;

pub const MAX_FURTHER_ADDRESSES: usize = 10;

rows! {
    pub struct Recipient {
        pub email: String,
        /// These two are None for a further address.
        pub user_id: Option<UserId>,
        pub role: Option<ClientRole>,
        pub has_other_clients: bool,
    }
}

/// The users in the order in which they joined, and then the further addresses.
pub fn all(connection: &mut PgConnection, client_id: ClientId) -> Result<Vec<Recipient>> {
    let sql = "
        SELECT
            (SELECT email::text FROM users WHERE id = user_id), user_id, role::text, place,
            EXISTS (SELECT FROM client_users WHERE user_id = own.user_id AND owner_id <> $1) AS has_other_clients
        FROM client_users AS own
        WHERE owner_id = $1
        UNION ALL
        SELECT email, NULL, NULL, NULL, false FROM invoice_recipients WHERE client_id = $1
        ORDER BY place, email";
    query(sql).with(client_id).all(connection)
}

pub fn further_addresses(connection: &mut PgConnection, client_id: ClientId) -> Result<Vec<String>> {
    let own = invoice_recipients::table.filter(invoice_recipients::client_id.eq(client_id));
    Ok(own.select(invoice_recipients::email).order(invoice_recipients::email).load(connection)?)
}

pub fn set_further_addresses(
    connection: &mut PgConnection,
    client_id: ClientId,
    emails: &[&str],
) -> Result<()> {
    let is_own = invoice_recipients::client_id.eq(client_id);
    diesel::delete(invoice_recipients::table.filter(is_own)).execute(connection)?;
    let rows = Vec::from_iter(emails.iter().map(|email| (is_own, invoice_recipients::email.eq(email))));
    diesel::insert_into(invoice_recipients::table)
        .values(rows)
        .on_conflict_do_nothing()
        .execute(connection)?;
    Ok(())
}
