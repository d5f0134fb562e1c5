//! Clients' payments and the bank's receipts.

use chrono::NaiveDate;
use diesel::PgConnection;
use rust_decimal::Decimal;

use super::list::{List, Source, Wanted};
use crate::db::rows::{query, rows};
use crate::values::error::{Result, refusal};
use crate::values::ids::ClientId;
use crate::values::kinds::PaymentMethod;

rows! {
    pub struct PaymentRow {
        pub reference: String,
        pub client_id: ClientId,
        pub client: String,
        pub received_on: NaiveDate,
        pub method: PaymentMethod,
        pub amount: Decimal,
        pub refunded: Decimal,
    }

    pub struct Receipt {
        pub reference: String,
        pub received_on: NaiveDate,
        pub amount: Decimal,
        /// All that the statement says of the payer.
        pub text: String,
        pub state: String,
        pub payer_id: Option<ClientId>,
        pub payer: Option<String>,
        /// As the bank names the sender.
        pub payer_name: Option<String>,
        pub payer_iban: Option<String>,
        pub part_of: Option<String>,
    }
}

const PAYMENTS: Source<'_> = Source {
    matching: "
        SELECT client_id, id, reference::text, received_on, method, amount
        FROM payments
        WHERE unmatched_because IS NULL AND ($1 IS NULL OR client_id = $1) AND ($2 IS NULL OR method = $2)
            AND ($3 IS NULL OR received_on >= $3) AND ($4 IS NULL OR received_on <= $4)
            AND ($5 IS NULL OR strpos(lower(reference), lower($5)) > 0 OR amount = pages.amount_in($5)
                OR NOT $8 AND client_id IN (SELECT id FROM clients WHERE strpos(search_text, searchable($5)) > 0))",
    order: "received_on DESC, id DESC",
    sortable: &["received_on", "amount"],
    shown: "
        SELECT
            page.*, (SELECT name::text FROM clients WHERE id = page.client_id) AS client,
            (SELECT refunded FROM payments.states WHERE (client_id, id) = (page.client_id, page.id)) AS refunded
        FROM page",
    added: Some(("amount", "0")),
};

const RECEIPTS: Source<'_> = Source {
    matching: "
        SELECT
            reference::text, received_on, amount,
            concat_ws(' ', stated_client, nullif(stated_invoice, text), text) AS text,
            state, payer_id, payer_name, payer_iban, part_of::text
        FROM bank_receipts
        WHERE ($2 IS NULL AND state <> 'split' OR state = $2)
            AND ($3 IS NULL OR received_on >= $3) AND ($4 IS NULL OR received_on <= $4)
            AND ($5 IS NULL OR amount = pages.amount_in($5)
                OR strpos(searchable(concat_ws(' ', reference, stated_client, stated_invoice, payer_name, text)),
                    searchable($5)) > 0)",
    order: "received_on DESC, reference",
    sortable: &["received_on", "amount"],
    shown: "SELECT page.*, (SELECT name::text FROM clients WHERE id = payer_id) AS payer FROM page",
    added: Some(("amount", "0")),
};

pub fn list(connection: &mut PgConnection, wanted: &Wanted) -> Result<List<PaymentRow>> {
    PAYMENTS.load(connection, wanted)
}

pub fn receipts(connection: &mut PgConnection, wanted: &Wanted) -> Result<List<Receipt>> {
    RECEIPTS.load(connection, wanted)
}

pub fn receipt(connection: &mut PgConnection, reference: &str) -> Result<Receipt> {
    let sql = "
        SELECT
            reference::text, received_on, amount,
            concat_ws(' ', stated_client, nullif(stated_invoice, text), text) AS text,
            state, payer_id, payer_name, payer_iban, part_of::text,
            (SELECT name::text FROM clients WHERE id = payer_id) AS payer
        FROM bank_receipts
        WHERE reference = $1";
    let found = query(sql).with(reference).optional(connection)?;
    found.ok_or_else(|| refusal!(UnknownReceipt { reference: reference.into() }))
}

pub fn parts_of(connection: &mut PgConnection, reference: &str) -> Result<Vec<Receipt>> {
    let sql = "
        SELECT
            reference::text, received_on, amount, '' AS text, state, payer_id, payer_name, payer_iban, part_of::text,
            (SELECT name::text FROM clients WHERE id = payer_id) AS payer
        FROM bank_receipts
        WHERE part_of = $1
        ORDER BY state = 'matched', length(reference), reference
        LIMIT 50";
    query(sql).with(reference).all(connection)
}
