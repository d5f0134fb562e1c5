//! Who may open a page. A route takes one of these guards, and runs its handler through it.

use std::marker::PhantomData;
use std::net::IpAddr;

use rocket::Request;
use rocket::http::{Cookie, Method, SameSite, Status};
use rocket::request::{FlashMessage, FromRequest, Outcome};

use super::posted::Values;
use super::reply::Reply;
use super::visit::Visit;
use crate::actions::{Action, Actor, Permission};
use crate::domain::access::sign_ins::{self, User};
use crate::http::{App, logged_status_of};
use crate::runtime::secret;
use crate::values::error::Result;
use crate::values::ids::ClientId;
use crate::values::language::Language;

pub const SIGN_IN_COOKIE: &str = "tarifa_sign_in";
/// Gives forms a token before anyone is signed in.
const BROWSER_COOKIE: &str = "tarifa_browser";
const LANGUAGE_COOKIE: &str = "tarifa_language";

/// The part of the site that a route is mounted in.
#[derive(Clone, Copy, Default, PartialEq)]
pub enum Area {
    #[default]
    Public,
    Account,
    Admin,
}

impl Area {
    fn of(request: &Request<'_>) -> Self {
        let base = request.route().map(|route| route.uri.base());
        [Self::Account, Self::Admin].into_iter().find(|area| Some(area.base()) == base).unwrap_or_default()
    }

    pub fn base(self) -> &'static str {
        if self == Self::Admin { "/admin" } else { "/account" }
    }

    /// Someone who is both a client's user and staff acts as whichever the area is for.
    pub fn actor(self, user: Option<&User>) -> Actor {
        let Some(User { id, email, account, role, .. }) = user.cloned() else { return Actor::Visitor };
        match (self, account, role) {
            (Self::Account | Self::Public, Some(account), _) => {
                Actor::Client { id: account.id, user_id: id, email, role: account.role }
            }
            (Self::Admin | Self::Public, _, Some(role)) => Actor::Staff { id, email, role },
            _ => Actor::Visitor,
        }
    }
}

/// An action is its own rule: its form is open to whoever may run it.
pub trait Rule {
    const NEEDS: Permission;
}

impl<A: Action> Rule for A {
    const NEEDS: Permission = A::NEEDS;
}

macro_rules! readers {
    ($($guard:ident = $rule:ident;)+) => {
        pub mod rules {
            $(pub struct $rule;)+
        }
        $(
            impl Rule for rules::$rule {
                const NEEDS: Permission = Permission::$rule;
            }
            pub type $guard<'r> = May<'r, rules::$rule>;
        )+
    };
}

// The guards of pages that only show something.
readers! {
    Anyone = Anyone;
    Client = ClientUser;
    ClientOrStaff = ClientUserOrStaff;
    Payer = Billing;
    PayerOrStaff = BillingOrStaff;
    Staff = AnyStaff;
    Accountant = Accounts;
    Admin = Admin;
}

/// What a handler needs of its request. It is owned, since the handler runs on a thread that may block.
#[derive(Clone, Default)]
pub struct Arrival {
    pub area: Area,
    pub path: String,
    pub query: Values,
    pub sender: Option<IpAddr>,
    pub is_from_browser: bool,
    pub sign_in_token: String,
    pub browser_token: String,
    /// The language that was picked on a page, or else the browser's.
    pub language: Option<Language>,
    /// What the last form did: its kind (`done`, `warning` or `problem`) and its text.
    pub flash: Option<(String, String)>,
}

/// Which of the visitor's quotas a request counts against.
#[derive(Clone, Copy)]
enum Cost {
    Quick,
    Hashing,
    Slow,
}

/// The guard of a route: it admits only a visitor who has the permission that `R` needs.
pub struct May<'r, R> {
    app: &'r App,
    user: Option<User>,
    arrival: Arrival,
    cost: Cost,
    rule: PhantomData<fn() -> R>,
}

pub fn cookie(app: &App, name: &'static str, value: String) -> Cookie<'static> {
    let is_secure = app.setup.site.starts_with("https://");
    Cookie::build((name, value)).http_only(true).same_site(SameSite::Lax).secure(is_secure).build()
}

/// Whose sign-in the request carries. It is looked up once, however many guards ask.
pub async fn signed_in(app: &App, request: &Request<'_>) -> Result<Option<User>, Status> {
    let found = request.local_cache_async(async {
        let Some(cookie) = request.cookies().get(SIGN_IN_COOKIE) else { return Ok(None) };
        let (token, now) = (cookie.value().to_owned(), app.clock.now());
        app.run(move |db| sign_ins::user(db, &token, now))
            .await
            .map_err(|error| logged_status_of(&error, request))
    });
    found.await.clone()
}

impl Arrival {
    /// The client that a mailed link is for, where the user is in another one at present.
    pub fn other_account(&self, user: Option<&User>) -> Option<ClientId> {
        let wanted =
            ClientId::from_public(self.query.get("account")).filter(|_| self.area == Area::Account)?;
        let present = user.filter(|user| user.can_switch)?.account.as_ref()?;
        (present.id != wanted).then_some(wanted)
    }

    async fn of(app: &App, request: &Request<'_>) -> Result<Self> {
        let cookies = request.cookies();
        let value_of = |name| cookies.get(name).map(|cookie| cookie.value().to_owned());
        let query = Values::parse(request.uri().query().map_or("", |query| query.as_str()).as_bytes());
        let browser_token = value_of(BROWSER_COOKIE).map_or_else(secret::random_token, Ok)?;
        if cookies.get(BROWSER_COOKIE).is_none() && request.method() == Method::Get {
            cookies.add(cookie(app, BROWSER_COOKIE, browser_token.clone()));
        }
        let picked = Language::find(query.get("lang"));
        picked.inspect(|language| cookies.add(cookie(app, LANGUAGE_COOKIE, language.to_string())));
        let accepted =
            accept_language::parse(request.headers().get_one("Accept-Language").unwrap_or_default());
        let wanted =
            value_of(LANGUAGE_COOKIE).into_iter().chain(accepted).find_map(|code| Language::find(&code));
        Ok(Self {
            area: Area::of(request),
            path: request.uri().path().to_string(),
            query,
            sender: app.proxies.client_address(request),
            is_from_browser: ["Origin", "Sec-Fetch-Site"]
                .iter()
                .any(|name| request.headers().contains(*name)),
            sign_in_token: value_of(SIGN_IN_COOKIE).unwrap_or_default(),
            browser_token,
            language: picked.or(wanted),
            flash: request.guard::<FlashMessage<'_>>().await.succeeded().map(FlashMessage::into_inner),
        })
    }
}

impl<'r, R: Rule> May<'r, R> {
    async fn admit(request: &'r Request<'_>) -> Result<Self, Status> {
        let app = request.rocket().state::<App>().ok_or(Status::InternalServerError)?;
        let user = signed_in(app, request).await?;
        let arrival = Arrival::of(app, request).await.map_err(|error| logged_status_of(&error, request))?;
        // A link to another of the user's clients is let through, since their role there may differ.
        // `Visit::answer` then asks them to switch, and does not run the handler.
        if arrival.other_account(user.as_ref()).is_none() && !arrival.area.actor(user.as_ref()).may(R::NEEDS)
        {
            return Err(if user.is_none() { Status::Unauthorized } else { Status::Forbidden });
        }
        Ok(Self { app, user, arrival, cost: Cost::Quick, rule: PhantomData })
    }

    /// For a page that waits on the gateway, or reads everything. Fewer of those run at once.
    pub fn slow(self) -> Self {
        Self { cost: Cost::Slow, ..self }
    }

    /// For a form that hashes a password.
    pub fn hashing(self) -> Self {
        Self { cost: Cost::Hashing, ..self }
    }

    /// Runs a handler with a connection, once the visitor's share of the server has room.
    pub async fn run(self, handler: impl FnOnce(&mut Visit<'_>) -> Result<Reply> + Send + 'static) -> Reply {
        let Self { app, user, arrival, cost, .. } = self;
        let (quota, setup, clock, language) =
            (app.quotas.of(user.as_ref()), app.setup.clone(), app.clock, arrival.language);
        let answered = async {
            let _permit = match cost {
                Cost::Quick => quota.quick.take().await?,
                Cost::Hashing => quota.hashing.take().await?,
                Cost::Slow => quota.slow.take().await?,
            };
            app.run(move |db| Ok(Visit::begin(db, &setup, clock.now(), arrival)?.answer(R::NEEDS, handler)))
                .await
        };
        answered.await.unwrap_or_else(|error| Reply::failure_without_database(error, language))
    }

    /// Like `run`, for a handler that takes what the address names.
    pub async fn run_on<S: Send + 'static>(
        self,
        subject: S,
        handler: fn(&mut Visit<'_>, S) -> Result<Reply>,
    ) -> Reply {
        self.run(move |visit| handler(visit, subject)).await
    }
}

#[rocket::async_trait]
impl<'r, R: Rule> FromRequest<'r> for May<'r, R> {
    type Error = ();

    async fn from_request(request: &'r Request<'_>) -> Outcome<Self, ()> {
        Self::admit(request).await.map_or_else(|status| Outcome::Error((status, ())), Outcome::Success)
    }
}
