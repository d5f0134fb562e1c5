//! The setup checklist: what an installation still needs before it sends real invoices.
//!
//! Each step is judged afresh from the catalog and the settings, so it can never be ticked off by mistake.

use diesel::PgConnection;

use super::Setup;
use crate::db::local_time;
use crate::domain::catalog::seller_detail;
use crate::domain::checklist::{self, Mark};
use crate::outside::mailer::Mailer;
use crate::values::clock::Instant;
use crate::values::error::Result;
use crate::values::kinds::ChecklistStep;

pub struct Item {
    pub step: ChecklistStep,
    pub state: State,
    /// What is missing and how to supply it, or else what is in place.
    pub detail: String,
}

#[derive(Clone, Copy, PartialEq, strum::Display)]
#[strum(serialize_all = "snake_case")]
pub enum State {
    Open,
    Skipped,
    Done,
}

enum Finding {
    Missing(String),
    InPlace(String),
}

use Finding::{InPlace, Missing};

pub fn items(connection: &mut PgConnection, setup: &Setup) -> Result<Vec<Item>> {
    let marks = checklist::marks(connection)?;
    let is_mail_tested = marks.contains(&Mark::tested(ChecklistStep::Mail, &setup.digests.mail));
    let is_gateway_tested = marks.contains(&Mark::tested(ChecklistStep::Payment, &setup.digests.gateway));
    let findings = [
        (ChecklistStep::Seller, seller(connection, setup)?),
        (ChecklistStep::Vat, vat(connection)?),
        (ChecklistStep::Mail, mail(setup, is_mail_tested)),
        (ChecklistStep::Payment, payment(connection, setup, is_gateway_tested)?),
        (ChecklistStep::Closing, closing(setup)),
        (ChecklistStep::Backup, backup(connection)?),
    ];
    let item = |(step, finding)| match finding {
        InPlace(detail) => Item { step, state: State::Done, detail },
        Missing(detail) if marks.contains(&Mark::skipped(step)) => {
            Item { step, state: State::Skipped, detail }
        }
        Missing(detail) => Item { step, state: State::Open, detail },
    };
    Ok(findings.map(item).into())
}

/// A host may prepare for a first month that has not begun, so details that hold from a later date count too.
fn stated(connection: &mut PgConnection, key: &str) -> Result<Option<String>> {
    seller_detail(connection, key, Instant::MAX_UTC)
}

fn seller(connection: &mut PgConnection, setup: &Setup) -> Result<Finding> {
    let Some(name) = stated(connection, "name")? else {
        return Ok(Missing("Invoices must show your legal name and address.".into()));
    };
    Ok(if stated(connection, "address")?.or(stated(connection, "street")?).is_none() {
        Missing("Invoices must show your address, and the seller has none.".into())
    } else if stated(connection, "email")?.is_none() && setup.mail_from.is_none() {
        Missing("The seller has no email address to send invoices from.".into())
    } else {
        InPlace(format!("Invoices are issued by {name}."))
    })
}

fn vat(connection: &mut PgConnection) -> Result<Finding> {
    let home = stated(connection, "country")?.unwrap_or_default();
    Ok(if !checklist::has_vat_rate(connection, &home)? {
        Missing("The catalog has no VAT rate for your own country. Skip this if you charge no VAT.".into())
    } else if stated(connection, "vat_id")?.is_none() {
        Missing("An invoice that charges VAT must show your VAT id, and the seller has none.".into())
    } else {
        InPlace("The catalog has your VAT id and your own country’s rate.".into())
    })
}

fn mail(setup: &Setup, is_tested: bool) -> Finding {
    match setup.mailer {
        Mailer::Folder(_) => {
            Missing("Mail reaches nobody until you set `smtp_url` and restart Tarifa.".into())
        }
        Mailer::Smtp(_) if is_tested => InPlace("Your mail server has accepted a test mail.".into()),
        Mailer::Smtp(_) => Missing("A mail server is set up. Send a test mail through it.".into()),
    }
}

fn payment(connection: &mut PgConnection, setup: &Setup, is_tested: bool) -> Result<Finding> {
    let has_iban = stated(connection, "iban")?.is_some();
    Ok(match setup.gateway.as_ref().map(|gateway| gateway.source()) {
        None if has_iban => InPlace("Clients can pay by bank transfer.".into()),
        None => Missing("Give the seller an IBAN for bank transfers, or set `gateway` to take cards.".into()),
        Some(source) if !source.is_live => {
            Missing("The card gateway is in test mode, and moves no money.".into())
        }
        Some(_) if !is_tested => Missing("A card gateway is set up. Test that it accepts your key.".into()),
        Some(_) if has_iban => InPlace("Clients can pay by card or by bank transfer.".into()),
        Some(_) => InPlace("Clients can pay by card.".into()),
    })
}

fn closing(setup: &Setup) -> Finding {
    match &setup.auto_close {
        Some(schedule) => InPlace(format!(
            "Invoices are issued {} h after each billing period ends.",
            schedule.delay.num_hours()
        )),
        None => Missing(
            "Nothing is invoiced until a period is closed. Set `auto_close: on` and restart Tarifa, \
             or skip this to close each month yourself."
                .into(),
        ),
    }
}

fn backup(connection: &mut PgConnection) -> Result<Finding> {
    Ok(match checklist::last_backup(connection)? {
        Some(at) => InPlace(format!("The last backup was made on {}.", local_time::date(connection, at)?)),
        None => Missing(
            "No backup has been made. Run `tarifa backup FILE` every night; the Debian package has \
             `tarifa-backup.timer` for that."
                .into(),
        ),
    })
}
