//! What a client's projects have cost, beside their budgets.

use chrono::NaiveDate;
use diesel::prelude::*;
use rust_decimal::Decimal;
use serde::Serialize;
use utoipa::ToSchema;

use crate::db::rows::{query, rows};
use crate::db::schema::projects;
use crate::values::clock::Instant;
use crate::values::error::Result;
use crate::values::ids::{ClientId, ProjectId};

rows! {
    #[derive(Serialize, ToSchema)]
    pub struct ProjectCost {
        #[serde(skip)]
        pub id: Option<ProjectId>,
        /// Null for all that is in no project.
        pub name: Option<String>,
        /// With VAT: the periods that are running, and the terms that began this month.
        pub spent: Decimal,
        pub monthly_budget: Option<Decimal>,
    }
}

impl ProjectCost {
    pub fn has_reached_budget(&self) -> bool {
        self.monthly_budget.is_some_and(|budget| self.spent >= budget)
    }
}

/// In order of name, and then what is in no project. A client with no projects gets nothing, which saves rating them.
pub fn project_costs(
    connection: &mut PgConnection,
    client_id: ClientId,
    now: Instant,
) -> Result<Vec<ProjectCost>> {
    let own = projects::table.filter(projects::client_id.eq(client_id));
    if !diesel::select(diesel::dsl::exists(own)).get_result::<bool>(connection)? {
        return Ok(Vec::new());
    }
    let sql = "
        SELECT id, name::text, coalesce(spent, ledger.zero()) AS spent, monthly_budget
        FROM (SELECT * FROM projects WHERE client_id = $1) AS project
        FULL JOIN credit.spent_by_project($1, $2) ON project_id = id
        ORDER BY folded(name)";
    query(sql).with(client_id).with(now).all(connection)
}

/// The projects that have reached their budget, of which the client has not heard this month. They then count as told.
pub fn newly_reached(
    connection: &mut PgConnection,
    client_id: ClientId,
    month: NaiveDate,
    now: Instant,
) -> Result<Vec<ProjectCost>> {
    let own = projects::table.filter(projects::client_id.eq(client_id));
    let watched = own
        .filter(projects::monthly_budget.is_not_null().and(projects::over_budget_in.is_distinct_from(month)));
    let watched: Vec<ProjectId> = watched.select(projects::id).load(connection)?;
    if watched.is_empty() {
        return Ok(Vec::new());
    }
    let mut reached = project_costs(connection, client_id, now)?;
    reached
        .retain(|project| project.id.is_some_and(|id| watched.contains(&id)) && project.has_reached_budget());
    let told =
        own.filter(projects::id.eq_any(Vec::from_iter(reached.iter().filter_map(|project| project.id))));
    diesel::update(told).set(projects::over_budget_in.eq(month)).execute(connection)?;
    Ok(reached)
}
