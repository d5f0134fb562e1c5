//! Finding, creating, inviting and suspending clients.

use rust_decimal::Decimal;

use strum::VariantNames;

use crate::db::task::{Purpose, Task};
use crate::db::{local_time, queue};
use crate::domain::clients::profile::{self, NewClient};
use crate::domain::clients::{groups, standing, tax};
use crate::domain::payments::AMOUNT_OR_ZERO;
use crate::domain::{access, ledger, personal_data, rating};
use crate::values::kinds::{Cycle, PaymentTerms};
use crate::web::account::profile::{contact, country_and_vat_id, detail_fields};
use crate::web::account::{billing, credit, overview};
use crate::web::kit::*;
use crate::web::services::order_links;
use crate::web::table::query_string;
use crate::workflows::credit_watch;

pub fn list(visit: &mut Visit<'_>) -> Result<Reply> {
    let table = visit.list("Clients", "None yet. Add one, or import a file.", "clients", None)?;
    Page::new(
        "Clients",
        vec![actions([(visit.may(Rule::Support), link("Add a client", "/admin/clients/new"))]), table],
    )
    .reply()
}

pub fn show(visit: &mut Visit<'_>) -> Result<Reply> {
    let client = visit.client()?;
    let (profile, standing) = (profile::of(visit.db, client.id)?, standing::of(visit.db, client.id)?);
    let (here, is_support, is_accounts) =
        (&visit.incoming.path, visit.may(Rule::Support), visit.may(Rule::Accounts));
    let is_open = !standing::is_closing_or_closed(visit.db, client.id)?;
    let is_known = !personal_data::is_erased(visit.db, client.id)?;
    let offered = [
        (is_support && is_known, "Edit", "edit"),
        (is_support && is_known, "Invite", "invite"),
        (is_support && is_open && standing != Standing::Suspended, "Suspend", "suspend"),
        (is_support && standing == Standing::Suspended, "Resume", "resume"),
        (is_support && standing != Standing::Closed, "Close", "close"),
        (is_accounts, "Check VAT id", "vat"),
        (is_accounts, "Prepaid or limit", "payment-terms"),
        (is_accounts, "Group", "group"),
        (is_accounts, "Record a bank payment", "record-payment"),
        (is_accounts && standing != Standing::Closed, "Charge the card", "collect"),
        (is_accounts, "Grant credit", "grant"),
        (is_accounts, "One-off charge", "charge"),
        (visit.may(Rule::Admin), "Export personal data", "personal-data"),
        (visit.may(Rule::Admin) && standing == Standing::Closed && is_known, "Erase personal data", "erase"),
    ];
    let query = query_string([("reference", client.email.as_str())]);
    let refund = link("Record a refund by transfer", format!("/admin/payments/refund{query}"));
    let mut facts = vec![
        ("Email", client.email),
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
    blocks.extend([
        Block::facts(facts),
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

/// Changes the client in the address, and goes back to their page.
pub fn change(
    visit: &mut Visit<'_>,
    change: impl FnOnce(&mut Visit<'_>, ClientId) -> Result<()>,
) -> Result<Reply> {
    let client_id = visit.client()?.id;
    change(visit, client_id)?;
    visit.done(format!("/admin/clients/{client_id}"))
}

pub fn invite(visit: &mut Visit<'_>, email: &str) -> Result<()> {
    queue::add(visit.db, &Task::MailLink { email: email.into(), purpose: Purpose::Invitation })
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
        let (email, cycle) = (visit.text("email"), visit.parsed("cycle")?);
        let (country, vat_id) = country_and_vat_id(visit)?;
        let new = NewClient { contact: contact(visit), country, vat_id, cycle, needs_card: false };
        let client_id = access::find_or_add_user(visit.db, email)?.client();
        profile::create(visit.db, client_id, &new)?;
        if visit.optional("invite").is_some() {
            invite(visit, email)?;
        }
        visit.done(format!("/admin/clients/{client_id}"))
    },
);

pub const INVITE: FormPage = (
    |visit| {
        Ok(form_about(visit, "Invite", "Send the link")?
            .explained("They are mailed a link to choose a password."))
    },
    |visit| change(visit, |visit, _| visit.client().and_then(|client| invite(visit, &client.email))),
);

pub const SUSPEND: FormPage = (
    |visit| {
        Ok(form_about(visit, "Suspend", "Suspend")?
            .reason()
            .hint("The client is told. Paying does not end this."))
    },
    |visit| change(visit, |visit, client_id| standing::suspend(visit.db, client_id, visit.text("reason"))),
);

pub const RESUME: FormPage = (
    |visit| form_about(visit, "Resume", "Resume"),
    |visit| change(visit, |visit, client_id| standing::resume(visit.db, client_id)),
);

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
        change(visit, |visit, client_id| {
            if tax::status(visit.db, client_id, visit.now)?.vat_id != visit.optional("vat_id") {
                return Err(refusal!(VatIdChanged));
            }
            let from = match visit.instant("from")? {
                Some(from) => from,
                None => tax::earliest_check(visit.db, client_id, visit.now)?,
            };
            tax::record_check(
                visit.db,
                client_id,
                (visit.parsed("state")?, visit.text("evidence")),
                from,
                visit.now,
            )
        })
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
        change(visit, |visit, client_id| {
            let from = visit.instant("from")?.unwrap_or(visit.now);
            groups::set(visit.db, client_id, visit.optional("group").as_deref(), from)
        })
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
        change(visit, |visit, client_id| {
            profile::set_payment(
                visit.db,
                client_id,
                visit.parsed("payment")?,
                visit.optional_number("credit_limit")?,
            )?;
            credit_watch::review(visit.db, visit.setup, client_id, visit.now)
        })
    },
);
