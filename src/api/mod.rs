//! The JSON API. Each handler's attribute states its route, and both the router and OpenAPI are made from that.

mod answer;
mod call;
mod catalog;
mod clients;
mod credit;
mod document;
mod endpoint;
mod events;
mod group_commit;
mod input;
mod invoices;
mod metrics;
mod paging;
mod problem;
mod quotes;
mod service_levels;
mod services;

use crate::values::error::{Error, refusal};
use rocket::http::{ContentType, Method, Status};
use rocket::{Build, Request, Rocket, Route, catch, catchers, get, routes};
use utoipa::OpenApi;

use call::Answer;
use endpoint::Endpoint;
use endpoint::Holder::{Admin, Agent, Client, Ingest, Metrics, Read};
pub use group_commit::GroupCommit;
use problem::Problem;

macro_rules! endpoints {
    ($($holders:tt: $($module:ident::$handler:ident),+;)+) => {
        #[derive(OpenApi)]
        #[openapi(paths($($($module::$handler),+),+), components(schemas(Problem)))]
        struct Operations;

        /// Each under its operation's id.
        const ENDPOINTS: &[(&str, Endpoint)] =
            &[$($((stringify!($handler), Endpoint { holders: &$holders, handler: $module::$handler })),+),+];
    };
}

endpoints! {
    [Ingest, Admin, Agent]: events::send_events;
    [Agent]: events::get_agent_plan;
    [Ingest, Admin]:
        events::report_running_instances, credit::reserve_credit, credit::release_hold,
        service_levels::report_outage, service_levels::report_load;
    [Ingest, Read, Admin]: service_levels::list_promises;
    [Ingest, Read, Admin, Client]: credit::get_balance;
    [Read, Admin]: events::list_held_events, clients::list_clients, catalog::get_catalog;
    [Read, Admin, Client]:
        clients::get_client, clients::get_running_bill, services::list_services, services::get_service,
        invoices::list_invoices, invoices::get_invoice, invoices::get_invoice_pdf, invoices::get_invoice_ubl,
        invoices::get_evidence, clients::get_usage, quotes::list_offered_classes, quotes::get_quote;
    [Admin, Client]: quotes::ask_for_quote, quotes::accept_quote, quotes::propose_price;
    [Admin]:
        clients::create_client, clients::change_client,
        services::create_service, services::resize_service, services::cancel_service,
        catalog::apply_catalog;
}

fn endpoint_of(operation_id: Option<&str>) -> Option<Endpoint> {
    ENDPOINTS.iter().find(|(id, _)| Some(*id) == operation_id).map(|(_, endpoint)| *endpoint)
}

pub fn all_routes() -> Vec<Route> {
    let mut routes = routes![openapi];
    let metrics = Endpoint { holders: &[Metrics, Read, Admin], handler: metrics::get_metrics };
    routes.push(Route::new(Method::Get, "/metrics", metrics));
    for (path, item) in Operations::openapi().paths.paths {
        let path = path.replace('{', "<").replace('}', ">");
        let methods = [
            (Method::Get, item.get),
            (Method::Post, item.post),
            (Method::Patch, item.patch),
            (Method::Delete, item.delete),
        ];
        for (method, operation) in methods {
            let endpoint = operation.and_then(|operation| endpoint_of(operation.operation_id.as_deref()));
            routes.extend(endpoint.map(|endpoint| Route::new(method, &path, endpoint)));
        }
    }
    routes
}

pub fn mount(rocket: Rocket<Build>) -> Rocket<Build> {
    rocket.mount("/", all_routes()).register("/api", catchers![failure])
}

#[get("/api/v1/openapi.json")]
fn openapi() -> Result<(ContentType, String), Status> {
    let json = document::completed(Operations::openapi()).to_pretty_json();
    Ok((ContentType::JSON, json.map_err(|_| Status::InternalServerError)?))
}

#[catch(default)]
fn failure(status: Status, request: &Request<'_>) -> Answer {
    let incoming: Vec<_> = request.uri().path().segments().collect();
    let has_path = |route: &&Route| {
        let parts: Vec<_> = route.uri.path().split('/').skip(1).collect();
        parts.len() == incoming.len()
            && parts.iter().zip(&incoming).all(|(part, given)| part == given || part.starts_with('<'))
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
