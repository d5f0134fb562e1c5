//! What a client can still spend, and their alerts, budget and automatic top-up.

use rust_decimal::Decimal;

use super::overview::balance_figure;
use crate::actions::clients::SetCreditAlerts;
use crate::db::local_time;
use crate::domain::clients::profile;
use crate::domain::credit;
use crate::domain::credit::watches::{self};
use crate::values::input::{AMOUNT, AMOUNT_OR_ZERO};
use crate::values::{money, period};
use crate::web::blocks::kit::*;
use crate::web::blocks::page::Figure;

/// None for a client who cannot run out.
pub fn available_figure(visit: &mut Visit<'_>, client_id: ClientId) -> Result<Option<Figure>> {
    let profile = profile::of(visit.db, client_id)?;
    if !profile.is_limited() {
        return Ok(None);
    }
    let Some(position) = credit::find(visit.db, client_id, visit.now)? else { return Ok(None) };
    let note = match credit::lasts_until(visit.db, client_id, visit.now)? {
        _ if position.left() < Decimal::ZERO => "Your credit has run out".into(),
        None => "At this rate your credit lasts over 90 days".into(),
        Some(at) => format!(
            "At this rate your credit lasts until {}",
            period::time(local_time::wall_time(visit.db, at)?)
        ),
    };
    let limit =
        profile.credit_limit.map(|limit| format!("; it includes a limit of {}", money::grouped(&limit)));
    Ok(Some(figure("Available", position.available, &visit.currency()?, note + &limit.unwrap_or_default())))
}

pub fn blocks(visit: &mut Visit<'_>, client_id: ClientId) -> Result<Vec<Block>> {
    let figures = [available_figure(visit, client_id)?, Some(balance_figure(visit, client_id)?)];
    let mut blocks = vec![Block::Figures(figures.into_iter().flatten().collect())];
    blocks.extend(visit.list("Set aside", "", "holds", Some(client_id))?.unless_empty());
    blocks.extend(visit.list("Grants, which are spent first", "", "grants", Some(client_id))?.unless_empty());
    Ok(blocks)
}

pub const ALERTS: FormPage = (
    |visit| {
        let (alerts, _) = watches::of(visit.db, visit.client_id()?)?;
        let amounts = [
            ("monthly_budget", "Mail me when a period has cost", AMOUNT, alerts.monthly_budget),
            ("alert_below", "Mail me when my credit is below", AMOUNT, alerts.alert_below),
            ("top_up_below", "Top up from my card when it is below", AMOUNT_OR_ZERO, alerts.top_up_below),
            ("top_up_amount", "Top up by", AMOUNT, alerts.top_up_amount),
        ];
        let form =
            Form::new("Alerts and top-ups", "Save").explained(format!("In {}, with VAT.", visit.currency()?));
        let offered = amounts.into_iter().take(if visit.setup.gateway.is_some() { 4 } else { 2 });
        Ok(offered.fold(form, |form, (name, label, kind, value)| {
            form.field(name, label, kind)
                .optional()
                .value(value.map(|amount| amount.to_string()).unwrap_or_default())
        }))
    },
    |visit| {
        visit.perform(SetCreditAlerts {
            client: visit.client_ref()?,
            alert_below: visit.optional_parsed("alert_below")?,
            monthly_budget: visit.optional_parsed("monthly_budget")?,
            top_up_below: visit.optional_parsed("top_up_below")?,
            top_up_amount: visit.optional_parsed("top_up_amount")?,
        })?;
        visit.done("/account/billing")
    },
);
