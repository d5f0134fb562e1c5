//! A form's body: read within limits, and parsed into its struct.

use rocket::data::{self, FromData, ToByteUnit};
use rocket::form::error::ErrorKind;
use rocket::form::{self, Contextual, Form, FromForm, ValueField};
use rocket::http::Status;
use rocket::tokio::time::timeout;
use rocket::{Data, Request};

use super::guards::signed_in;
use crate::http::quotas::UploadPermit;
use crate::http::{App, BODY_TIME, logged_status_of};
use crate::values::error::{Error, FieldFault, Result};
use crate::values::refusal::Refusal;

/// The fields of a form or a query, as they were sent.
#[derive(Clone, Default)]
pub struct Values(Vec<(String, String)>);

/// PostgreSQL cannot store a zero character, and browsers send line ends as CRLF.
pub fn cleaned(text: &str) -> String {
    text.replace('\0', "\u{fffd}").replace("\r\n", "\n")
}

/// The part of an address that follows its `?`.
pub fn query_string(pairs: &[(&str, &str)]) -> String {
    form_urlencoded::Serializer::new(String::new()).extend_pairs(pairs).finish()
}

impl Values {
    pub fn parse(encoded: &[u8]) -> Self {
        Self(form_urlencoded::parse(encoded).map(|(name, value)| (cleaned(&name), cleaned(&value))).collect())
    }

    pub fn iter(&self) -> impl Iterator<Item = (&str, &str)> {
        self.0.iter().map(|(name, value)| (name.as_str(), value.as_str()))
    }

    pub fn has(&self, name: &str) -> bool {
        self.iter().any(|(known, _)| known == name)
    }

    /// The first value of this name, or an empty text where there is none.
    pub fn get(&self, name: &str) -> &str {
        self.iter().find(|(known, _)| *known == name).map_or("", |(_, value)| value)
    }

    /// Sets a field's only value, and returns the one that it had before.
    pub fn replace(&mut self, name: &str, value: &str) -> String {
        let earlier = self.get(name).to_owned();
        self.0.retain(|(known, _)| known != name);
        self.0.push((name.into(), value.into()));
        earlier
    }

    pub fn add(&mut self, name: &str, value: &str) {
        self.0.push((name.into(), value.into()));
    }

    pub fn read<F: for<'v> FromForm<'v>>(&self) -> Result<F> {
        let fault = |error: form::Error<'_>| FieldFault {
            field: error.name.map(|name| name.to_string()).unwrap_or_default(),
            refusal: match error.kind {
                ErrorKind::Missing => Refusal::Required,
                ErrorKind::Custom(_, cause) => match cause.downcast_ref() {
                    Some(Error::Refused(refusal)) => refusal.clone(),
                    _ => Refusal::InvalidValue { cause: cause.to_string() },
                },
                other => Refusal::InvalidValue { cause: other.to_string() },
            },
        };
        Form::parse_iter(self.iter().map(ValueField::from))
            .map_err(|errors| Error::Invalid(errors.into_iter().map(fault).collect()))
    }
}

/// A form that was sent. Only `submit` opens one, so no handler can forget to check its token.
pub struct Posted<F> {
    pub(super) values: Values,
    pub(super) parsed: Result<F>,
    /// A file counts against its sender's share for as long as it is in memory.
    pub(super) _permit: Option<UploadPermit>,
}

/// The form of a page that has only a button.
#[derive(FromForm)]
pub struct Nothing {
    #[field(name = "form_token")]
    _token: Option<String>,
}

/// A form with a file, which is empty where none was chosen.
pub struct WithFile<F> {
    pub fields: F,
    pub file: Vec<u8>,
}

pub struct Upload<F>(pub Posted<WithFile<F>>);

#[derive(FromForm)]
struct Multipart<'r> {
    file: Option<&'r [u8]>,
}

async fn read_values(request: &Request<'_>, data: Data<'_>) -> Result<Values, Status> {
    let holds_source = request.uri().path().starts_with("/admin/catalog/");
    let limit = if holds_source { 1.mebibytes() } else { 64.kibibytes() };
    let body = timeout(BODY_TIME, data.open(limit).into_bytes()).await.map_err(|_| Status::RequestTimeout)?;
    Ok(Values::parse(&body.ok().filter(|body| body.is_complete()).ok_or(Status::PayloadTooLarge)?))
}

/// A file is read into memory only for someone who is signed in, and only a few at a time.
async fn read_upload<'r>(
    request: &'r Request<'_>,
    data: Data<'r>,
) -> Result<(Values, Vec<u8>, Option<UploadPermit>), Status> {
    if !request.content_type().is_some_and(|media| media.is_form_data()) {
        return Ok((read_values(request, data).await?, Vec::new(), None));
    }
    let app = request.rocket().state::<App>().ok_or(Status::InternalServerError)?;
    let user = signed_in(app, request).await?.ok_or(Status::Unauthorized)?;
    let permit = app.quotas.upload_permit(&user).await.map_err(|error| logged_status_of(&error, request))?;
    let read = timeout(BODY_TIME, Form::<Contextual<'r, Multipart<'r>>>::from_data(request, data)).await;
    let form = read.map_err(|_| Status::RequestTimeout)?.success_or(Status::PayloadTooLarge)?.into_inner();
    let file =
        form.value.filter(|_| form.context.errors().next().is_none()).ok_or(Status::PayloadTooLarge)?.file;
    let mut values = Values::default();
    for name in form.context.fields().filter(|name| *name != "file") {
        form.context
            .field_values(name)
            .for_each(|value| values.add(&cleaned(name.as_str()), &cleaned(value)));
    }
    Ok((values, file.unwrap_or_default().to_vec(), Some(permit)))
}

#[rocket::async_trait]
impl<'r, F: for<'v> FromForm<'v>> FromData<'r> for Posted<F> {
    type Error = ();

    async fn from_data(request: &'r Request<'_>, data: Data<'r>) -> data::Outcome<'r, Self> {
        match read_values(request, data).await {
            Ok(values) => data::Outcome::Success(Self { parsed: values.read(), values, _permit: None }),
            Err(status) => data::Outcome::Error((status, ())),
        }
    }
}

#[rocket::async_trait]
impl<'r, F: for<'v> FromForm<'v>> FromData<'r> for Upload<F> {
    type Error = ();

    async fn from_data(request: &'r Request<'_>, data: Data<'r>) -> data::Outcome<'r, Self> {
        match read_upload(request, data).await {
            Ok((values, file, _permit)) => {
                let parsed = values.read().map(|fields| WithFile { fields, file });
                data::Outcome::Success(Self(Posted { values, parsed, _permit }))
            }
            Err(status) => data::Outcome::Error((status, ())),
        }
    }
}
