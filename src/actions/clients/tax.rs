use crate::actions::prelude::*;
use crate::domain::clients::directory::{self, ClientDetails};
use crate::domain::clients::invoicing;
use crate::domain::clients::tax::{self, TaxStatus};
use crate::values::kinds::{VatCheck, VatIdState};

/// Record a check of the client's VAT id. Reverse charge needs a valid one
#[derive(Args, Deserialize, Validate, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct RecordVatCheck {
    pub client: ClientRef,
    pub result: VatCheck,
    /// Who checked it, and how
    #[arg(long, value_name = "TEXT")]
    #[validate(length(max = 1000))]
    pub evidence: Text,
    /// The id that was checked. If they have another by now, nothing is recorded
    #[arg(long)]
    pub vat_id: Option<Text>,
    /// From when it counts. Unless given, it covers every period that is not invoiced yet
    #[arg(long, value_name = "TIME")]
    pub from: Option<Moment>,
}

impl Action for RecordVatCheck {
    type Output = ClientDetails;
    const NEEDS: Permission = Permission::Accounts;

    fn run(self, context: &mut Context<'_>) -> Result<ClientDetails> {
        let (client_id, now) = (context.client_to_change(&self.client)?, context.now);
        let before = tax::status(context.db, client_id, now)?;
        if self.vat_id.is_some() && before.vat_id.as_deref() != self.vat_id.as_deref() {
            refuse!(VatIdChanged);
        }
        let from = match context.optional_instant("from", self.from)? {
            Some(from) => from,
            None => tax::earliest_check(context.db, client_id, now)?,
        };
        tax::record_check(context.db, client_id, (self.result.into(), &self.evidence), from, now)?;
        context.note_earlier("vat_id_state", Some(before.vat_id_state), Some(self.result.into()));
        directory::details(context.db, client_id, now)
    }
}

/// Change a client's country or VAT status from a date, or record a check of their VAT id
#[derive(Args, Validate)]
pub struct SetTaxStatus {
    client: ClientRef,
    /// When the change takes effect; not before the end of the client's latest closed period [default: now]
    #[arg(long, value_name = "TIME")]
    from: Option<Moment>,
    /// A two-letter ISO 3166 code, or the country's English name
    #[arg(long)]
    country: Option<Text>,
    /// The VAT id, or "" for none
    #[arg(long)]
    #[validate(length(max = 254))]
    vat_id: Option<String>,
    /// What a check of the VAT id found. Reverse charge needs `valid`
    #[arg(long, requires = "evidence")]
    checked: Option<VatCheck>,
    /// Who checked it, and how
    #[arg(long, value_name = "TEXT", requires = "checked")]
    #[validate(length(max = 1000))]
    evidence: Option<Text>,
}

impl Action for SetTaxStatus {
    type Output = TaxStatus;
    const NEEDS: Permission = Permission::Accounts;

    fn run(self, context: &mut Context<'_>) -> Result<TaxStatus> {
        let client_id = context.client_to_change(&self.client)?;
        let from = context.effective_time("from", self.from)?;
        let status = tax::change(context.db, client_id, from, |status| {
            if let Some(country) = self.country {
                status.country = country.into();
            }
            if let Some(vat_id) = &self.vat_id {
                status.vat_id = Some(vat_id.trim().to_owned()).filter(|vat_id| !vat_id.is_empty());
            }
            if let Some(result) = self.checked {
                status.vat_id_state = VatIdState::from(result);
                status.vat_id_check = self.evidence.map(Into::into);
            }
        })?;
        invoicing::require_details(context.db, Some(client_id), from.max(context.now)).map(|()| status)
    }
}
