//! Webhook addresses, the log of deliveries, and replay.

use strum::VariantArray;

use crate::actions::operations::{AddWebhook, RemoveWebhook, ReplayDelivery, SetWebhookTypes};
use crate::domain::pages::settings::{self, Delivery};
use crate::domain::webhooks::{self, Webhook};
use crate::values::ids::{DeliveryId, WebhookId};
use crate::values::message_type::MessageType;
use crate::web::prelude::*;

const HERE: &str = "/admin/webhooks";

pub fn routes() -> Vec<Route> {
    routes![list, add_form, add, types_form, set_types, remove_form, remove, delivery, replay]
}

#[derive(Template)]
#[template(path = "admin/settings/webhooks.html")]
struct WebhooksPage {
    webhooks: Vec<Webhook>,
    deliveries: List<Delivery>,
}

#[get("/webhooks")]
async fn list(admin: Admin<'_>) -> Reply {
    fn page(visit: &mut Visit<'_>) -> Result<Reply> {
        let (webhooks, deliveries) =
            (webhooks::in_use(visit.db)?, settings::deliveries(visit.db, &visit.wanted()?)?);
        visit.show(WebhooksPage { webhooks, deliveries })
    }
    admin.run(page).await
}

fn message_families() -> String {
    let mut families = Vec::from_iter(MessageType::VARIANTS.iter().map(|known| known.family()));
    families.dedup();
    families.join(", ")
}

fn split(types: &Optional<Text>) -> Vec<String> {
    types
        .text()
        .unwrap_or_default()
        .split([',', ' '])
        .filter(|name| !name.is_empty())
        .map(Into::into)
        .collect()
}

#[derive(Template)]
#[template(path = "admin/settings/new_webhook.html")]
struct AddPage;

#[derive(Template)]
#[template(path = "admin/settings/webhook_secret.html")]
struct SecretPage {
    secret: String,
}

#[derive(FromForm)]
struct NewWebhook {
    url: Text,
    types: Optional<Text>,
}

#[get("/webhooks/new")]
async fn add_form(admin: May<'_, AddWebhook>) -> Reply {
    admin.run(|visit| visit.show(AddPage)).await
}

#[post("/webhooks/new", data = "<form>")]
async fn add(admin: May<'_, AddWebhook>, form: Posted<NewWebhook>) -> Reply {
    fn save(visit: &mut Visit<'_>, form: NewWebhook) -> Result<Reply> {
        let secret = visit.perform(AddWebhook { url: form.url, types: split(&form.types) })?.secret;
        visit.show(SecretPage { secret })
    }
    admin.submit(form, save, |visit| visit.show(AddPage)).await
}

fn in_use(visit: &mut Visit<'_>, id: WebhookId) -> Result<Webhook> {
    webhooks::in_use(visit.db)?.into_iter().find(|webhook| webhook.id == id).ok_or(refusal!(UnknownWebhook))
}

#[derive(Template)]
#[template(path = "admin/settings/webhook_types.html")]
struct TypesPage {
    webhook: Webhook,
}

#[derive(FromForm)]
struct Types {
    types: Optional<Text>,
}

fn types_page(visit: &mut Visit<'_>, id: WebhookId) -> Result<Reply> {
    let webhook = in_use(visit, id)?;
    visit.prefill_some("types", webhook.listed_types());
    visit.show(TypesPage { webhook })
}

#[get("/webhooks/<id>/types")]
async fn types_form(admin: May<'_, SetWebhookTypes>, id: WebhookId) -> Reply {
    admin.run_on(id, types_page).await
}

#[post("/webhooks/<id>/types", data = "<form>")]
async fn set_types(admin: May<'_, SetWebhookTypes>, id: WebhookId, form: Posted<Types>) -> Reply {
    fn save(visit: &mut Visit<'_>, id: WebhookId, form: Types) -> Result<Reply> {
        visit.perform(SetWebhookTypes { id, types: split(&form.types) })?;
        Reply::done(HERE, format!("From now on it is sent {}.", form.types.text().unwrap_or("every message")))
    }
    admin.submit_on(id, form, save, types_page).await
}

#[derive(Template)]
#[template(path = "admin/settings/remove_webhook.html")]
struct RemovePage {
    webhook: Webhook,
}

fn remove_page(visit: &mut Visit<'_>, id: WebhookId) -> Result<Reply> {
    let webhook = in_use(visit, id)?;
    visit.show(RemovePage { webhook })
}

#[get("/webhooks/<id>/remove")]
async fn remove_form(admin: May<'_, RemoveWebhook>, id: WebhookId) -> Reply {
    admin.run_on(id, remove_page).await
}

#[post("/webhooks/<id>/remove", data = "<form>")]
async fn remove(admin: May<'_, RemoveWebhook>, id: WebhookId, form: Posted<Nothing>) -> Reply {
    fn save(visit: &mut Visit<'_>, id: WebhookId, _: Nothing) -> Result<Reply> {
        visit.perform(RemoveWebhook { id })?;
        Reply::done(HERE, "The webhook is removed, and is sent nothing more.")
    }
    admin.submit_on(id, form, save, remove_page).await
}

#[derive(Template)]
#[template(path = "admin/settings/delivery.html")]
struct DeliveryPage {
    delivery: Delivery,
}

fn delivery_page(visit: &mut Visit<'_>, id: DeliveryId) -> Result<Reply> {
    let delivery = settings::delivery(visit.db, id)?;
    visit.show(DeliveryPage { delivery })
}

#[get("/deliveries/<id>")]
async fn delivery(admin: May<'_, ReplayDelivery>, id: DeliveryId) -> Reply {
    admin.run_on(id, delivery_page).await
}

#[post("/deliveries/<id>", data = "<form>")]
async fn replay(admin: May<'_, ReplayDelivery>, id: DeliveryId, form: Posted<Nothing>) -> Reply {
    fn save(visit: &mut Visit<'_>, id: DeliveryId, _: Nothing) -> Result<Reply> {
        visit.perform(ReplayDelivery { id })?;
        Reply::done(HERE, "The message is being sent again, under the same id.")
    }
    admin.submit_on(id, form, save, delivery_page).await
}
