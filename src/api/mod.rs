//! The JSON API. The router and OpenAPI are both made from `actions::all` and the handlers listed here.

mod actions;
mod answer;
mod body;
mod call;
mod catalog;
mod clients;
mod credit;
mod document;
mod endpoint;
mod events;
mod group_commit;
mod imports;
mod invoices;
mod metrics;
mod paging;
mod payments;
mod problem;
mod reports;
mod retries;
mod service_levels;
mod services;
mod users;
mod webhooks;

use rocket::http::{ContentType, Method, Status};
use rocket::{Build, Request, Rocket, Route, catch, catchers, get, routes};
use utoipa::OpenApi;

use crate::actions::Permission;
use crate::values::error::{Error, refusal};
use answer::Answer;
use endpoint::Endpoint;
pub use group_commit::GroupCommit;
use problem::Problem;

macro_rules! handlers {
    ($($needs:ident: $($module:ident::$handler:ident),+;)+) => {
        #[derive(OpenApi)]
        #[openapi(paths($($($module::$handler),+),+), components(schemas(Problem)))]
        struct Handlers;

        /// Each endpoint is listed under its operation's id, which is its handler's name.
        const HANDLERS: &[(&str, Endpoint)] =
            &[$($((stringify!($handler), Endpoint::new(Permission::$needs, $module::$handler))),+),+];
    };
}

// The reads, and the writes whose body or answer is not just an action's, under the permission that each needs.
// A handler's route is in its `utoipa::path` attribute.
handlers! {
    SendEvents: events::send_events;
    Agent: events::get_agent_plan;
    Platform: credit::reserve_credit;
    ReadPromises: service_levels::list_promises;
    ReadBalance: credit::get_balance;
    ReadEverything: events::list_held_events, clients::list_clients, catalog::get_catalog;
    ReadAccount:
        clients::get_client, clients::get_running_bill, clients::get_usage, clients::list_pools,
        clients::list_projects, users::list_users, services::list_services, services::get_service,
        service_levels::list_offered_classes, service_levels::get_quote,
        invoices::list_invoices, invoices::get_invoice, invoices::get_invoice_pdf, invoices::get_invoice_ubl,
        invoices::get_invoice_xrechnung, invoices::get_invoice_peppol,
        invoices::get_evidence, payments::list_payments, payments::list_cards;
    ReadReports: reports::list_reports, reports::get_report, reports::get_month_archive;
    OwnerOrAdmin: clients::get_personal_data;
    Accounts: invoices::close_periods, payments::get_debit_file;
    Admin: catalog::apply_catalog, imports::import_file, webhooks::list_webhooks, users::get_user_data;
}

/// A route with a handler of its own.
struct HandlerRoute {
    method: Method,
    path: String,
    endpoint: Endpoint,
}

fn handler_routes() -> Vec<HandlerRoute> {
    let mut routes = Vec::new();
    for (path, item) in Handlers::openapi().paths.paths {
        for (method, operation) in [(Method::Get, item.get), (Method::Post, item.post)] {
            let Some(operation) = operation else { continue };
            let listed = HANDLERS.iter().find(|(id, _)| Some(*id) == operation.operation_id.as_deref());
            let has_dry_run = serde_json::json!(operation.parameters)
                .as_array()
                .is_some_and(|parameters| parameters.iter().any(|parameter| parameter["name"] == "dry_run"));
            let endpoint = listed.map(|(_, endpoint)| Endpoint { has_dry_run, ..*endpoint });
            routes.extend(endpoint.map(|endpoint| HandlerRoute { method, path: path.clone(), endpoint }));
        }
    }
    routes
}

pub fn all_routes() -> Vec<Route> {
    let route = |method, path: &str, endpoint| {
        Route::new(method, &path.replace('{', "<").replace('}', ">"), endpoint)
    };
    let mut routes = routes![openapi];
    routes.push(route(Method::Get, "/metrics", Endpoint::new(Permission::ReadMetrics, metrics::get_metrics)));
    routes.extend(handler_routes().into_iter().map(|own| route(own.method, &own.path, own.endpoint)));
    routes
        .extend(actions::all().into_iter().map(|action| route(action.method, &action.path, action.endpoint)));
    routes
}

pub fn mount(rocket: Rocket<Build>) -> Rocket<Build> {
    rocket.mount("/", all_routes()).register("/api", catchers![failure])
}

#[get("/api/v1/openapi.json")]
fn openapi() -> (ContentType, String) {
    (ContentType::JSON, format!("{:#}", document::whole()))
}

#[catch(default)]
fn failure(status: Status, request: &Request<'_>) -> Answer {
    let asked: Vec<_> = request.uri().path().segments().collect();
    let has_path = |route: &&Route| {
        let parts: Vec<_> = route.uri.path().split('/').skip(1).collect();
        parts.len() == asked.len()
            && parts.iter().zip(&asked).all(|(part, given)| part == given || part.starts_with('<'))
    };
    let mut methods: Vec<_> =
        request.rocket().routes().filter(has_path).map(|route| route.method.as_str()).collect();
    methods.sort_unstable();
    match status.code {
        404 if methods.is_empty() => refusal!(NotFound).into(),
        // Rocket gives 400 for a method that it does not know.
        400 | 404 if !methods.is_empty() => {
            Answer::from(refusal!(WrongMethod)).with_header("Allow", methods.join(", "))
        }
        500.. => Error::Unavailable("a handler panicked".into()).into(),
        _ => refusal!(MalformedRequest, "the request could not be handled").into(),
    }
}
