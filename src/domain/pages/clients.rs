//! The staff's list of clients, and why one is not active.

use chrono::NaiveDateTime;
use diesel::PgConnection;
use rust_decimal::Decimal;

use super::list::{List, Source, Wanted};
use crate::db::rows::{query, rows};
use crate::values::error::Result;
use crate::values::ids::ClientId;
use crate::values::kinds::Standing;

rows! {
    pub struct ClientRow {
        pub id: ClientId,
        pub name: String,
        pub email: String,
        pub standing: Standing,
        pub balance: Decimal,
    }

    pub struct Troubles {
        pub suspended_because: Option<String>,
        pub in_arrears_since: Option<NaiveDateTime>,
        pub out_of_credit_since: Option<NaiveDateTime>,
        pub closing_since: Option<NaiveDateTime>,
        pub closed_at: Option<NaiveDateTime>,
        /// Why the scheduled close passed over them.
        pub invoice_waits_because: Option<String>,
    }
}

const CLIENTS: Source<'_> = Source {
    matching: "
        SELECT
            -- A search reads every row, which is quicker without the index that has them in order.
            CASE WHEN $5 IS NULL THEN id ELSE id + 0 END AS id,
            name::text, (SELECT coalesce(min(balance), 0) FROM ledger.balances WHERE client_id = id) AS balance
        FROM clients AS client
        WHERE ($5 IS NULL OR strpos(search_text, searchable($5)) > 0
                OR $5 ~ '^[A-Za-z]{2}\\w?\\d{6}' AND id IN (SELECT client_id FROM tax_statuses WHERE vat_id = upper($5))
                OR id = ANY (ARRAY(
                    SELECT owner_id FROM users JOIN client_users ON user_id = users.id WHERE folded(email) = folded($5)
                ))
                OR id = (SELECT substring($5, '^cl_(\\d{1,18})$')::bigint))
            AND CASE coalesce($2, 'all')
                WHEN 'all' THEN true
                WHEN 'owing' THEN id IN (SELECT client_id FROM open_invoices)
                WHEN 'suspended' THEN clients.standing(client) IN ('suspended', 'in_arrears', 'out_of_credit')
                WHEN 'closed' THEN closing_since IS NOT NULL
                ELSE clients.standing(client) = $2
            END",
    order: "id DESC",
    sortable: &["name", "balance"],
    shown: "
        SELECT
            page.*, (SELECT email::text FROM clients WHERE id = page.id) AS email,
            (SELECT clients.standing(clients) FROM clients WHERE id = page.id) AS standing
        FROM page",
    added: Some(("balance", "0")),
};

pub fn list(connection: &mut PgConnection, wanted: &Wanted) -> Result<List<ClientRow>> {
    CLIENTS.load(connection, wanted)
}

pub fn troubles(connection: &mut PgConnection, client_id: ClientId) -> Result<Troubles> {
    let sql = "
        SELECT
            suspended_because, pages.local(in_arrears_since) AS in_arrears_since,
            pages.local(out_of_credit_since) AS out_of_credit_since, pages.local(closing_since) AS closing_since,
            pages.local(closed_at) AS closed_at,
            (SELECT reason FROM waiting_invoices WHERE client_id = $1) AS invoice_waits_because
        FROM clients
        WHERE id = $1";
    query(sql).with(client_id).one(connection)
}
