//! Stripe: Checkout for entering cards, payment intents for charging them.

mod amounts;
mod http;
mod notices;
mod objects;

use rust_decimal::Decimal;
use serde::de::{DeserializeOwned, IgnoredAny};

use super::{
    Charge, ChargeRequest, ChargeState, Gateway, HostedPage, ListedCharge, News, PageRequest, Refund,
    RefundState, Reversal, Source, Subject,
};
use crate::values::clock::Instant;
use crate::values::error::{Error, Result};
use http::{Api, path};
use objects::{
    Dispute, Identified, ListedIntent, ListedReversal, PaymentIntent, PaymentMethod, Session, SetupIntent,
    WebhookEndpoint,
};

pub use http::DEFAULT_URL;

/// Marks what Tarifa made, among whatever else the Stripe account holds.
const KEY_FIELD: &str = "metadata[tarifa_key]";
const WITH_FEE: (&str, &str) = ("expand[]", "latest_charge.balance_transaction");

pub struct Stripe {
    api: Api,
    notice_secret: String,
    is_live: bool,
}

impl Stripe {
    pub fn new(url: String, secret_key: String, notice_secret: String) -> Self {
        // A key names its mode after its kind, as in `sk_test_` and `rk_live_`.
        let is_live = secret_key.split('_').nth(1) != Some("test");
        Self { api: Api::new(url, secret_key), notice_secret, is_live }
    }

    fn intent(&self, id: &str) -> Result<PaymentIntent> {
        self.api.get(&path("payment_intents", id), &[WITH_FEE])
    }

    fn list_since<T: DeserializeOwned>(&self, collection: &str, since: Instant) -> Result<Vec<T>> {
        let listed = self.api.list(collection, &[("created[gte]", &since.timestamp().to_string())])?;
        listed.map_err(|rejection| rejection.for_staff())
    }

    fn charge_news(&self, id: &str, refunds: Vec<Refund>, dispute: Option<&Dispute>) -> Result<News> {
        let intent = self.intent(id)?;
        let chargebacks = dispute.map(Dispute::movements).transpose()?.unwrap_or_default();
        Ok(match (intent.customer.clone(), intent.read()?) {
            (Some(customer), Some(charge)) => News::Charge { customer, charge, refunds, chargebacks },
            _ => News::Nothing,
        })
    }
}

impl Gateway for Stripe {
    fn source(&self) -> Source {
        Source { gateway: "stripe", is_live: self.is_live }
    }

    fn test(&self, site: &str) -> Result<Option<String>> {
        self.api.get::<IgnoredAny>("payment_intents", &[("limit", "1")])?;

        let wanted = format!("{site}/gateway/notices");
        let is_ours = |endpoint: &WebhookEndpoint| endpoint.url == wanted && endpoint.status == "enabled";
        // A restricted key may be allowed to charge cards, and not to read this list.
        Ok(match self.api.list("webhook_endpoints", &[]).and_then(|listed| Ok(listed?)) {
            Ok(endpoints) if endpoints.iter().any(is_ours) => None,
            Ok(_) => Some(format!(
                "Stripe has no webhook for {wanted}. Add one, or some payments are booked late."
            )),
            Err(cause) => {
                Some(format!("Check that Stripe has a webhook for {wanted}. Tarifa could not: {cause}"))
            }
        })
    }

    fn chargeable(&self, due: Decimal, currency: &str) -> Result<Decimal> {
        amounts::chargeable(due, currency)
    }

    fn create_customer(&self, email: &str, name: &str) -> Result<String> {
        let made = self.api.post::<Identified>("customers", &[("email", email), ("name", name)], None)?;
        made.map(|customer| customer.id).map_err(|rejection| rejection.for_staff())
    }

    fn open_page(&self, request: &PageRequest<'_>) -> Result<Option<HostedPage>> {
        let (currency, back) = (request.currency.to_lowercase(), format!("{}/account/billing", request.site));
        let payment = request.payment.map(|(_, key)| format!("&key={key}")).unwrap_or_default();
        let done = format!("{}/gateway/return?page={{CHECKOUT_SESSION_ID}}{payment}", request.site);
        let mut form = vec![
            ("customer", request.customer),
            ("payment_method_types[]", "card"),
            ("success_url", &done),
            ("cancel_url", &back),
        ];
        let units;
        if let Some((amount, key)) = request.payment {
            units = amounts::to_units(amount, request.currency)?;
            form.extend([
                ("mode", "payment"),
                ("line_items[0][quantity]", "1"),
                ("line_items[0][price_data][currency]", &currency),
                ("line_items[0][price_data][unit_amount]", &units),
                ("line_items[0][price_data][product_data][name]", "Payment to your account"),
                ("payment_intent_data[metadata][tarifa_key]", key),
            ]);
        } else {
            form.extend([("mode", "setup"), ("currency", &currency)]);
        }
        let session: Session =
            match self.api.post("checkout/sessions", &form, request.payment.map(|(_, key)| key))? {
                Ok(session) => session,
                // The customer is the only object that the request names.
                Err(rejection) if rejection.is_about_missing_object() => return Ok(None),
                Err(rejection) => return Err(rejection.for_staff()),
            };
        let url =
            session.url.ok_or_else(|| Error::Unavailable("Stripe gave no address for its page".into()))?;
        Ok(Some(HostedPage { id: session.id, url }))
    }

    fn remove_card(&self, token: &str) -> Result<()> {
        // A rejection means that the card is no longer attached.
        self.api.post::<Identified>(&(path("payment_methods", token) + "/detach"), &[], None).map(drop)
    }

    fn charge(&self, request: &ChargeRequest<'_>, card_token: &str) -> Result<Charge> {
        let form = [
            ("amount", &*amounts::to_units(request.amount, request.currency)?),
            ("currency", &request.currency.to_lowercase()),
            ("customer", request.customer),
            ("payment_method", card_token),
            ("payment_method_types[]", "card"),
            ("confirm", "true"),
            ("off_session", "true"),
            (KEY_FIELD, request.key),
            WITH_FEE,
        ];
        let state = match self.api.post::<PaymentIntent>("payment_intents", &form, Some(request.key))? {
            Ok(intent) => intent.state()?,
            Err(rejection) => rejection.charge_state(),
        };
        Ok(Charge { key: request.key.into(), state })
    }

    fn find_charge(&self, customer: &str, key: &str) -> Result<Option<Charge>> {
        // Listing is up to date at once, which Stripe's search is not.
        let listed: Vec<ListedIntent> = self.api.list("payment_intents", &[("customer", customer)])??;
        let mut found = None;
        for listed in listed.iter().filter(|listed| listed.metadata.tarifa_key.as_deref() == Some(key)) {
            let mut intent = self.intent(&listed.id)?;
            if intent.is_stuck() {
                // A rejection means that it has moved on, which reading it again shows.
                let cancellation = path("payment_intents", &listed.id) + "/cancel";
                self.api.post::<Identified>(&cancellation, &[], None).map(drop)?;
                intent = self.intent(&listed.id)?;
            }
            found = intent.read()?;
            if matches!(found, Some(Charge { state: ChargeState::Succeeded { .. }, .. })) {
                break;
            }
        }
        Ok(found)
    }

    fn refunds_of(&self, charge_id: &str) -> Result<Vec<Refund>> {
        let listed: Vec<objects::Refund> = self.api.list("refunds", &[("payment_intent", charge_id)])??;
        listed.into_iter().map(objects::Refund::read).collect()
    }

    fn refund(&self, charge_id: &str, amount: Decimal, currency: &str, key: &str) -> Result<Refund> {
        let form = [
            ("payment_intent", charge_id),
            ("amount", &amounts::to_units(amount, currency)?),
            (KEY_FIELD, key),
        ];
        match self.api.post::<objects::Refund>("refunds", &form, Some(key))? {
            Ok(refund) => refund.read(),
            Err(rejection) => {
                Ok(Refund { key: key.into(), amount, state: RefundState::Failed(rejection.message().into()) })
            }
        }
    }

    fn charges_of(&self, customer: &str) -> Result<Vec<ListedCharge>> {
        // Stripe rejects this only for a customer that it does not know. It then rejects a charge too, with the cause.
        let listed = self.api.list("payment_intents", &[("customer", customer)])?.unwrap_or_default();
        Ok(listed.into_iter().filter_map(ListedIntent::read).collect())
    }

    fn charges_since(&self, since: Instant) -> Result<Vec<ListedCharge>> {
        Ok(self.list_since("payment_intents", since)?.into_iter().filter_map(ListedIntent::read).collect())
    }

    fn refunds_since(&self, since: Instant) -> Result<Vec<Reversal>> {
        let listed: Vec<ListedReversal> = self.list_since("refunds", since)?;
        let charge_ids = listed.into_iter().filter_map(|refund| refund.payment_intent);
        Ok(charge_ids
            .map(|charge_id| Reversal { subject: Subject::Refunds(charge_id.clone()), charge_id })
            .collect())
    }

    fn chargebacks_since(&self, since: Instant) -> Result<Vec<Reversal>> {
        let read = |dispute: ListedReversal| {
            Some(Reversal { charge_id: dispute.payment_intent?, subject: Subject::Chargeback(dispute.id) })
        };
        Ok(self.list_since("disputes", since)?.into_iter().filter_map(read).collect())
    }

    fn read_notice(&self, signature: Option<&str>, body: &[u8], now: Instant) -> Result<Option<Subject>> {
        notices::check_signature(&self.notice_secret, signature.unwrap_or_default(), body, now)?;
        notices::subject(body)
    }

    fn fetch(&self, subject: &Subject) -> Result<News> {
        match subject {
            Subject::Page(id) => match self.api.get::<Session>(&path("checkout/sessions", id), &[])? {
                Session { status, .. } if status == "open" => Ok(News::NotYet),
                Session { setup_intent: Some(id), .. } => self.fetch(&Subject::CardSetup(id)),
                Session { payment_intent: Some(id), .. } => self.fetch(&Subject::Charge(id)),
                _ => Ok(News::Nothing),
            },
            Subject::CardSetup(id) => Ok(self
                .api
                .get::<SetupIntent>(&path("setup_intents", id), &[("expand[]", "payment_method")])?
                .read()),
            Subject::Card(id) => {
                let method: PaymentMethod = self.api.get(&path("payment_methods", id), &[])?;
                let removed = News::RemovedCard { token: id.clone() };
                Ok(method.attached_card().map_or(removed, |(_, card)| News::ChangedCard(card)))
            }
            Subject::Charge(id) => self.charge_news(id, Vec::new(), None),
            Subject::Refunds(id) => self.charge_news(id, self.refunds_of(id)?, None),
            Subject::Chargeback(id) => {
                let dispute: Dispute = self.api.get(&path("disputes", id), &[])?;
                match &dispute.payment_intent {
                    Some(charge_id) => self.charge_news(charge_id, Vec::new(), Some(&dispute)),
                    None => Ok(News::Nothing),
                }
            }
        }
    }
}
