//! Where a client's money stands, which their overview, their billing page and staff all show.

use chrono::NaiveDateTime;

use super::prelude::*;
use crate::db::local_time;
use crate::domain::clients::profile::{self, Profile};
use crate::domain::credit::{self, Position};
use crate::domain::pages::account::{self, CardPayment};
use crate::domain::payments::cards::{self, CreditCard};
use crate::domain::payments::debits;
use crate::domain::payments::mandates::{self, Mandate};
use crate::domain::{ledger, services};
use crate::values::bank_account::last_four;
use crate::web::ui::{Ui, capitalised};

pub struct Funds {
    pub profile: Profile,
    /// Positive where they have credit.
    pub balance: Decimal,
    /// Only for a client who can run out, and only where it can be worked out.
    pub position: Option<Position>,
    pub has_many_services: bool,
    /// When their credit runs out. None if that is over 90 days away, or if they have many services, since
    /// finding it works out their bill 14 times.
    pub lasts_until: Option<NaiveDateTime>,
    /// The card that is charged automatically.
    pub card: Option<CreditCard>,
    /// The mandate under which their invoices are collected by direct debit.
    pub mandate: Option<Mandate>,
    /// What direct debits are collecting, or will.
    pub debited: Decimal,
}

impl Funds {
    pub fn of(visit: &mut Visit<'_>, client_id: ClientId) -> Result<Self> {
        let profile = profile::of(visit.db, client_id)?;
        let position =
            if profile.is_limited() { credit::find(visit.db, client_id, visit.now)? } else { None };
        let has_many_services = services::are_many(visit.db, client_id, visit.now)?;
        let runs_out_at = if position.is_some() && !has_many_services {
            credit::lasts_until(visit.db, client_id, visit.now)?
        } else {
            None
        };
        Ok(Self {
            profile,
            balance: ledger::balance(visit.db, client_id)?,
            position,
            has_many_services,
            lasts_until: runs_out_at.map(|at| local_time::wall_time(visit.db, at)).transpose()?,
            card: charged_card(visit, client_id)?,
            mandate: mandates::usable(visit.db, client_id)?,
            debited: debits::collecting(visit.db, client_id, visit.now)?,
        })
    }

    pub fn has_run_out(&self) -> bool {
        self.position.as_ref().is_some_and(|position| position.left() < Decimal::ZERO)
    }

    pub fn owes(&self) -> bool {
        self.balance < Decimal::ZERO
    }

    /// What they owe, and no direct debit will bring.
    pub fn left_to_pay(&self) -> Decimal {
        (-self.balance - self.debited).max(Decimal::ZERO)
    }
}

pub fn charged_card(visit: &mut Visit<'_>, client_id: ClientId) -> Result<Option<CreditCard>> {
    Ok(cards::charged_automatically(visit.db, client_id)?.filter(|_| visit.ui.takes_cards))
}

/// The last charge of the stored card, where it failed and something is still owed.
pub fn failed_charge(visit: &mut Visit<'_>, client_id: ClientId) -> Result<Option<CardPayment>> {
    if !visit.may(Permission::BillingOrStaff) {
        return Ok(None);
    }
    let last = account::last_card_payment(visit.db, client_id, false)?;
    match last.filter(|payment| ["failed", "needs_client"].contains(&&*payment.state)) {
        Some(failed) if ledger::balance(visit.db, client_id)? < Decimal::ZERO => Ok(Some(failed)),
        _ => Ok(None),
    }
}

impl Ui {
    pub fn debited_account(&self, mandate: &Mandate) -> String {
        self.say("debited-account").with("account", last_four(&mandate.iban)).to_string()
    }

    pub fn card(&self, card: &CreditCard) -> String {
        self.say("card-ending")
            .with("network", capitalised(&card.network))
            .with("card", &card.last_four)
            .to_string()
    }
}
