use crate::actions::prelude::*;
use crate::db::queue;

/// Make jobs that met an error due again. The report `jobs` lists them
#[derive(Args, Deserialize, Validate, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct RetryJobs {
    /// All of them, unless given
    pub id: Option<i64>,
}

#[derive(Serialize, ToSchema)]
pub struct Retried {
    pub jobs: usize,
}

impl Action for RetryJobs {
    type Output = Retried;
    const NEEDS: Permission = Permission::AnyStaff;

    fn run(self, context: &mut Context<'_>) -> Result<Retried> {
        Ok(Retried { jobs: queue::retry(context.db, self.id, context.now)? })
    }
}
