//! Where a client stands: balance, the running bill, and where it is heading.

use std::sync::Arc;

use rust_decimal::Decimal;

use crate::domain::clients::standing;
use crate::domain::ledger;
use crate::domain::rating::{self, RunningBill, costs};
use crate::values::money::grouped;
use crate::web::blocks::kit::*;
use crate::web::blocks::page::Figure;

const CHARTED_SERVICES: usize = 6;

pub fn account_warning(visit: &mut Visit<'_>, client_id: ClientId) -> Result<Option<Block>> {
    let obstacle = standing::obstacle(visit.db, client_id)?;
    Ok(obstacle.map(|obstacle| Block::Warning(sentence(&format!("{obstacle}.")))))
}

pub fn balance_figure(visit: &mut Visit<'_>, client_id: ClientId) -> Result<Figure> {
    let balance = ledger::balance(visit.db, client_id)?;
    let (label, note) = if balance < Decimal::ZERO {
        ("To pay", "On invoices already issued")
    } else {
        ("Credit", "Pays the next invoices")
    };
    Ok(figure(label, balance.abs(), &visit.currency()?, note))
}

pub fn bill_blocks(bill: &RunningBill) -> Vec<Block> {
    let known = |amount: Option<Decimal>| amount.as_ref().map_or("not yet known".into(), grouped);
    let totals = vec![
        ("Subtotal", grouped(&bill.totals.subtotal)),
        ("VAT", known(bill.totals.tax)),
        ("So far", known(bill.totals.total)),
    ];
    let faults = bill.faults.iter().map(|fault| Block::Warning(format!("Left out for now: {fault}")));
    faults.chain([Block::Bill(Arc::new(rating::grouped(&bill.lines)), totals)]).collect()
}

fn by_service(bill: &RunningBill) -> Vec<(String, Decimal)> {
    let mut sums = std::collections::BTreeMap::<String, Decimal>::new();
    for line in bill.lines.iter().filter(|line| !line.is_correction && line.service.is_some()) {
        *sums.entry(line.service.clone().unwrap_or_default()).or_default() += line.amount;
    }
    let mut sums: Vec<_> = sums.into_iter().collect();
    sums.sort_by_key(|(_, amount)| -*amount);
    if sums.len() > CHARTED_SERVICES {
        let rest = sums.drain(CHARTED_SERVICES - 1..).map(|(_, amount)| amount).sum();
        sums.push(("All others".into(), rest));
    }
    sums
}

pub fn show(visit: &mut Visit<'_>) -> Result<Reply> {
    let (client, currency) = (visit.client()?, visit.currency()?);
    let bill = rating::running_bill(visit.db, client.id, visit.now)?;
    let (forecast, is_vat_known) = costs::forecast(visit.db, client.id, visit.now)?;
    let vat = |is_known| if is_known { "with any VAT" } else { "without the VAT that is not known yet" };
    let figures = vec![
        super::credit::available_figure(visit, client.id)?
            .map_or_else(|| balance_figure(visit, client.id), Ok)?,
        figure(
            "This period so far",
            bill.totals.total.unwrap_or(bill.totals.subtotal),
            &currency,
            format!("Not yet invoiced, {}", vat(bill.totals.total.is_some())),
        ),
        figure(
            "Forecast",
            forecast,
            &currency,
            format!("At its end, if nothing starts, stops or is transferred; {}", vat(is_vat_known)),
        ),
    ];
    let by_day = costs::by_day(visit.db, client.id, visit.now)?;
    let mut blocks = Vec::from_iter(account_warning(visit, client.id)?);
    blocks.extend([
        Block::Figures(figures),
        Block::Charts(vec![
            chart("Cost by day, before VAT", true, by_day),
            chart("Cost by service, before VAT", false, by_service(&bill)),
        ]),
    ]);
    blocks.extend(bill_blocks(&bill));
    blocks.push(visit.list(
        "Invoices",
        "Your first invoice is issued when its period ends.",
        "client_invoices",
        Some(client.id),
    )?);
    Page::new(client.name, blocks).reply()
}
