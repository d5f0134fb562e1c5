use super::invoicing::InvoicingChange;
use super::{changed, check_vat_id};
use crate::actions::prelude::*;
use crate::domain::clients::address::{self, AddressChange};
use crate::domain::clients::directory::{self, ClientDetails};
use crate::domain::clients::invoicing::{self, MAX_PAYMENT_DAYS};
use crate::domain::clients::profile::{self, Contact};
use crate::domain::clients::{groups, tax};
use crate::values::clock::Instant;
use crate::values::ids::ClientId;
use crate::values::kinds::{EInvoice, PaymentTerms};
use crate::values::language::Language;
use crate::workflows::credit_watch;

/// Change a client's details
///
/// What is left out stays as it is, and so do invoices that are already issued. A null, or a flag with no value,
/// clears any detail that a client can do without.
#[derive(Args, Deserialize, Validate, ToSchema)]
#[serde(deny_unknown_fields)]
#[schema(as = ClientChange)]
pub struct ChangeClient {
    pub client: ClientRef,
    #[arg(long)]
    #[validate(length(max = 254))]
    pub name: Option<Text>,
    #[arg(long)]
    #[serde(default, deserialize_with = "nullable")]
    #[validate(length(max = 254))]
    pub phone: Option<Option<Text>>,
    /// The whole address as free text, in place of a street, postcode and city
    #[arg(long)]
    #[serde(default, deserialize_with = "nullable")]
    #[validate(length(max = 1000))]
    pub address: Option<Option<Text>>,
    #[arg(long)]
    #[serde(default, deserialize_with = "nullable")]
    #[validate(length(max = 1000))]
    pub street: Option<Option<Text>>,
    #[arg(long)]
    #[serde(default, deserialize_with = "nullable")]
    #[validate(length(max = 254))]
    pub postcode: Option<Option<Text>>,
    #[arg(long)]
    #[serde(default, deserialize_with = "nullable")]
    #[validate(length(max = 254))]
    pub city: Option<Option<Text>>,
    #[arg(long)]
    #[validate(length(max = 254))]
    pub country: Option<Text>,
    #[arg(long)]
    #[serde(default, deserialize_with = "nullable")]
    #[validate(length(max = 254))]
    pub vat_id: Option<Option<Text>>,
    /// Of their pages, mail and new invoices, such as `de`
    #[arg(long, value_name = "CODE")]
    #[serde(default, deserialize_with = "nullable")]
    pub language: Option<Option<Language>>,
    #[arg(long)]
    #[serde(default, deserialize_with = "nullable")]
    #[validate(length(max = 254))]
    pub external_id: Option<Option<Text>>,
    #[arg(long)]
    #[serde(default, deserialize_with = "nullable")]
    #[validate(length(max = 254))]
    pub group: Option<Option<Text>>,
    #[arg(long)]
    pub payment: Option<PaymentTerms>,
    #[arg(long, value_name = "AMOUNT")]
    #[serde(default, deserialize_with = "nullable")]
    #[validate(custom(function = not_negative))]
    pub credit_limit: Option<Option<Number>>,
    /// From an invoice's date until it is due. The seller's, unless set
    #[arg(long, value_name = "DAYS")]
    #[serde(default, deserialize_with = "nullable")]
    #[validate(range(min = 0, max = MAX_PAYMENT_DAYS))]
    pub payment_days: Option<Option<i32>>,
    /// What they want on each invoice, such as an order number or a Leitweg-ID
    #[arg(long)]
    #[serde(default, deserialize_with = "nullable")]
    #[validate(length(max = 254))]
    pub buyer_reference: Option<Option<Text>>,
    /// The XML that their mail carries. It is refused while a detail that it needs is missing
    #[arg(long)]
    pub e_invoice: Option<EInvoice>,
    /// Their Peppol address, such as 0204:991-12345-67, where it is not their VAT id
    #[arg(long)]
    #[serde(default, deserialize_with = "nullable")]
    #[validate(length(max = 254))]
    pub peppol_id: Option<Option<Text>>,
    /// Who gets their invoices, besides their users. Up to 10, in place of those that they had
    #[arg(long, value_name = "EMAIL,…", num_args = 0..=1, value_delimiter = ',')]
    pub invoice_emails: Option<Vec<Text>>,
    /// When a new country, VAT id or group takes effect. Now, unless given
    #[arg(long, value_name = "TIME")]
    pub from: Option<Moment>,
}

impl Action for ChangeClient {
    type Output = ClientDetails;
    const NEEDS: Permission = Permission::BillingOrStaff;

    fn run(self, context: &mut Context<'_>) -> Result<ClientDetails> {
        let client_id = context.client_to_change(&self.client)?;
        let from = context.effective_time("from", self.from)?;
        self.change_contact(context, client_id)?;
        self.change_tax_status(context, client_id, from)?;
        self.change_terms(context, client_id, from)?;
        let choices = InvoicingChange {
            payment_days: self.payment_days,
            buyer_reference: self.buyer_reference,
            e_invoice: self.e_invoice,
            peppol_id: self.peppol_id,
            invoice_emails: self.invoice_emails,
        };
        choices.apply(context, client_id)?;
        invoicing::require_details(context.db, Some(client_id), from.max(context.now))?;
        directory::details(context.db, client_id, context.now)
    }
}

impl ChangeClient {
    /// A change that leaves everything as it is, for a caller to fill in some fields of.
    pub fn of(client: ClientRef) -> Self {
        Self {
            client,
            name: None,
            phone: None,
            address: None,
            street: None,
            postcode: None,
            city: None,
            country: None,
            vat_id: None,
            language: None,
            external_id: None,
            group: None,
            payment: None,
            credit_limit: None,
            payment_days: None,
            buyer_reference: None,
            e_invoice: None,
            peppol_id: None,
            invoice_emails: None,
            from: None,
        }
    }

    fn change_contact(&self, context: &mut Context<'_>, client_id: ClientId) -> Result<()> {
        let profile = profile::of(context.db, client_id)?;
        let before = profile.contact;
        let contact = Contact {
            name: self.name.clone().map_or(before.name.clone(), Into::into),
            phone: changed(&self.phone, &before.phone),
        };
        profile::set_contact(context.db, client_id, &contact)?;
        context.note_earlier("name", Some(before.name), Some(contact.name));
        context.note_earlier("phone", before.phone, contact.phone);

        let given = AddressChange {
            address: self.address.clone(),
            street: self.street.clone(),
            postcode: self.postcode.clone(),
            city: self.city.clone(),
        };
        address::change(context.db, client_id, &given)?;
        let after = profile::of(context.db, client_id)?.address;
        context.note_earlier("address", profile.address.whole, after.whole);

        if let Some(language) = self.language {
            profile::set_language(context.db, client_id, language)?;
            context.note_earlier("language", profile.language, language);
        }
        if let Some(external_id) = &self.external_id {
            context.require(Permission::AnyStaff)?;
            profile::set_external_id(context.db, client_id, external_id.as_deref())?;
            context.note_earlier("external_id", profile.external_id.as_deref(), external_id.as_deref());
        }
        Ok(())
    }

    fn change_tax_status(&self, context: &mut Context<'_>, client_id: ClientId, from: Instant) -> Result<()> {
        if self.country.is_none() && self.vat_id.is_none() {
            return Ok(());
        }
        let before = tax::status(context.db, client_id, from)?;
        let country = self.country.clone().map_or(before.country.clone(), Into::into);
        let vat_id = changed(&self.vat_id, &before.vat_id);
        check_vat_id(context, &country, vat_id.as_deref())?;
        let after = tax::change(context.db, client_id, from, |status| {
            (status.country, status.vat_id) = (country, vat_id)
        })?;
        context.note_earlier("country", Some(before.country), Some(after.country));
        context.note_earlier("vat_id", before.vat_id, after.vat_id);
        Ok(())
    }

    fn change_terms(&self, context: &mut Context<'_>, client_id: ClientId, from: Instant) -> Result<()> {
        if let Some(group) = &self.group {
            context.require(Permission::Accounts)?;
            let before = groups::of(context.db, client_id, from)?;
            groups::set(context.db, client_id, group.as_deref(), from)?;
            context.note_earlier("group", before.as_deref(), group.as_deref());
        }
        if self.payment.is_some() || self.credit_limit.is_some() {
            context.require(Permission::Accounts)?;
            let before = profile::of(context.db, client_id)?;
            let payment = self.payment.unwrap_or(before.payment);
            let limit = self.credit_limit.map_or(before.credit_limit, |limit| limit.map(|limit| limit.0));
            profile::set_payment(context.db, client_id, payment, limit)?;
            context.note_earlier("payment", Some(before.payment), Some(payment));
            context.note_earlier("credit_limit", before.credit_limit, limit);
            let setup = context.setup()?;
            credit_watch::review(context.db, setup, client_id, context.now)?;
        }
        Ok(())
    }
}
