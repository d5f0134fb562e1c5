//! How an invoice is collected, where its client pays by direct debit.

use chrono::NaiveDate;
use diesel::PgConnection;

use crate::db::rows::{query, rows};
use crate::values::bank_account::last_four;
use crate::values::error::Result;
use crate::values::ids::ClientId;
use crate::values::language::{Phrase, Words};

rows! {
    pub struct ByDebit {
        pub mandate: String,
        pub iban: String,
        /// The day on which Tarifa got the mandate.
        pub added_on: NaiveDate,
        pub creditor_id: String,
        /// None until the invoice is in a file.
        pub collect_on: Option<NaiveDate>,
    }
}

impl ByDebit {
    pub fn of(connection: &mut PgConnection, client_id: ClientId, number: &str) -> Result<Option<Self>> {
        let sql = "SELECT * FROM payments.debit_of($1, $2, rating.as_of())";
        query(sql).with(client_id).with(number).optional(connection)
    }

    pub fn in_words<'a>(&self, words: &'a Words) -> Phrase<'a> {
        let phrase = match self.collect_on {
            Some(day) => words.say("debited-on").with("day", day),
            None => words.say("will-be-debited"),
        };
        phrase.with("account", last_four(&self.iban))
    }
}
