//! A stand-in for Stripe on loopback, with the faults that a real network has.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, MutexGuard};

use hmac::{Hmac, KeyInit, Mac};
use serde_json::{Value, json};

use super::{ANA, Site, Tarifa, stub_server};

const NOTICE_SECRET: &str = "whsec_test";
type Form = HashMap<String, String>;

#[derive(Default)]
pub struct Books {
    /// Every object, in order of creation.
    pub objects: Vec<Value>,
    pub replies_by_key: HashMap<String, (u16, Value)>,
    /// The next so many POSTs are carried out, but answered with an error.
    pub replies_to_lose: u32,
    /// The next so many POSTs never arrive.
    pub requests_to_lose: u32,
    /// The code that charges are declined with.
    pub decline: Option<&'static str>,
    /// The code that charges and pages are refused with, before any card is tried.
    pub refusal: Option<&'static str>,
    /// The status that the next intent is left in.
    pub next_status: Option<&'static str>,
}

pub struct FakeStripe {
    books: Arc<Mutex<Books>>,
    url: String,
}

fn invalid_request(code: &str) -> (u16, Value) {
    let message = format!("The request is invalid: {code}.");
    (400, json!({ "error": { "type": "invalid_request_error", "code": code, "message": message } }))
}

impl Books {
    pub fn add(&mut self, prefix: &str, mut object: Value) -> Value {
        object["id"] = json!(format!("{prefix}_{}", self.objects.len()));
        self.objects.push(object.clone());
        object
    }

    /// The objects of a kind, such as `pi`, or the one with an id.
    pub fn all(&mut self, kind_or_id: &str) -> Vec<&mut Value> {
        let is_meant = |id: &str| id == kind_or_id || id.split('_').next() == Some(kind_or_id);
        self.objects.iter_mut().filter(|object| is_meant(object["id"].as_str().unwrap())).collect()
    }

    fn intent(&mut self, customer: &str, amount: i64, currency: &str, key: &str) -> (u16, Value) {
        let error = self
            .decline
            .map(|code| json!({ "type": "card_error", "code": code, "message": "Your card was declined." }));
        let fee = json!({ "id": "txn", "amount": amount, "fee": amount / 50 });
        let intent = json!({
            "status": if error.is_some() { "requires_payment_method" } else { self.next_status.take().unwrap_or("succeeded") },
            "amount": amount, "currency": currency, "customer": customer, "metadata": { "tarifa_key": key },
            "last_payment_error": error, "latest_charge": { "balance_transaction": fee },
        });
        let intent = self.add("pi", intent);
        error.map_or((200, intent), |error| (402, json!({ "error": error })))
    }

    fn post(&mut self, path: &str, form: &Form) -> (u16, Value) {
        let amount = || form["amount"].parse::<i64>().unwrap();
        if let Some(code) = self.refusal {
            return invalid_request(code);
        }
        if form
            .get("customer")
            .is_some_and(|customer| self.all(customer).iter().any(|known| known["deleted"] == true))
        {
            return invalid_request("resource_missing");
        }
        let created = match path {
            "payment_intents"
                if self.all(&form["payment_method"]).iter().any(|card| card["customer"].is_null()) =>
            {
                return invalid_request("payment_method_unactivated");
            }
            _ if path.ends_with("/cancel") => {
                let intent = self.all(path.split('/').nth(1).unwrap()).remove(0);
                intent["status"] = json!("canceled");
                intent.clone()
            }
            "payment_intents" => {
                return self.intent(
                    &form["customer"],
                    amount(),
                    &form["currency"],
                    &form["metadata[tarifa_key]"],
                );
            }
            "customers" => self.add("cus", json!({})),
            "checkout/sessions" => self
                .add("cs", json!({ "status": "open", "url": "https://checkout.example/pay", "form": form })),
            "refunds" => {
                let metadata = json!({ "tarifa_key": form["metadata[tarifa_key]"] });
                let charge = &form["payment_intent"];
                let currency = self.all(charge)[0]["currency"].clone();
                if currency == "kwd" && amount() % 10 != 0 {
                    return invalid_request("parameter_invalid_integer");
                }
                let refund = json!({
                    "status": "succeeded", "amount": amount(), "currency": currency,
                    "payment_intent": charge, "metadata": metadata,
                });
                self.add("re", refund)
            }
            _ => self.add("detached", json!({ "path": path })),
        };
        (200, created)
    }

    fn get(&mut self, path: &str, query: &Form) -> (u16, Value) {
        let (prefix, field) = match path {
            "payment_intents" => ("pi", "customer"),
            "refunds" => ("re", "payment_intent"),
            "disputes" => ("dp", "payment_intent"),
            "webhook_endpoints" => ("we", "url"),
            _ => {
                return (
                    200,
                    self.objects
                        .iter()
                        .find(|object| path.ends_with(&format!("/{}", object["id"].as_str().unwrap())))
                        .unwrap()
                        .clone(),
                );
            }
        };
        // One to a page, so that paging is exercised.
        let mut listed = self.all(prefix);
        listed.retain(|object| query.get(field).is_none_or(|wanted| object[field] == *wanted));
        if let Some(last) = query.get("starting_after") {
            listed.drain(..=listed.iter().position(|object| object["id"] == *last).unwrap());
        }
        (200, json!({ "has_more": listed.len() > 1, "data": listed[..listed.len().min(1)] }))
    }
}

impl FakeStripe {
    /// Starts one, and points `tarifa` at it.
    pub fn serving(tarifa: &Tarifa) -> Self {
        let books = Arc::new(Mutex::new(Books::default()));
        let shared = books.clone();
        let url = stub_server(move |request, body| {
            let mut books = shared.lock().unwrap();
            let (path, query) = request.url().split_once('?').unwrap_or((request.url(), body));
            let (path, form) = (
                path.trim_start_matches("/v1/"),
                form_urlencoded::parse(query.as_bytes()).into_owned().collect(),
            );
            if *request.method() == tiny_http::Method::Get {
                return books.get(path, &form);
            }
            let is_spent = |count: &mut u32| std::mem::replace(count, count.saturating_sub(1)) > 0;
            if is_spent(&mut books.requests_to_lose) {
                return (502, json!("bad gateway"));
            }
            let key = request
                .headers()
                .iter()
                .find(|header| header.field.equiv("Idempotency-Key"))
                .map(|header| header.value.to_string());
            let replayed = key.as_ref().and_then(|key| books.replies_by_key.get(key).cloned());
            let reply = replayed.unwrap_or_else(|| books.post(path, &form));
            books.replies_by_key.extend(key.map(|key| (key, reply.clone())));
            if is_spent(&mut books.replies_to_lose) { (502, json!("bad gateway")) } else { reply }
        });
        let stripe = Self { books, url };
        stripe.serve(tarifa);
        stripe
    }

    pub fn serve(&self, tarifa: &Tarifa) {
        tarifa.set("TARIFA_GATEWAY", "stripe");
        tarifa.set("TARIFA_STRIPE_URL", &self.url);
        tarifa.set("TARIFA_STRIPE_SECRET_KEY", "sk_test");
        tarifa.set("TARIFA_STRIPE_NOTICE_SECRET", NOTICE_SECRET);
    }

    pub fn books(&self) -> MutexGuard<'_, Books> {
        self.books.lock().unwrap()
    }

    /// The amounts that were really taken.
    pub fn charged(&self) -> Vec<i64> {
        let mut books = self.books();
        books
            .all("pi")
            .iter()
            .filter(|intent| intent["status"] == "succeeded")
            .map(|intent| intent["amount"].as_i64().unwrap())
            .collect()
    }

    /// Changes the latest card, and gives it.
    pub fn change_card(&self, change: impl FnOnce(&mut Value)) -> Value {
        let mut books = self.books();
        let card = books.all("pm").pop().unwrap();
        change(card);
        card.clone()
    }

    /// Disputes the whole of a charge.
    pub fn dispute(&self, charge_id: &str, status: &str, balance_transactions: Value) -> Value {
        let mut books = self.books();
        let charge = books.all(charge_id)[0].clone();
        let dispute = json!({
            "amount": charge["amount"], "currency": charge["currency"], "payment_intent": charge_id,
            "status": status, "balance_transactions": balance_transactions,
        });
        books.add("dp", dispute)
    }

    /// Does on the latest Checkout page what its client would. Gives the id of the page and of what it made.
    pub fn complete_page(&self) -> (String, String) {
        let mut books = self.books();
        let form: Form = serde_json::from_value(books.all("cs").pop().unwrap()["form"].clone()).unwrap();
        let (field, made) = if form["mode"] == "setup" {
            let card = json!({ "brand": "visa", "last4": "4242", "exp_month": 12, "exp_year": 2030 });
            let method =
                books.add("pm", json!({ "customer": form["customer"], "billing_details": {}, "card": card }));
            ("setup_intent", books.add("seti", json!({ "status": "succeeded", "payment_method": method })))
        } else {
            let amount = form["line_items[0][price_data][unit_amount]"].parse().unwrap();
            let (currency, key) = (
                &form["line_items[0][price_data][currency]"],
                &form["payment_intent_data[metadata][tarifa_key]"],
            );
            ("payment_intent", books.intent(&form["customer"], amount, currency, key).1)
        };
        let page = books.all("cs").pop().unwrap();
        (page["status"], page[field]) = (json!("complete"), made["id"].clone());
        (page["id"].as_str().unwrap().into(), made["id"].as_str().unwrap().into())
    }

    /// Gives Ana a card, with no notice: Tarifa finds out by asking after half an hour.
    pub fn add_card(&self, tarifa: &Tarifa) {
        tarifa.run(&format!("client link {ANA}"));
        self.complete_page();
        tarifa.pass_hours(1);
        tarifa.run("jobs run");
    }
}

pub fn signature(signed_at: i64, body: &str) -> String {
    let signer = Hmac::<sha2::Sha256>::new_from_slice(NOTICE_SECRET.as_bytes()).unwrap();
    format!(
        "t={signed_at},v1=00,v1={}",
        hex::encode(signer.chain_update(format!("{signed_at}.{body}")).finalize().into_bytes())
    )
}

#[track_caller]
pub fn send_notice(site: &Site, signed_at: i64, kind: &str, object: &Value) {
    let body = json!({ "type": kind, "data": { "object": object } }).to_string();
    let headers = [("content-type", "application/json"), ("stripe-signature", &signature(signed_at, &body))];
    assert_eq!(site.stranger().post("/gateway/notices", &headers, &body).status, 200);
}
