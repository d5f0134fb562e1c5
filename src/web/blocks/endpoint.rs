//! What every page's request goes through: who it is, whether they may, the form's token, and the reply.

use std::collections::HashMap;

use rocket::data::{FromData, ToByteUnit};
use rocket::http::{ContentType, Cookie, Header, Method, SameSite, Status};
use rocket::response::{Redirect, Responder};
use rocket::route::{Handler, Outcome};
use rocket::tokio::time::timeout;
use rocket::{Data, FromForm, Request};

use super::form::{Form, ONCE};
use super::page::{Frame, Page};
use super::visit::{Area, Incoming, Visit};
use crate::actions::{self, Channel, Permission};
use crate::domain::access::sign_ins::{self, User};
use crate::domain::moving_in::rehearsal;
use crate::http::quotas::UploadPermit;
use crate::http::{App, BODY_TIME, logged_status_of};
use crate::runtime::secret;
use crate::values::error::{Result, refusal};
use crate::values::refusal::Category;

const SIGN_IN_COOKIE: &str = "tarifa_sign_in";
/// Gives forms a token before anyone is signed in.
const BROWSER_COOKIE: &str = "tarifa_browser";

pub enum Reply {
    Page(Page),
    Json(serde_json::Value),
    Redirect(String),
    /// A sign-in's token, empty to sign out, and where to go.
    SignIn(String, String),
    File(String, std::fs::File),
}

pub type Show = fn(&mut Visit<'_>) -> Result<Reply>;
pub type Describe = fn(&mut Visit<'_>) -> Result<Form>;

/// Which of a visitor's quotas a request counts against.
#[derive(Clone, Copy, PartialEq)]
pub enum Cost {
    Quick,
    /// It hashes a password.
    Hashing,
    /// It waits on the gateway, or reads everything.
    Slow,
}

#[derive(Clone)]
pub struct Endpoint {
    pub area: Area,
    pub needs: Permission,
    pub cost: Cost,
    /// With a form, GET shows it and POST runs the handler on what was checked against it.
    pub form: Option<Describe>,
    pub handler: Show,
}

#[derive(FromForm)]
struct Upload<'r> {
    form_token: String,
    kind: String,
    dates: Option<String>,
    decimal: Option<String>,
    file: &'r [u8],
}

async fn read<'r>(
    app: &App,
    request: &'r Request<'_>,
    data: Data<'r>,
    may_upload: bool,
) -> Result<Incoming, Status> {
    // PostgreSQL cannot store a zero character, and browsers send line ends as CRLF.
    let clean = |text: &str| text.replace('\0', "\u{fffd}").replace("\r\n", "\n");
    let pairs = |bytes: &[u8]| {
        form_urlencoded::parse(bytes).map(|(name, value)| (clean(&name), clean(&value))).collect::<Vec<_>>()
    };
    let query = pairs(request.uri().query().map_or("", |query| query.as_str()).as_bytes());
    let mut input: HashMap<_, _> = query.iter().cloned().collect();
    let mut file = Vec::new();
    if may_upload && request.content_type().is_some_and(|media| media.is_form_data()) {
        let upload = rocket::form::Form::<Upload<'_>>::from_data(request, data)
            .await
            .success_or(Status::PayloadTooLarge)?
            .into_inner();
        let fields = [
            ("form_token", upload.form_token),
            ("kind", upload.kind),
            ("dates", upload.dates.unwrap_or_default()),
            ("decimal", upload.decimal.unwrap_or_default()),
        ];
        input.extend(fields.map(|(name, value)| (name.into(), clean(&value))));
        file = upload.file.to_vec();
    } else if request.method() == Method::Post {
        let holds_source = request.uri().path().starts_with("/admin/catalog/");
        let limit = if holds_source { 1.mebibytes() } else { 64.kibibytes() };
        let body = data.open(limit).into_bytes().await.ok().filter(|body| body.is_complete());
        input.extend(pairs(&body.ok_or(Status::PayloadTooLarge)?));
    }
    let cookie = |name| request.cookies().get(name).map(|cookie| cookie.value().to_owned());
    Ok(Incoming {
        is_post: request.method() == Method::Post,
        is_from_browser: ["Origin", "Sec-Fetch-Site"].iter().any(|name| request.headers().contains(*name)),
        path: request.uri().path().to_string(),
        segments: request.uri().path().segments().map(clean).collect(),
        address: app.proxies.client_address(request),
        sign_in_token: cookie(SIGN_IN_COOKIE).unwrap_or_default(),
        browser_token: cookie(BROWSER_COOKIE)
            .map_or_else(secret::random_token, Ok)
            .map_err(|_| Status::InternalServerError)?,
        query,
        input,
        file,
    })
}

/// Who is asking, which decides whose share of the server the request waits for.
async fn visitor(app: &App, request: &Request<'_>) -> Result<Option<User>> {
    let Some(cookie) = request.cookies().get(SIGN_IN_COOKIE) else { return Ok(None) };
    let (token, now) = (cookie.value().to_owned(), app.clock.now());
    app.run(move |db| sign_ins::user(db, &token, now)).await
}

impl Endpoint {
    /// A file is read into memory only for someone who may send it, and only a few at a time.
    async fn upload_permit(
        &self,
        app: &App,
        request: &Request<'_>,
        visitor: Option<&User>,
    ) -> Result<Option<UploadPermit>> {
        let takes_file = request.method() == Method::Post
            && ["/admin/import", "/compare"].iter().any(|end| request.uri().path().ends_with(end));
        match visitor.filter(|_| takes_file && self.area.actor(visitor).may(self.needs)) {
            Some(user) => app.quotas.upload_permit(user).await.map(Some),
            None => Ok(None),
        }
    }

    fn answer(&self, visit: &mut Visit<'_>) -> Result<(Status, Reply)> {
        if visit.user.is_none() && self.needs != Permission::Anyone {
            let next: String = form_urlencoded::byte_serialize(visit.incoming.path.as_bytes()).collect();
            return Ok((Status::SeeOther, Reply::Redirect(format!("/login?next={next}"))));
        } else if !visit.may(self.needs) || (visit.incoming.is_post && !visit.has_form_token()) {
            return Err(refusal!(NotAllowed));
        }
        let Some(describe) = self.form else {
            return Ok((Status::Ok, (self.handler)(visit)?));
        };
        let form = describe(visit)?;
        if !visit.incoming.is_post {
            return Ok((Status::Ok, Reply::Page(form.into_page())));
        }
        visit.request.summary = format!("{} ({})", form.title, visit.incoming.path);
        (visit.request.details, visit.request.form_key) = (form.summary(visit), visit.optional(ONCE));
        match form.check(visit).and_then(|()| (self.handler)(visit)) {
            Err(error) if error.category().is_some_and(|category| category != Category::Forbidden) => {
                let status = if error.category() == Some(Category::Throttled) {
                    Status::TooManyRequests
                } else {
                    Status::UnprocessableEntity
                };
                Ok((status, Reply::Page(form.filled(visit).with_error(error).into_page())))
            }
            reply => Ok((Status::Ok, reply?)),
        }
    }
}

#[rocket::async_trait]
impl Handler for Endpoint {
    async fn handle<'r>(&self, request: &'r Request<'_>, data: Data<'r>) -> Outcome<'r> {
        let Some(app) = request.rocket().state::<App>() else {
            return Outcome::Error(Status::InternalServerError);
        };
        let visitor = match visitor(app, request).await {
            Ok(visitor) => visitor,
            Err(error) => return Outcome::from(request, error),
        };
        let upload_permit = match self.upload_permit(app, request, visitor.as_ref()).await {
            Ok(permit) => permit,
            Err(error) => return Outcome::from(request, error),
        };
        let incoming = match timeout(BODY_TIME, read(app, request, data, upload_permit.is_some())).await {
            Ok(Ok(incoming)) => incoming,
            Ok(Err(status)) => return Outcome::Error(status),
            Err(_) => return Outcome::Error(Status::RequestTimeout),
        };
        let cookie = |name: &'static str, value: String| {
            Cookie::build((name, value))
                .http_only(true)
                .same_site(SameSite::Lax)
                .secure(app.setup.site.starts_with("https://"))
        };
        if request.cookies().get(BROWSER_COOKIE).is_none() && !incoming.is_post {
            request.cookies().add(cookie(BROWSER_COOKIE, incoming.browser_token.clone()));
        }
        let (endpoint, setup, clock) = (self.clone(), app.setup.clone(), app.clock);
        let answered = async {
            let quota = app.quotas.of(visitor.as_ref());
            let _permit = match self.cost {
                Cost::Hashing if incoming.is_post => quota.hashing.take().await?,
                Cost::Slow => quota.slow.take().await?,
                _ => quota.quick.take().await?,
            };
            let visited = app.run(move |db| {
                let now = clock.now();
                let user = sign_ins::user(db, &incoming.sign_in_token, now)?;
                let is_rehearsal = rehearsal::is_on(db)?;
                let (area, actor) = (endpoint.area, endpoint.area.actor(user.as_ref()));
                let summary = format!("Open a page ({})", incoming.path);
                let request = actions::Request {
                    sender: incoming.address,
                    ..actions::Request::new(Channel::Page, summary, "")
                };
                let mut visit =
                    Visit { db, setup: &setup, now, user, area, actor, request, incoming: &incoming };
                Ok((endpoint.answer(&mut visit), Frame::of(&visit, is_rehearsal)))
            });
            visited.await
        };
        let (answer, frame) = answered.await.unwrap_or_else(|error| (Err(error), Frame::default()));
        let (status, reply) = answer.unwrap_or_else(|error| {
            let status = logged_status_of(&error, request);
            (
                status,
                Reply::Page(Page::failure(
                    status,
                    (error.category() == Some(Category::Unprocessable)).then(|| error.to_string()),
                )),
            )
        });

        match reply {
            Reply::Page(page) => {
                Outcome::from(request, (status, (ContentType::HTML, page.render_for(&frame))))
            }
            Reply::Json(value) => Outcome::from(request, (ContentType::JSON, format!("{value:#}\n"))),
            Reply::Redirect(address) => Outcome::from(request, Redirect::to(address)),
            Reply::SignIn(token, address) => {
                match token.as_str() {
                    "" => request.cookies().remove(SIGN_IN_COOKIE),
                    _ => request.cookies().add(cookie(SIGN_IN_COOKIE, token)),
                }
                Outcome::from(request, Redirect::to(address))
            }
            Reply::File(name, file) => {
                file.respond_to(request).map_or_else(Outcome::Error, |mut response| {
                    let media_type = name.rsplit('.').next().and_then(ContentType::from_extension);
                    let name = name.replace(
                        |letter: char| !letter.is_ascii_alphanumeric() && !".-".contains(letter),
                        "_",
                    );
                    response.set_header(media_type.unwrap_or(ContentType::Binary));
                    response.set_header(Header::new(
                        "Content-Disposition",
                        format!("attachment; filename=\"{name}\""),
                    ));
                    Outcome::Success(response)
                })
            }
        }
    }
}
