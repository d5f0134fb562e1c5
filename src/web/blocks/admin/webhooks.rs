//! Webhook addresses, the log of deliveries, and replay.

use crate::actions::operations::{AddWebhook, RemoveWebhook, ReplayDelivery, SetWebhookTypes};
use crate::domain::webhooks;
use crate::web::blocks::kit::*;

const HERE: &str = "/admin/webhooks";

pub fn list(visit: &mut Visit<'_>) -> Result<Reply> {
    let blocks = vec![
        Block::Actions(vec![link("Add an address", format!("{HERE}/new"))]),
        visit.list(
            "Addresses",
            "None, so your platform hears of no order or suspension.",
            "webhooks",
            None,
        )?,
        visit.list("Deliveries", "Nothing has been sent yet.", "deliveries", None)?,
    ];
    Page::new("Webhooks", blocks).reply()
}

fn with_types(form: Form) -> Form {
    form.field("types", "Messages", Kind::Text)
        .optional()
        .hint("Types such as invoice.paid, or families such as invoice, with commas between. Empty for all.")
}

fn types(visit: &Visit<'_>) -> Vec<String> {
    visit.text("types").split([',', ' ']).filter(|name| !name.is_empty()).map(Into::into).collect()
}

pub const ADD: FormPage = (
    |_| with_types(Form::new("Add a webhook", "Add").field("url", "Address", Kind::Text)).once(),
    |visit| {
        let webhook = visit.perform(AddWebhook { url: visit.parsed("url")?, types: types(visit) })?;
        Page::secret("Its signing secret", webhook.secret).reply()
    },
);

pub const TYPES: FormPage = (
    |visit| {
        let id = visit.id(2)?;
        let webhook =
            webhooks::in_use(visit.db)?.into_iter().find(|webhook| webhook.id == id).ok_or_else(not_found)?;
        let form = Form::new("A webhook", "Save").explained(&webhook.url);
        let remove = link("Remove it", format!("{HERE}/{id}/remove"));
        Ok(with_types(form)
            .value(webhook.listed_types().unwrap_or_default())
            .below(Block::Actions(vec![remove])))
    },
    |visit| {
        visit.perform(SetWebhookTypes { id: visit.id(2)?, types: types(visit) })?;
        visit.done(HERE)
    },
);

pub const REMOVE: FormPage = (
    |_| {
        Ok(Form::new("Remove a webhook", "Remove")
            .explained("Messages that it has not taken yet are dropped."))
    },
    |visit| {
        visit.perform(RemoveWebhook { id: visit.id(2)? })?;
        visit.done(HERE)
    },
);

pub const REPLAY: FormPage = (
    |visit| {
        let id: DeliveryId = visit.id(2)?;
        let delivery = visit.row("deliveries", |all| all.equal("_id", id))?;
        let facts = [
            ("Address", "address"),
            ("Id", "_message_id"),
            ("Attempts", "attempts"),
            ("Last outcome", "last_outcome"),
        ];
        let facts = Block::facts(facts.map(|(label, column)| (label, delivery.text(0, column).into())));
        let body = Block::Code("The message".into(), delivery.text(0, "_body").into());
        Ok(Form::new(delivery.text(0, "type"), "Send it again").above(facts).above(body))
    },
    |visit| {
        visit.perform(ReplayDelivery { id: visit.id(2)? })?;
        visit.done(HERE)
    },
);
