//! Invoices, their files, and what lies behind each line.

use std::io::Write;
use std::sync::Arc;

use clap::ValueEnum;
use rust_decimal::Decimal;

use crate::db::local_time;
use crate::domain::invoices::files::{self, FileFormat};
use crate::domain::invoices::{self, Document, reissues};
use crate::domain::payments::arrears;
use crate::domain::{rating, services};
use crate::values::error::During;
use crate::values::input::InvoiceNumber;
use crate::values::moment::Moment;
use crate::values::{money, period};
use crate::web::blocks::kit::*;
use crate::web::blocks::services::policy_block;

pub fn list(visit: &mut Visit<'_>) -> Result<Reply> {
    let table = if visit.is_staff() {
        visit.list("Invoices", "None yet. Close a period to issue some.", "invoices", None)?
    } else {
        visit.list(
            "Invoices",
            "Your first invoice is issued when its period ends.",
            "client_invoices",
            Some(visit.client_id()?),
        )?
    };
    let may_close = visit.is_staff() && visit.may(Permission::Accounts);
    Page::new("Invoices", vec![actions([(may_close, link("Close a period", "/admin/close"))]), table]).reply()
}

/// The invoice in the address, and its client.
pub fn named(visit: &mut Visit<'_>) -> Result<(ClientId, Document)> {
    let number = visit.segment(2);
    let client_id = visit.actor.reach(invoices::owner(visit.db, number), |client_id| *client_id)?;
    Ok((client_id, invoices::document(visit.db, client_id, number)?))
}

pub fn named_number(visit: &Visit<'_>) -> Result<InvoiceNumber> {
    visit.id(2)
}

pub fn show(visit: &mut Visit<'_>) -> Result<Reply> {
    let (client_id, document) = named(visit)?;
    let invoice = &document.invoice;
    let due = arrears::open_invoices(visit.db, client_id)?
        .into_iter()
        .find(|(number, _)| *number == invoice.number);
    let due = due.map_or(Decimal::new(0, invoice.total.scale()), |(_, due)| due);
    let state = visit.rows("invoices", |all| all.equal("_number", &invoice.number))?;

    let here = visit.invoice_address(&invoice.number);
    let replacement = reissues::replacement_of(visit.db, client_id, &invoice.number)?;
    let stands = !invoice.is_credit_note() && replacement.is_none();
    let may_adjust = visit.is_staff() && visit.may(Permission::Accounts) && stands;
    let may_pay = !visit.is_staff() && visit.setup.gateway.is_some();
    let is_ours = !invoice.is_carried_over;
    let offered = actions([
        (may_pay && !due.is_zero(), link("Pay now", "/account/billing/pay")),
        (true, link("PDF", format!("{here}/pdf"))),
        (document.seller.is_some() && is_ours, link("XML", format!("{here}/ubl"))),
        (true, link("JSON", format!("{here}/json"))),
        (is_ours, link("Evidence", format!("{here}/evidence"))),
        (is_ours && !visit.is_staff(), link("Compare with your records", format!("{here}/compare"))),
        (visit.is_staff(), link("Client", format!("/admin/clients/{client_id}"))),
        (may_adjust && is_ours, link("Credit", format!("{here}/credit"))),
        (may_adjust && is_ours, link("Reissue", format!("{here}/reissue"))),
        (visit.is_staff(), link("Send again", format!("{here}/send"))),
        (may_adjust && !due.is_zero(), link("Write off", format!("{here}/write-off"))),
    ]);
    let figures = Block::Figures(vec![
        figure("Total", invoice.total, &invoice.currency, "With any VAT"),
        figure("Left to pay", due, &invoice.currency, sentence(state.text(0, "state"))),
    ]);
    let (title, groups) =
        (format!("{} {}", invoice.title(), invoice.number), rating::grouped(&document.lines));
    let disputes = visit.listing("disputes")?.equal("_number", &invoice.number);
    let mut blocks = vec![offered, figures];
    if let Some(number) = replacement {
        blocks.push(Block::Warning(format!("This invoice is cancelled. {number} replaces it.")));
        blocks.push(Block::Actions(vec![link(&format!("Open {number}"), visit.invoice_address(&number))]));
    }
    blocks.extend(visit.table("Disputes", "", disputes)?.unless_empty());
    blocks.push(Block::Invoice(Arc::new(document), Arc::new(groups)));
    Page::new(title, blocks).reply()
}

pub fn file(visit: &mut Visit<'_>) -> Result<Reply> {
    let (client_id, _) = named(visit)?;
    let (number, format) =
        (visit.segment(2), FileFormat::from_str(visit.segment(3), false).map_err(|_| not_found())?);
    let content = files::file(visit.db, client_id, number, format)?;
    visit.download(format!("{number}.{}", format.extension()), |_, file| {
        file.write_all(&content).during("cannot prepare the download")
    })
}

/// The line in the address, after its client and its position.
pub fn named_line(visit: &mut Visit<'_>) -> Result<(ClientId, i32, rating::Line)> {
    let (client_id, document) = named(visit)?;
    let found =
        (1..).zip(document.lines).find(|(position, _)| visit.id(4).ok() == Some(i64::from(*position)));
    found.map(|(position, line)| (client_id, position, line)).ok_or_else(not_found)
}

pub fn line(visit: &mut Visit<'_>) -> Result<Reply> {
    let ((client_id, _, line), currency) = (named_line(visit)?, visit.currency()?);
    let back = link("Back to the invoice", visit.invoice_address(visit.segment(2)));
    let mut blocks = vec![
        actions([
            (true, back),
            (!visit.is_staff(), link("Contest it", format!("{}/dispute", visit.incoming.path))),
        ]),
        Block::facts(vec![
            ("Period", period::span(line.period_start, line.period_end)),
            ("Working", line.working.clone()),
            ("Amount", format!("{} {currency}", money::grouped(&line.amount))),
        ]),
    ];
    let Some(name) = line.service.as_deref() else { return Page::short(line.description, blocks).reply() };
    let service = services::find(visit.db, name)?;
    let starts_at = local_time::resolve(visit.db, Moment::Date(line.period_start))?;
    let ends_at = local_time::resolve(visit.db, Moment::Date(line.period_end))?;

    let usage = match line.kind.as_str() {
        "compute" | "startup" => Some(("Sessions, as known today", "sessions")),
        "writes" | "overage" => Some(("Transfers, as known today", "transfers")),
        "plan" | "storage" | "regional_fee" | "service_class" | "sla_credit" => None,
        _ => Some(("Events, as known today", "events")),
    };
    for (title, view) in usage.into_iter().chain([("Rates in the period", "service_prices")]) {
        let own = visit.listing(view)?.equal("_client", client_id).equal("_service", service.service_id);
        let own = if view == "events" { own.equal("_type", &line.kind) } else { own };
        blocks.push(visit.table(
            title,
            "None.",
            own.filter("_from", "<", ends_at).filter("_until", ">=", starts_at),
        )?);
    }
    let policies = rating::policies::of_service(visit.db, service, starts_at..ends_at)?;
    blocks.extend(policies.into_iter().filter(|policy| policy.meter == line.kind).map(policy_block));
    Page::new(format!("{name}: {}", line.description), blocks).reply()
}

/// Of the invoice in the page's own address.
pub fn invoice_address(visit: &Visit<'_>) -> String {
    visit.invoice_address(visit.segment(2))
}
