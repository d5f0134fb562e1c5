//! Which invoice replaces which. `sql/billing/reissue.sql` issues them.

use diesel::prelude::*;
use diesel::sql_types::{BigInt, Text};
use serde::Serialize;
use utoipa::ToSchema;

use crate::db::schema::reissues;
use crate::db::{self, Void};
use crate::values::error::Result;
use crate::values::ids::ClientId;
use crate::values::language::Words;

#[derive(Queryable, Selectable, Serialize, ToSchema)]
pub struct Reissue {
    /// The invoice that was cancelled.
    pub invoice: String,
    pub credit_note: String,
    pub replacement: String,
    pub reason: String,
}

impl Reissue {
    /// What its credit note says, or else its new invoice.
    pub fn in_words(&self, words: &Words, is_credit_note: bool) -> String {
        let phrase = match is_credit_note {
            true => words
                .say("reissue-cancels")
                .with("replacement", &self.replacement)
                .with("reason", &self.reason),
            false => words.say("reissue-replaces"),
        };
        phrase.with("number", &self.invoice).to_string()
    }
}

/// The reissue that made this credit note or replacement.
pub fn that_made(
    connection: &mut PgConnection,
    client_id: ClientId,
    number: &str,
) -> Result<Option<Reissue>> {
    let made_it = reissues::credit_note.eq(number).or(reissues::replacement.eq(number));
    let own = reissues::table.filter(reissues::client_id.eq(client_id)).filter(made_it);
    Ok(own.select(Reissue::as_select()).first(connection).optional()?)
}

pub fn replacement_of(
    connection: &mut PgConnection,
    client_id: ClientId,
    number: &str,
) -> Result<Option<String>> {
    Ok(reissues::table
        .find((client_id, number))
        .select(reissues::replacement)
        .first(connection)
        .optional()?)
}

define_sql_function! {
    #[sql_name = "ledger.refuse_if_reissued"]
    fn refuse_if_reissued(client: BigInt, number: Text) -> Void;
}

pub fn require_not_reissued(connection: &mut PgConnection, client_id: ClientId, number: &str) -> Result<()> {
    db::call(connection, refuse_if_reissued(client_id, number))
}
