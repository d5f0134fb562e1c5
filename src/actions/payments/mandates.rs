use chrono::NaiveDate;
use serde_json::json;
use validator::ValidationError;

use crate::actions::prelude::*;
use crate::db::task::Notice;
use crate::db::{local_time, queue};
use crate::domain::clients::standing;
use crate::domain::payments::mandates::{self, Mandate};
use crate::values::bank_account::{iban_to_debit, mandate_reference};
use crate::values::input::{coded, fits};
use crate::values::kinds::Standing;
use crate::values::tabular::Kind;

/// Store a client's mandate for SEPA direct debit, and mail them its reference. It replaces any earlier one
#[derive(Args, Deserialize, Validate, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct GiveMandate {
    pub client: ClientRef,
    #[arg(long)]
    #[validate(custom(function = is_iban))]
    pub iban: Text,
    /// Whose account it is [default: the client's name]
    #[arg(long, value_name = "NAME")]
    #[validate(length(max = 254))]
    pub holder: Option<Text>,
    /// That of a mandate on paper [default: a new one]
    #[arg(long)]
    #[validate(custom(function = is_reference))]
    pub reference: Option<Text>,
    /// [default: today]
    #[arg(long, value_name = "DATE")]
    pub signed_on: Option<NaiveDate>,
}

fn is_iban(iban: &Text) -> Result<(), ValidationError> {
    fits(Kind::Parsed(iban_to_debit), iban).map_err(coded("iban"))
}

fn is_reference(reference: &Text) -> Result<(), ValidationError> {
    fits(Kind::Parsed(mandate_reference), reference)
}

impl Action for GiveMandate {
    type Output = Mandate;
    const NEEDS: Permission = Permission::BillingOrAccounts;

    fn run(self, context: &mut Context<'_>) -> Result<Mandate> {
        let client_id = context.client_to_change(&self.client)?;
        let today = local_time::date(context.db, context.now)?;
        let signed_on = self.signed_on.unwrap_or(today);
        if context.is_client() && (self.reference.is_some() || self.signed_on.is_some()) {
            return Err(Error::invalid("reference", Refusal::OnlyForProvider));
        } else if signed_on > today {
            return Err(Error::invalid("signed_on", Refusal::InTheFuture));
        } else if standing::of(context.db, client_id)? == Standing::Closed {
            refuse!(AccountClosed);
        } else if mandates::creditor(context.db, context.now)?.is_none() {
            refuse!(NoCreditor);
        }
        let reference = match self.reference {
            Some(given) => given.into(),
            None => mandates::new_reference(context.db, client_id, today)?,
        };
        let row = json!({
            "client": client_id.public(),
            "reference": reference,
            "iban": iban_to_debit(&self.iban).map_err(|cause| Error::unreadable("iban", cause))?,
            "holder": self.holder,
            "signed_on": context.instant("signed_on", Moment::Date(signed_on))?,
        });
        let is_new = mandates::IMPORT.load_row(context.db, row, context.now)?.added > 0;
        let Some(mandate) =
            mandates::current(context.db, client_id)?.filter(|own| own.reference == reference)
        else {
            return Err(Error::unreadable(
                "reference",
                "this mandate has ended, or the client has signed a later one",
            ));
        };
        if is_new {
            queue::mail(context.db, client_id, Notice::MandateGiven { reference })?;
        }
        Ok(mandate)
    }
}

/// End a client's mandate. Debits that are in a file already go ahead
#[derive(Args, Deserialize, Validate, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct EndMandate {
    pub client: ClientRef,
}

impl Action for EndMandate {
    type Output = ();
    const NEEDS: Permission = Permission::BillingOrAccounts;

    fn run(self, context: &mut Context<'_>) -> Result<()> {
        let client_id = context.client_to_change(&self.client)?;
        let reason = if context.is_client() { "the client ended it" } else { "staff ended it" };
        if mandates::end(context.db, client_id, reason)? { Ok(()) } else { Err(refusal!(NoMandate)) }
    }
}
