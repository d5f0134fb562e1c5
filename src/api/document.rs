//! Adds to the OpenAPI document what all operations share: keys, errors and idempotency.

use utoipa::openapi::path::{Operation, ParameterBuilder, ParameterIn};
use utoipa::openapi::security::{Http, HttpAuthScheme, SecurityRequirement, SecurityScheme};
use utoipa::openapi::{Content, ObjectBuilder, OpenApi, Ref, ResponseBuilder, Type};

use super::endpoint::{IDEMPOTENCY_KEY, MAX_IDEMPOTENCY_KEY_BYTES};
use super::{endpoint_of, problem};

pub fn completed(mut document: OpenApi) -> OpenApi {
    document.info.title = "Tarifa".into();
    let bearer = SecurityScheme::Http(Http::new(HttpAuthScheme::Bearer));
    document.components.get_or_insert_default().add_security_scheme("key", bearer);
    document.security = Some(vec![SecurityRequirement::new("key", [] as [&str; 0])]);

    for item in document.paths.paths.values_mut() {
        item.get.iter_mut().for_each(|operation| complete(operation, false));
        let writes = [&mut item.post, &mut item.patch, &mut item.delete];
        writes.into_iter().flatten().for_each(|operation| complete(operation, true));
    }
    document
}

fn complete(operation: &mut Operation, is_write: bool) {
    let Some(endpoint) = endpoint_of(operation.operation_id.as_deref()) else { return };
    let own = operation.description.take().unwrap_or_default();
    operation.description =
        Some(format!("{own}\n\nIt needs a key with the scope {}.", endpoint.scopes()).trim().into());

    for (statuses, meaning) in
        [("4XX", "Refused. Nothing changed."), ("5XX", "Failed. It is safe to send again.")]
    {
        let content = Content::new(Some(Ref::from_schema_name("Problem")));
        let response = ResponseBuilder::new().description(meaning).content(problem::MEDIA_TYPE, content);
        operation.responses.responses.insert(statuses.into(), response.into());
    }
    if is_write && !endpoint.takes_events() {
        let text = ObjectBuilder::new().schema_type(Type::String).max_length(Some(MAX_IDEMPOTENCY_KEY_BYTES));
        let key = ParameterBuilder::new()
            .name(IDEMPOTENCY_KEY)
            .parameter_in(ParameterIn::Header)
            .required(utoipa::openapi::Required::False)
            .description(Some("The same key and request again get the first answer, for 30 days."))
            .schema(Some(text));
        operation.parameters.get_or_insert_default().push(key.build().into());
    }
}
