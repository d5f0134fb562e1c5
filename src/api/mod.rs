//! The JSON API. Each handler's attribute states its route, and both the router and OpenAPI are made from that.

mod call;
mod catalog;
mod clients;
mod document;
mod endpoint;
mod events;
mod invoices;
mod paging;
mod problem;
mod services;

use rocket::http::{ContentType, Method, Status};
use rocket::{Build, Request, Rocket, Route, catch, catchers, get, routes};
use utoipa::OpenApi;

use call::Answer;
use endpoint::{Endpoint, Need};
use problem::Problem;

macro_rules! endpoints {
    ($($need:ident: $($module:ident::$handler:ident),+;)+) => {
        #[derive(OpenApi)]
        #[openapi(paths($($($module::$handler),+),+), components(schemas(Problem)))]
        struct Operations;

        /// Each under its operation's id.
        const ENDPOINTS: &[(&str, Endpoint)] =
            &[$($((stringify!($handler), Endpoint { need: Need::$need, handler: $module::$handler })),+),+];
    };
}

endpoints! {
    Events: events::send_events;
    Agent: events::get_agent_plan;
    Ingest: events::list_running_instances;
    Read:
        events::list_held_events,
        clients::list_clients, clients::get_client, clients::get_running_bill,
        services::list_services, services::get_service,
        invoices::list_invoices, invoices::get_invoice, invoices::get_invoice_pdf, invoices::get_invoice_ubl,
        catalog::get_catalog;
    Admin:
        clients::create_client, clients::change_client,
        services::create_service, services::resize_service, services::cancel_service,
        catalog::apply_catalog;
}

fn endpoint_of(operation_id: Option<&str>) -> Option<Endpoint> {
    ENDPOINTS.iter().find(|(id, _)| Some(*id) == operation_id).map(|(_, endpoint)| *endpoint)
}

pub fn all_routes() -> Vec<Route> {
    let mut routes = routes![openapi];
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
    let asked: Vec<_> = request.uri().path().segments().collect();
    let has_path = |route: &&Route| {
        let parts: Vec<_> = route.uri.path().split('/').skip(1).collect();
        parts.len() == asked.len()
            && parts.iter().zip(&asked).all(|(part, given)| part == given || part.starts_with('<'))
    };
    let methods: Vec<_> =
        request.rocket().routes().filter(has_path).map(|route| route.method.as_str()).collect();
    match status.code {
        404 if methods.is_empty() => Problem::new(status, "there is nothing at this address").into(),
        // Rocket gives 400 for a method that it does not know.
        400 | 404 if !methods.is_empty() => {
            Answer::from(Problem::new(Status::MethodNotAllowed, "this address takes another method"))
                .with_header("Allow", methods.join(", "))
        }
        _ => Problem::new(status, "the request could not be handled").into(),
    }
}
