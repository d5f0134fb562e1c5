//! `tarifa amend` and `tarifa void`.

use clap::Subcommand;

use super::context::Context;
use crate::actions::payments::AmendOpeningBalance;
use crate::actions::services::{AmendBilledUntil, AmendCancellation, VoidCancellation, VoidResize};
use crate::actions::usage::{AmendSession, AmendTransfer, VoidEvent, VoidOutage, VoidSession, VoidTransfer};
use crate::values::error::Result;

#[derive(Subcommand)]
pub enum Amend {
    Session(AmendSession),
    Transfer(AmendTransfer),
    Cancellation(AmendCancellation),
    OpeningBalance(AmendOpeningBalance),
    BilledUntil(AmendBilledUntil),
}

impl Amend {
    pub fn run(self, context: &Context) -> Result<()> {
        match self {
            Self::Session(amend) => context.record(amend),
            Self::Transfer(amend) => context.record(amend),
            Self::Cancellation(amend) => context.record(amend),
            Self::OpeningBalance(amend) => {
                context.perform(amend).map(|new| println!("The balance is now {}.", new.balance))
            }
            Self::BilledUntil(amend) => context.record(amend),
        }
    }
}

#[derive(Subcommand)]
pub enum Void {
    Session(VoidSession),
    Transfer(VoidTransfer),
    Event(VoidEvent),
    Resize(VoidResize),
    Cancellation(VoidCancellation),
    Outage(VoidOutage),
}

impl Void {
    pub fn run(self, context: &Context) -> Result<()> {
        match self {
            Self::Session(void) => context.record(void),
            Self::Transfer(void) => context.record(void),
            Self::Event(void) => context.record(void),
            Self::Resize(void) => context.record(void),
            Self::Cancellation(void) => context.record(void),
            Self::Outage(void) => context.record(void),
        }
    }
}
