//! The projects in which a client groups their services.

use diesel::prelude::*;
use diesel::sql_types::{Array, BigInt, Nullable, Text};
use rust_decimal::Decimal;
use serde::Serialize;
use utoipa::ToSchema;

use super::ServiceKey;
use crate::db::schema::projects;
use crate::db::{self, Void, folded};
use crate::values::error::{Result, refusal};
use crate::values::ids::{ClientId, ProjectId};

#[derive(Queryable, Selectable, Serialize, ToSchema)]
pub struct Project {
    #[serde(skip)]
    pub id: ProjectId,
    pub name: String,
    /// With VAT. The client is told when the project's cost reaches it.
    pub monthly_budget: Option<Decimal>,
}

define_sql_function! {
    #[sql_name = "services.put_in_projects"]
    fn put_in_projects(services: Array<BigInt>, names: Array<Nullable<Text>>) -> Void;
}

define_sql_function! {
    #[sql_name = "services.project_of"]
    fn project_of(client: BigInt, service: BigInt) -> Nullable<Text>;
}

pub fn find(connection: &mut PgConnection, client_id: ClientId, name: &str) -> Result<Project> {
    let named = projects::table
        .filter(projects::client_id.eq(client_id).and(folded(projects::name).eq(folded(name))));
    let found = named.select(Project::as_select()).first(connection).optional()?;
    found.ok_or_else(|| refusal!(UnknownProject { name: name.into() }))
}

/// In order of name.
pub fn of_client(connection: &mut PgConnection, client_id: ClientId) -> Result<Vec<Project>> {
    let own = projects::table.filter(projects::client_id.eq(client_id));
    Ok(own.order(folded(projects::name)).select(Project::as_select()).load(connection)?)
}

pub fn add(
    connection: &mut PgConnection,
    client_id: ClientId,
    name: &str,
    budget: Option<Decimal>,
) -> Result<Project> {
    let row =
        (projects::client_id.eq(client_id), projects::name.eq(name), projects::monthly_budget.eq(budget));
    Ok(diesel::insert_into(projects::table)
        .values(row)
        .returning(Project::as_returning())
        .get_result(connection)?)
}

pub fn rename(connection: &mut PgConnection, client_id: ClientId, id: ProjectId, name: &str) -> Result<()> {
    diesel::update(projects::table.find((client_id, id))).set(projects::name.eq(name)).execute(connection)?;
    Ok(())
}

/// A new budget can be reached afresh.
pub fn set_budget(
    connection: &mut PgConnection,
    client_id: ClientId,
    id: ProjectId,
    budget: Option<Decimal>,
) -> Result<()> {
    let changed =
        projects::table.find((client_id, id)).filter(projects::monthly_budget.is_distinct_from(budget));
    let afresh = projects::over_budget_in.eq(None::<chrono::NaiveDate>);
    diesel::update(changed).set((projects::monthly_budget.eq(budget), afresh)).execute(connection)?;
    Ok(())
}

/// Its services are then in none.
pub fn remove(connection: &mut PgConnection, client_id: ClientId, id: ProjectId) -> Result<()> {
    diesel::delete(projects::table.find((client_id, id))).execute(connection)?;
    Ok(())
}

pub fn of_service(connection: &mut PgConnection, service: ServiceKey) -> Result<Option<String>> {
    Ok(diesel::select(project_of(service.client_id, service.service_id)).get_result(connection)?)
}

/// It makes the project if there is none of that name.
pub fn move_service(connection: &mut PgConnection, service: ServiceKey, name: Option<&str>) -> Result<()> {
    db::call(connection, put_in_projects(vec![service.service_id], vec![name]))
}
