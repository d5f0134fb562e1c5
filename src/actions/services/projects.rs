use rust_decimal::Decimal;

use crate::actions::prelude::*;
use crate::db;
use crate::domain::services::directory::{self, ServiceDetails};
use crate::domain::services::projects::{self, Project};

/// Add a project, in which a client can group services
#[derive(Args, Deserialize, Validate, ToSchema)]
#[serde(deny_unknown_fields)]
#[schema(as = NewProject)]
pub struct AddProject {
    pub client: ClientRef,
    #[validate(length(max = 254))]
    pub name: Text,
    /// With VAT. The client is told when the project's cost reaches it, and its services carry on
    #[arg(long, value_name = "AMOUNT")]
    #[validate(custom(function = positive))]
    pub monthly_budget: Option<Number>,
}

impl Action for AddProject {
    type Output = Project;
    const NEEDS: Permission = Permission::ClientUserOrStaff;

    fn run(self, context: &mut Context<'_>) -> Result<Project> {
        let client_id = context.client_to_change(&self.client)?;
        let budget = allowed_budget(context, None, self.monthly_budget)?;
        projects::add(context.db, client_id, &self.name, budget)
    }
}

/// Any user may change a project, but a change to its budget needs the permission for billing.
fn allowed_budget(
    context: &mut Context<'_>,
    before: Option<Decimal>,
    wanted: Option<Number>,
) -> Result<Option<Decimal>> {
    let budget = wanted.map(|amount| db::in_currency(context.db, amount.0)).transpose()?;
    if budget != before {
        context.require(Permission::BillingOrStaff)?;
    }
    Ok(budget)
}

/// Rename a project, or change its budget
///
/// Issued invoices keep the name that it had. A null, or a flag with no value, removes the budget.
#[derive(Args, Deserialize, Validate, ToSchema)]
#[serde(deny_unknown_fields)]
#[schema(as = ProjectChange)]
pub struct ChangeProject {
    pub client: ClientRef,
    pub project: Text,
    #[arg(long)]
    #[validate(length(max = 254))]
    pub name: Option<Text>,
    #[arg(long, value_name = "AMOUNT")]
    #[serde(default, deserialize_with = "nullable")]
    #[validate(custom(function = positive))]
    pub monthly_budget: Option<Option<Number>>,
}

impl Action for ChangeProject {
    type Output = Project;
    const NEEDS: Permission = Permission::ClientUserOrStaff;

    fn run(self, context: &mut Context<'_>) -> Result<Project> {
        let client_id = context.client_to_change(&self.client)?;
        let before = projects::find(context.db, client_id, &self.project)?;
        if let Some(wanted) = self.monthly_budget {
            let budget = allowed_budget(context, before.monthly_budget, wanted)?;
            projects::set_budget(context.db, client_id, before.id, budget)?;
            context.note_earlier("monthly_budget", before.monthly_budget, budget);
        }
        let name = self.name.as_deref().unwrap_or(&before.name);
        projects::rename(context.db, client_id, before.id, name)?;
        context.note_earlier("name", Some(&*before.name), Some(name));
        projects::find(context.db, client_id, name)
    }
}

/// Remove a project. Its services carry on, in none
#[derive(Args, Deserialize, Validate, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct RemoveProject {
    pub client: ClientRef,
    pub project: Text,
}

impl Action for RemoveProject {
    type Output = ();
    const NEEDS: Permission = Permission::ClientUserOrStaff;

    fn run(self, context: &mut Context<'_>) -> Result<()> {
        let client_id = context.client_to_change(&self.client)?;
        let project = projects::find(context.db, client_id, &self.project)?;
        allowed_budget(context, project.monthly_budget, None)?;
        projects::remove(context.db, client_id, project.id)
    }
}

/// Put a service in a project, or take it out
///
/// All of its costs that are not invoiced yet go with it. Issued invoices stay as they are.
#[derive(Args, Deserialize, Validate, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct MoveService {
    #[arg(value_name = "REF")]
    pub service: ServiceRef,
    /// It is made if it does not exist. Without it, the service is in none
    #[validate(length(max = 254))]
    pub project: Option<Text>,
}

impl Action for MoveService {
    type Output = ServiceDetails;
    const NEEDS: Permission = Permission::ClientUserOrStaff;

    fn run(self, context: &mut Context<'_>) -> Result<ServiceDetails> {
        let service = context.service(&self.service)?;
        context.client_to_change(&service.client_id.into())?;
        let before = projects::of_service(context.db, service)?;
        projects::move_service(context.db, service, self.project.as_deref())?;
        context.note_earlier("project", before.as_deref(), self.project.as_deref());
        directory::details(context.db, service, context.now)
    }
}
