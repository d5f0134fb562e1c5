use super::check_vat_id;
use super::invoicing::InvoicingChange;
use crate::actions::Actor;
use crate::actions::prelude::*;
use crate::domain::access::links;
use crate::domain::clients::address::AddressChange;
use crate::domain::clients::directory::{self, ClientDetails};
use crate::domain::clients::groups;
use crate::domain::clients::invoicing::{self, MAX_PAYMENT_DAYS};
use crate::domain::clients::profile::{self, Contact, NewClient, NewContact};
use crate::values::kinds::{Cycle, EInvoice, PaymentTerms};
use crate::values::language::Language;

/// Add a client
#[derive(Args, Deserialize, Validate, ToSchema)]
#[serde(deny_unknown_fields)]
#[schema(as = NewClient)]
pub struct AddClient {
    #[validate(custom(function = deliverable))]
    #[schema(value_type = String, format = Email)]
    pub email: Text,
    /// As invoices show it
    #[arg(long)]
    #[validate(length(max = 254))]
    pub name: Text,
    /// A two-letter ISO 3166 code, or the country's English name
    #[arg(long)]
    #[validate(length(max = 254))]
    #[schema(value_type = String, example = "PT")]
    pub country: Text,
    #[arg(long)]
    #[validate(length(max = 254))]
    pub phone: Option<Text>,
    /// The whole address as free text, in place of a street, postcode and city
    #[arg(long)]
    #[validate(length(max = 1000))]
    pub address: Option<Text>,
    #[arg(long)]
    #[validate(length(max = 1000))]
    pub street: Option<Text>,
    #[arg(long)]
    #[validate(length(max = 254))]
    pub postcode: Option<Text>,
    #[arg(long)]
    #[validate(length(max = 254))]
    pub city: Option<Text>,
    #[arg(long)]
    #[validate(length(max = 254))]
    pub vat_id: Option<Text>,
    /// What your other systems call them. No two clients share one
    #[arg(long)]
    #[validate(length(max = 254))]
    pub external_id: Option<Text>,
    /// Of their pages, mail and new invoices, such as `de`. Yours, unless given
    #[arg(long, value_name = "CODE")]
    pub language: Option<Language>,
    /// Calendar, unless given
    #[arg(long)]
    pub cycle: Option<Cycle>,
    /// Agreements can name it
    #[arg(long)]
    #[validate(length(max = 254))]
    pub group: Option<Text>,
    /// Postpaid, unless given
    #[arg(long)]
    pub payment: Option<PaymentTerms>,
    /// How far a postpaid client may go below 0. Without it, they have no limit
    #[arg(long, value_name = "AMOUNT")]
    #[validate(custom(function = not_negative))]
    pub credit_limit: Option<Number>,
    /// From an invoice's date until it is due. The seller's, unless given
    #[arg(long, value_name = "DAYS")]
    #[validate(range(min = 0, max = MAX_PAYMENT_DAYS))]
    pub payment_days: Option<i32>,
    /// What they want on each invoice, such as an order number or a Leitweg-ID
    #[arg(long)]
    #[validate(length(max = 254))]
    pub buyer_reference: Option<Text>,
    /// The XML that their mail carries. Plain UBL, unless given
    #[arg(long)]
    pub e_invoice: Option<EInvoice>,
    /// Their Peppol address, such as 0204:991-12345-67, where it is not their VAT id
    #[arg(long)]
    #[validate(length(max = 254))]
    pub peppol_id: Option<Text>,
    /// Who gets their invoices, besides their users. Up to 10
    #[arg(long, value_name = "EMAIL,…", value_delimiter = ',')]
    pub invoice_emails: Option<Vec<Text>>,
    /// Mail them a link to choose a password
    #[arg(long)]
    #[serde(default)]
    pub invite: bool,
}

impl Action for AddClient {
    type Output = ClientDetails;
    const NEEDS: Permission = Permission::AddClients;

    fn run(self, context: &mut Context<'_>) -> Result<ClientDetails> {
        // A storefront's key may choose the payment terms: postpaid is the default, and prepaid gives nothing away.
        let sets_payment = self.payment.is_some() && !matches!(context.actor, Actor::Key { .. });
        if sets_payment || self.group.is_some() || self.credit_limit.is_some() {
            context.require(Permission::Accounts)?;
        }
        check_vat_id(context, &self.country, self.vat_id.as_deref())?;

        let new = NewClient {
            contact: NewContact {
                person: Contact { name: self.name.into(), phone: self.phone.map(Into::into) },
                address: AddressChange {
                    address: self.address.map(Some),
                    street: self.street.map(Some),
                    postcode: self.postcode.map(Some),
                    city: self.city.map(Some),
                },
            },
            country: self.country.into(),
            vat_id: self.vat_id.map(Into::into),
            cycle: self.cycle.unwrap_or_default(),
            needs_card: false,
            language: self.language,
            accepted_terms: None,
        };
        let client_id = profile::create(context.db, &self.email, &new)?;
        context.about(client_id);
        profile::set_external_id(context.db, client_id, self.external_id.as_deref())?;
        let limit = self.credit_limit.map(|limit| limit.0);
        profile::set_payment(context.db, client_id, self.payment.unwrap_or_default(), limit)?;
        if let Some(group) = &self.group {
            groups::set_first(context.db, client_id, group)?;
        }
        let choices = InvoicingChange {
            payment_days: self.payment_days.map(Some),
            buyer_reference: Some(self.buyer_reference),
            e_invoice: self.e_invoice,
            peppol_id: Some(self.peppol_id),
            invoice_emails: self.invoice_emails,
        };
        choices.apply(context, client_id)?;
        // A new client has no earlier values for the audit line to keep.
        context.line.earlier = None;
        invoicing::require_details(context.db, Some(client_id), context.now)?;
        if self.invite {
            links::invite(context.db, &self.email)?;
        }
        directory::details(context.db, client_id, context.now)
    }
}
