//! What every template has at hand as `ui`: the reader, their language, the provider's brand and the form's state.

use std::ops::Deref;

use chrono::NaiveDate;
use diesel::PgConnection;
use serde_json::Value;

use super::guards::{Area, Arrival};
use super::posted::Values;
use crate::actions::{Actor, Permission};
use crate::db::local_time;
use crate::domain::access::sign_ins::User;
use crate::domain::branding::{self, Brand};
use crate::domain::catalog::installation;
use crate::domain::catalog::texts::Texts;
use crate::domain::moving_in::rehearsal;
use crate::domain::pages::price_list::{self, Vat};
use crate::domain::pages::services::ServiceRow;
use crate::domain::rating::{Line, Reader, Worded};
use crate::outside::gateway;
use crate::runtime::secret;
use crate::values::clock::Instant;
use crate::values::error::Result;
use crate::values::ids::ClientId;
use crate::values::input::path_segment;
use crate::values::kinds::ClientRole;
use crate::values::language::{Copied, Language, Words};
use crate::values::refusal::Refusal;
use crate::workflows::Setup;

/// The prefix of the hidden field that holds the value with which a remembered field was first shown.
pub const SHOWN: &str = "shown_";
/// Fields of these names are left out of the audit log, and out of a confirmation's hidden fields.
pub const SECRET_FIELDS: [&str; 4] = ["password", "current", "code", "token"];

pub struct Ui {
    words: Words,
    pub brand: Brand,
    pub texts: Texts,
    pub user: Option<User>,
    pub actor: Actor,
    pub arrival: Arrival,
    pub form: FormState,
    /// Proves that a form came from one of our pages: another site cannot derive it.
    pub form_token: String,
    /// A random key, new for each request, for a form that must act only once.
    pub fresh_key: String,
    pub today: NaiveDate,
    pub time_zone: String,
    pub is_rehearsal: bool,
    pub takes_cards: bool,
    pub has_test_gateway: bool,
}

#[derive(Default)]
pub struct FormState {
    pub values: Values,
    pub faults: Vec<Fault>,
    pub is_posted: bool,
    /// Whether the outcome has changed since it was shown for confirmation.
    pub has_new_outcome: bool,
    /// What the audit log is to say, where a page has better words for it than the form's fields.
    pub description: Option<String>,
}

pub struct Fault {
    pub field: Option<String>,
    pub text: String,
    /// A button's label and address.
    pub remedy: Option<(String, String)>,
}

impl FormState {
    pub fn take(&mut self, posted: Values) {
        (self.values, self.is_posted) = (posted, true);
    }

    pub fn prefill(&mut self, name: &str, value: String) {
        if !self.is_posted && !self.values.has(name) {
            self.values.replace(name, &value);
        }
    }

    pub fn once_key(&self) -> Option<&str> {
        Some(self.values.get("once")).filter(|key| self.is_posted && !key.is_empty())
    }
}

impl Deref for Ui {
    type Target = Words;

    fn deref(&self) -> &Words {
        &self.words
    }
}

impl Ui {
    /// For a page that must be shown although the database does not answer.
    pub fn bare(language: Option<Language>) -> Self {
        Self {
            words: Words { language: language.unwrap_or_default(), currency: String::new() },
            brand: Brand::default(),
            texts: Texts::default(),
            user: None,
            actor: Actor::Visitor,
            arrival: Arrival::default(),
            form: FormState::default(),
            form_token: String::new(),
            fresh_key: String::new(),
            today: NaiveDate::default(),
            time_zone: String::new(),
            is_rehearsal: false,
            takes_cards: false,
            has_test_gateway: false,
        }
    }

    pub fn load(
        db: &mut PgConnection,
        setup: &Setup,
        user: Option<User>,
        arrival: Arrival,
        now: Instant,
    ) -> Result<Self> {
        let (brand, books) = (branding::brand(db, now)?, installation::find(db)?);
        let account = user.as_ref().and_then(|user| user.account.as_ref());
        let language = match account {
            _ if arrival.area == Area::Admin => Some(Language::default()),
            // A technical user cannot change the client's language, so their own choice comes first.
            Some(account) if account.role == ClientRole::Technical => arrival.language.or(account.language),
            _ => account.and_then(|account| account.language).or(arrival.language),
        };
        let language = language.unwrap_or(brand.language);
        // A form that was opened for one client must not act on another, after a switch in some other tab.
        let client_id = account.map(|account| account.id).unwrap_or_default();
        let known_to_browser = if user.is_some() { &arrival.sign_in_token } else { &arrival.browser_token };
        let (currency, time_zone) =
            books.map_or((String::new(), "UTC".into()), |books| (books.currency, books.time_zone));
        Ok(Self {
            words: Words { language, currency },
            texts: Texts::load(db, language, brand.language)?,
            brand,
            actor: arrival.area.actor(user.as_ref()),
            form: FormState { values: arrival.query.clone(), ..FormState::default() },
            form_token: hex::encode(secret::digest(&format!("form {known_to_browser} {client_id}"))),
            fresh_key: secret::random_token()?,
            today: local_time::date(db, now)?,
            time_zone,
            is_rehearsal: rehearsal::is_on(db)?,
            takes_cards: setup.gateway.is_some(),
            has_test_gateway: setup
                .gateway
                .as_ref()
                .is_some_and(|gateway| gateway.source().gateway == gateway::test::NAME),
            user,
            arrival,
        })
    }

    /// Whether this is one of the staff's pages. It says nothing of the reader's role: `may` does.
    pub fn is_staff(&self) -> bool {
        self.arrival.area == Area::Admin
    }

    /// Whether the reader acts as staff. On a public page that means that they have no account to order for.
    pub fn is_staff_only(&self) -> bool {
        matches!(self.actor, Actor::Staff { .. })
    }

    /// A billing user sees the prices, and leaves ordering to others.
    pub fn is_offered_orders(&self) -> bool {
        self.actor.own_client().is_none() || self.may(Permission::RunServices)
    }

    pub fn may(&self, permission: impl Copied<Permission>) -> bool {
        self.actor.may(permission.copied())
    }

    pub fn can_switch(&self) -> bool {
        !self.is_staff() && self.user.as_ref().is_some_and(|user| user.can_switch)
    }

    /// `/account` or `/admin`.
    pub fn base(&self) -> &'static str {
        self.arrival.area.base()
    }

    /// The page that shows how a client pays: their billing page, or for staff the client's page.
    pub fn billing_path(&self, id: ClientId) -> String {
        if self.is_staff() { format!("/admin/clients/{id}") } else { "/account/billing".into() }
    }

    pub fn invoice_path(&self, number: &str) -> String {
        format!("{}/invoices/{}", self.base(), path_segment(number))
    }

    pub fn service_path(&self, service: &ServiceRow) -> String {
        format!("{}/{}/{}", self.base(), if service.is_order { "orders" } else { "services" }, service.id)
    }

    /// This page's own address, with one parameter changed. A list then starts from its first page.
    pub fn link_with(&self, name: &str, value: impl ToString) -> String {
        let (value, mut link) =
            (value.to_string(), form_urlencoded::Serializer::for_suffix("?".to_owned(), 1));
        link.extend_pairs(self.arrival.query.iter().filter(|(other, _)| ![name, "page"].contains(other)));
        link.extend_pairs([(name, value)].into_iter().filter(|(_, value)| !value.is_empty())).finish()
    }

    /// Staff get a refusal's own sentence, which says more than a customer needs.
    pub fn refusal(&self, refusal: &Refusal) -> String {
        match refusal {
            Refusal::Required | Refusal::NotANumber | Refusal::NotADate => self.words.refusal(refusal),
            _ if self.is_staff() => sentence(&refusal.to_string()),
            // The readers of files give a position and a cause, which is worth more than a translation.
            Refusal::BadFile { cause } | Refusal::TooLarge { cause } => {
                let faults = cause.split_once(":\n").map_or(&**cause, |(_, faults)| faults);
                let lines = Vec::from_iter(faults.lines().map(|line| sentence(line.trim())));
                format!("{}\n{}", self.say("file-unreadable"), lines.join("\n"))
            }
            _ => self.words.refusal(refusal),
        }
    }

    /// The button that removes a refusal's cause, where there is one.
    pub fn remedy(&self, refusal: &Refusal) -> Option<(String, String)> {
        let pay = if self.takes_cards { "/account/billing/pay" } else { "/account/billing" };
        let (label, address) = match refusal {
            Refusal::AlreadySignedUp => (self.say("sign-in"), "/login".into()),
            _ if !self.may(Permission::Billing) => return None,
            Refusal::TooLittleCredit { needed, available } => (
                self.say("add-amount").with("amount", needed - available),
                format!("{pay}?add={}", needed - available),
            ),
            Refusal::NoCreditLeft | Refusal::SuspendedForCredit => (self.say("add-credit"), pay.into()),
            Refusal::SuspendedForArrears => (self.say("pay-now"), pay.into()),
            Refusal::NeedsCard | Refusal::TopUpNeedsCard | Refusal::LastCard => {
                (self.say("add-card"), "/account/billing/card".into())
            }
            _ => return None,
        };
        Some((label.to_string(), address))
    }

    pub fn title<'a>(&'a self, section: &str, name: &'a str) -> &'a str {
        self.texts.title(section, name)
    }

    /// Such as "NVMe disk, A GB of capacity, a month".
    pub fn item_title(&self, section: &str, item: &Option<String>) -> String {
        price_list::item_title(self, &self.texts, section, item.as_deref())
    }

    pub fn term_label(&self, term: &str) -> String {
        price_list::term_label(self, term)
    }

    pub fn term_value(&self, vat: impl Copied<Vat>, term: &str, stated: &str) -> String {
        price_list::term_value(self, vat.copied(), term, stated)
    }

    pub fn worded(&self, line: &Line) -> Worded {
        line.worded(Reader { words: &self.words, texts: &self.texts })
    }

    /// The title of a kind of invoice line, or of a meter.
    pub fn charge(&self, kind: &str) -> String {
        if self.has("charge", kind) {
            self.name("charge", kind).to_string()
        } else {
            self.title("meters", kind).into()
        }
    }

    /// Each part of a size in words, such as "4 GB RAM".
    pub fn size(&self, size: &Value) -> Vec<String> {
        let number = |key: &str| {
            Some(self.number(size[key].as_str()?.parse::<rust_decimal::Decimal>().ok()?.normalize()))
        };
        let titled = |key: &str, section: &str| Some(self.title(section, size[key].as_str()?).to_owned());
        let gpus: Vec<_> = size["gpus"]
            .as_str()
            .into_iter()
            .flat_map(|gpus| gpus.split('+'))
            .filter(|gpu| !gpu.is_empty())
            .collect();
        let gpus = gpus
            .chunk_by(|one, next| one == next)
            .map(|same| format!("{} × {}", same.len(), self.title("gpus", same[0])));
        let parts = [
            number("vcpus").map(|count| self.say("size-vcpus").with("count", count).to_string()),
            number("ram_gb").map(|size| self.say("size-ram").with("size", size).to_string()),
            Some(Vec::from_iter(gpus).join(", ")).filter(|gpus| !gpus.is_empty()),
            titled("backend", "backends"),
            number("max_instances").map(|count| self.say("size-instances").with("count", count).to_string()),
            number("capacity_gb")
                .zip(titled("disk_type", "disk_types"))
                .map(|(size, disk)| self.say("size-disk").with("size", size).with("disk", disk).to_string()),
            titled("os", "operating_systems"),
        ];
        parts.into_iter().flatten().collect()
    }

    /// What a service is, in a few words: its plan, or else its kind.
    pub fn product(&self, service: &ServiceRow) -> String {
        service.plan().map_or_else(
            || self.name("kind", service.kind).to_string(),
            |plan| self.title("plans", plan).into(),
        )
    }
}

pub fn sentence(text: &str) -> String {
    let capitalised = capitalised(text);
    if capitalised.contains('\n') || capitalised.ends_with('.') { capitalised } else { capitalised + "." }
}

pub fn capitalised(text: &str) -> String {
    let mut letters = text.chars();
    letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).collect()
}
