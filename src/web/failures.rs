//! The page for a request that cannot be answered.

use askama::Template;
use rocket::http::Status;
use rocket::{Catcher, Request, catch, catchers};

use super::guards::Anyone;
use super::reply::Reply;
use super::ui::Ui;
use super::visit::render;
use crate::values::error::Error;
use crate::values::refusal::Category;

#[derive(Template)]
#[template(path = "failure.html")]
struct FailurePage {
    status: u16,
    cause: Option<String>,
    remedy: Option<(String, String)>,
}

pub fn page(status: Status, error: Option<&Error>, ui: &Ui) -> String {
    // What was not found is never named, so that another client's invoice looks like one that does not exist.
    let is_explained = |error: &&Error| {
        matches!(error.category(), Some(Category::Unprocessable | Category::PaymentRequired))
    };
    let refusal = error.filter(is_explained).and_then(|error| match error {
        Error::Refused(refusal) => Some(refusal),
        Error::Invalid(faults) => faults.first().map(|fault| &fault.refusal),
        _ => None,
    });
    let page = FailurePage {
        status: status.code,
        cause: refusal.map(|refusal| ui.refusal(refusal)),
        remedy: refusal.and_then(|refusal| ui.remedy(refusal)),
    };
    render(&page, ui).unwrap_or_else(|_| status.reason_lossy().into())
}

pub fn catchers() -> Vec<Catcher> {
    catchers![not_signed_in, any_other]
}

#[catch(401)]
fn not_signed_in(request: &Request<'_>) -> Reply {
    let next: String = form_urlencoded::byte_serialize(request.uri().to_string().as_bytes()).collect();
    Reply::Redirect(format!("/login?next={next}"))
}

#[catch(default)]
async fn any_other(status: Status, request: &Request<'_>) -> Reply {
    // Rocket answers 422 where a part of the address cannot be read, and nothing has such an address.
    let is_misaddressed = status == Status::UnprocessableEntity && request.uri().path() != "/gateway/notices";
    let status = if is_misaddressed { Status::NotFound } else { status };
    // The page must be shown even where the database is what failed.
    let visitor = if status.code < 500 { request.guard::<Anyone<'_>>().await.succeeded() } else { None };
    match visitor {
        Some(visitor) => {
            visitor.run(move |visit| Ok(Reply::Page(status, page(status, None, &visit.ui)))).await
        }
        None => Reply::Page(status, page(status, None, &Ui::bare(None))),
    }
}
