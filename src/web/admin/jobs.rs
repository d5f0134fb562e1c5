//! The background jobs that have failed.

use crate::actions::operations::RetryJobs;
use crate::domain::pages::dashboard::{self, FailedJob};
use crate::web::prelude::*;

pub fn routes() -> Vec<Route> {
    routes![failed_jobs, retry_jobs]
}

#[derive(Template)]
#[template(path = "admin/jobs.html")]
struct JobsPage {
    jobs: Vec<FailedJob>,
}

fn jobs_page(visit: &mut Visit<'_>) -> Result<Reply> {
    let jobs = dashboard::failed_jobs(visit.db)?;
    visit.show(JobsPage { jobs })
}

#[get("/jobs/retry")]
async fn failed_jobs(staff: May<'_, RetryJobs>) -> Reply {
    staff.run(jobs_page).await
}

#[post("/jobs/retry", data = "<form>")]
async fn retry_jobs(staff: May<'_, RetryJobs>, form: Posted<Nothing>) -> Reply {
    fn save(visit: &mut Visit<'_>, _: Nothing) -> Result<Reply> {
        visit.perform(RetryJobs { id: None })?;
        Reply::done(
            "/admin",
            "The failed jobs are being tried again. Any that fails again stays on this list.",
        )
    }
    staff.submit(form, save, jobs_page).await
}
