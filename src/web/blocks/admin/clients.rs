//! Finding, creating, inviting and suspending clients.

use rust_decimal::Decimal;

use strum::VariantNames;

use crate::actions::Action;
use crate::actions::clients::{
    AddClient, ChangeClient, ChangeEmail, InviteClient, RecordVatCheck, ResumeClient, SuspendClient,
};
use crate::db::local_time;
use crate::domain::clients::profile::{self};
use crate::domain::clients::{groups, standing, tax};
use crate::domain::{ledger, personal_data, rating};
use crate::values::input::{AMOUNT_OR_ZERO, ClientRef};
use crate::values::kinds::{Cycle, PaymentTerms};
use crate::web::blocks::account::profile::detail_fields;
use crate::web::blocks::account::{billing, credit, overview};
use crate::web::blocks::kit::*;
use crate::web::blocks::services::order_links;
use crate::web::blocks::table::query_string;

pub fn list(visit: &mut Visit<'_>) -> Result<Reply> {
    let table = visit.list("Clients", "None yet. Add one, or import a file.", "clients", None)?;
    Page::new(
        "Clients",
        vec![actions([(visit.may(Permission::Support), link("Add a client", "/admin/clients/new"))]), table],
    )
    .reply()
}

pub fn show(visit: &mut Visit<'_>) -> Result<Reply> {
    let client = visit.client()?;
    let (profile, standing) = (profile::of(visit.db, client.id)?, standing::of(visit.db, client.id)?);
    let (here, is_support, is_accounts) =
        (&visit.incoming.path, visit.may(Permission::Support), visit.may(Permission::Accounts));
    let is_open = !standing::is_closing_or_closed(visit.db, client.id)?;
    let is_known = !personal_data::is_erased(visit.db, client.id)?;
    let is_waiting =
        !visit.rows("waiting_invoices", |all| all.equal("_client", client.id))?.records.is_empty();
    let offered = [
        (is_known, "Edit", "edit"),
        (is_support && is_known, "Change email", "email"),
        (is_support && is_known, "Invite", "invite"),
        (is_support && is_open && standing != Standing::Suspended, "Suspend", "suspend"),
        (is_support && standing == Standing::Suspended, "Resume", "resume"),
        (is_support && standing != Standing::Closed, "Close", "close"),
        (is_accounts, "Check VAT id", "vat"),
        (is_accounts, "Prepaid or limit", "payment-terms"),
        (is_accounts, "Group", "group"),
        (is_accounts, "Record a bank payment", "record-payment"),
        (is_accounts && standing != Standing::Closed, "Charge the card", "collect"),
        (is_accounts && profile.charging_stopped_because.is_none(), "Stop charging", "stop-charging"),
        (is_accounts && is_waiting, "Issue the waiting invoice", "approve"),
        (is_accounts, "Grant credit", "grant"),
        (is_accounts, "Opening balance", "opening-balance"),
        (is_accounts, "One-off charge", "charge"),
        (visit.may(Permission::Admin), "Export personal data", "personal-data"),
        (
            visit.may(Permission::Admin) && standing == Standing::Closed && is_known,
            "Erase personal data",
            "erase",
        ),
    ];
    let query = query_string([("reference", client.email.as_str())]);
    let refund = link("Record a refund by transfer", format!("/admin/payments/refund{query}"));
    let mut facts = vec![
        ("Email", client.email),
        ("Id", client.id.public()),
        ("External id", profile.external_id.unwrap_or_default()),
        ("Standing", sentence(&standing.to_string().replace('_', " "))),
        ("Address", profile.contact.address.unwrap_or_default().replace('\n', ", ")),
        ("Phone", profile.contact.phone.unwrap_or_default()),
        ("Group", groups::of(visit.db, client.id, visit.now)?.unwrap_or_default()),
        ("Payment", sentence(profile.payment.into())),
        ("Cycle", sentence(profile.cycle.into())),
        ("Automatic charging stopped by", profile.charging_stopped_because.unwrap_or_default()),
    ];
    facts.extend(billing::facts(visit, client.id)?);
    let mut blocks = vec![actions(
        offered.map(|(is_offered, label, path)| (is_offered, link(label, format!("{here}/{path}")))),
    )];
    let has_credit = is_accounts && ledger::balance(visit.db, client.id)? > Decimal::ZERO;
    blocks.extend(has_credit.then(|| Block::Actions(vec![refund])));
    blocks.extend(credit::blocks(visit, client.id)?);
    blocks.push(Block::facts(facts));
    blocks.extend(visit.list("Orders", "", "orders", Some(client.id))?.unless_empty());
    blocks.extend([
        visit.list("Services", "None yet.", "services", Some(client.id))?,
        order_links(visit, here, is_support && is_open)?,
        visit.list("Invoices", "None yet.", "client_invoices", Some(client.id))?,
        visit.list("Payments", "None yet.", "payments", Some(client.id))?,
        visit.list("Statement", "Nothing yet.", "statement", Some(client.id))?,
    ]);
    blocks.extend(overview::bill_blocks(&rating::running_bill(visit.db, client.id, visit.now)?));
    Page::new(client.name, blocks).reply()
}

/// A form about the client in the address, who is named in its title.
pub fn form_about(visit: &mut Visit<'_>, doing: &str, button: &str) -> Result<Form> {
    Ok(Form::new(format!("{doing} {}", visit.client()?.name), button))
}

/// Runs an action on the client in the address, and goes back to their page.
pub fn change<A: Action>(visit: &mut Visit<'_>, action: impl FnOnce(ClientRef) -> A) -> Result<Reply> {
    visit.perform(action(visit.client_ref()?))?;
    visit.done(format!("/admin/clients/{}", visit.client_id()?))
}

pub const CREATE: FormPage = (
    |visit| {
        let form = detail_fields(
            visit,
            Form::new("Add a client", "Add").field("email", "Email", Kind::Email),
            None,
        )?;
        Ok(form
            .choice("cycle", "Billing cycle", Cycle::VARIANTS)
            .checkbox("invite", "Mail them a link to choose a password"))
    },
    |visit| {
        let client = visit.perform(AddClient {
            email: visit.parsed("email")?,
            name: visit.parsed("name")?,
            country: visit.parsed("country")?,
            phone: visit.optional_parsed("phone")?,
            address: visit.optional_parsed("address")?,
            vat_id: visit.optional_parsed("vat_id")?,
            cycle: visit.optional_parsed("cycle")?,
            external_id: None,
            group: None,
            payment: None,
            credit_limit: None,
            invite: visit.is_ticked("invite"),
        })?;
        visit.done(format!("/admin/clients/{}", client.client_id))
    },
);

pub const EMAIL: FormPage = (
    |visit| {
        let explanation =
            format!("Their password stays, they are signed out, and {} is told.", visit.client()?.email);
        Ok(form_about(visit, "Change the email of", "Change it")?.explained(explanation).field(
            "email",
            "New email",
            Kind::Email,
        ))
    },
    |visit| {
        let email = visit.parsed("email")?;
        change(visit, |client| ChangeEmail { client, email })
    },
);

pub const INVITE: FormPage = (
    |visit| {
        Ok(form_about(visit, "Invite", "Send the link")?
            .explained("They are mailed a link to choose a password."))
    },
    |visit| change(visit, |client| InviteClient { client }),
);

pub const SUSPEND: FormPage = (
    |visit| {
        Ok(form_about(visit, "Suspend", "Suspend")?
            .reason()
            .hint("The client is told. Paying does not end this."))
    },
    |visit| {
        let reason = visit.parsed("reason")?;
        change(visit, |client| SuspendClient { client, reason })
    },
);

pub const RESUME: FormPage =
    (|visit| form_about(visit, "Resume", "Resume"), |visit| change(visit, |client| ResumeClient { client }));

pub const CHECK_VAT_ID: FormPage = (
    |visit| {
        let client_id = visit.client()?.id;
        let status = tax::status(visit.db, client_id, visit.now)?;
        let form = form_about(visit, "Check the VAT id of", "Record")?
            .hidden("vat_id", status.vat_id.as_deref().unwrap_or_default());
        let form = form.above(Block::facts([
            ("Their id", status.vat_id.unwrap_or("They have given none".into())),
            ("Their address", profile::of(visit.db, client_id)?.contact.address.unwrap_or_default()),
            ("The last check", status.vat_id_check.unwrap_or_default()),
        ]));
        let form = form.choice("state", "It is", &["valid", "invalid"]);
        let form = form.field("evidence", "How you checked it", Kind::Text);
        let earliest = tax::earliest_check(visit.db, client_id, visit.now)?;
        let offered = local_time::wall_time(visit.db, earliest)?.to_string();
        let form =
            form.time("from", "From when it counts").optional().value(offered.trim_end_matches(" 00:00:00"));
        Ok(form.hint("This date covers every period that is not invoiced yet. Periods that end before it are taxed as they are."))
    },
    |visit| {
        let (result, evidence) = (visit.parsed("state")?, visit.parsed("evidence")?);
        let from = visit.optional_parsed("from")?;
        // An id that they gave after the page was loaded is not the one that was checked.
        let vat_id = Some(visit.optional_parsed("vat_id")?.ok_or(refusal!(NoVatId))?);
        change(visit, |client| RecordVatCheck { client, result, evidence, vat_id, from })
    },
);

pub const GROUP: FormPage = (
    |visit| {
        let client_id = visit.client()?.id;
        let group = groups::of(visit.db, client_id, visit.now)?.unwrap_or_default();
        let form = form_about(visit, "The group of", "Save")?.field("group", "Group", Kind::Label);
        let form = form.optional().value(group).hint("Agreements can name it.");
        Ok(form.time("from", "From, if not now").optional())
    },
    |visit| {
        let (group, from) = (Some(visit.optional_parsed("group")?), visit.optional_parsed("from")?);
        change(visit, |client| ChangeClient { group, from, ..ChangeClient::of(client) })
    },
);

pub const PAYMENT: FormPage = (
    |visit| {
        let client_id = visit.client()?.id;
        let profile = profile::of(visit.db, client_id)?;
        let form = form_about(visit, "The credit of", "Save")?
            .choice("payment", "They are", PaymentTerms::VARIANTS)
            .value(profile.payment);
        let form = form.field("credit_limit", "Credit limit, if postpaid", AMOUNT_OR_ZERO).optional();
        Ok(form.value(profile.credit_limit.map(|limit| limit.to_string()).unwrap_or_default()))
    },
    |visit| {
        let (payment, credit_limit) =
            (Some(visit.parsed("payment")?), Some(visit.optional_parsed("credit_limit")?));
        change(visit, |client| ChangeClient { payment, credit_limit, ..ChangeClient::of(client) })
    },
);
