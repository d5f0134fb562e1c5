//! A billed term keeps its price, so a change that would have made one cheaper must not pass in silence.

use std::collections::HashSet;

use diesel::prelude::*;
use diesel::sql_types::{BigInt, Nullable, Timestamptz};

use crate::db::TextRow;
use crate::values::clock::Instant;
use crate::values::error::{Result, refuse};
use crate::values::ids::ClientId;

/// Remembers which terms were overbilled already, for one client or for all. Make it before a change that takes
/// effect at `since`, and `check` it afterwards.
pub struct Guard {
    since: Instant,
    client_id: Option<ClientId>,
    overbilled: HashSet<String>,
}

fn overbilled(
    connection: &mut PgConnection,
    since: Instant,
    client_id: Option<ClientId>,
) -> Result<Vec<String>> {
    // Nothing can change before the end of the closed periods.
    let query = "
        SELECT description AS text FROM billing.overbilled_terms(greatest($1, closed_until($2)), $2) ORDER BY 1";
    let query = diesel::sql_query(query).bind::<Timestamptz, _>(since).bind::<Nullable<BigInt>, _>(client_id);
    Ok(query.load::<TextRow>(connection)?.into_iter().map(|row| row.text).collect())
}

impl Guard {
    pub fn before(
        connection: &mut PgConnection,
        since: Instant,
        client_id: Option<ClientId>,
    ) -> Result<Self> {
        Ok(Self {
            since,
            client_id,
            overbilled: overbilled(connection, since, client_id)?.into_iter().collect(),
        })
    }

    /// Refuses the change if it lowers a term that is billed.
    pub fn check(self, connection: &mut PgConnection) -> Result<()> {
        let mut lowered = overbilled(connection, self.since, self.client_id)?;
        lowered.retain(|term| !self.overbilled.contains(term));
        let Some(first) = lowered.first() else { return Ok(()) };
        let others =
            if lowered.len() > 1 { format!(" ({} terms in all)", lowered.len()) } else { String::new() };
        refuse!(LowersBilledTerm { terms: format!("{first}{others}") })
    }
}
