//! `tarifa client`.

use clap::Subcommand;

use super::context::Context;
use super::users::print_personal_data;
use crate::actions::access::CreateSignInLink;
use crate::actions::clients::*;
use crate::actions::payments::OpenGatewayPage;
use crate::domain::clients::tax::TaxStatus;
use crate::values::error::Result;
use crate::values::input::{ClientRef, Number};
use crate::values::kinds::PaymentTerms;
use crate::values::moment::Moment;

#[derive(Subcommand)]
pub enum Client {
    Add(AddClient),
    Edit(ChangeClient),
    Email(ChangeEmail),
    Invite(InviteClient),
    SignInLink(CreateSignInLink),
    Tax(SetTaxStatus),
    CheckVat(RecordVatCheck),
    /// Move a client to a group, which agreements can name
    Group {
        client: ClientRef,
        /// The group, or "" for none
        name: String,
        /// Not before the end of the client's latest closed period [default: now]
        #[arg(long, value_name = "TIME")]
        from: Option<Moment>,
    },
    /// Make a client prepaid or postpaid
    Payment {
        client: ClientRef,
        payment: PaymentTerms,
        /// How far a postpaid client may go below 0 [default: no limit]
        #[arg(long, value_name = "AMOUNT")]
        credit_limit: Option<Number>,
    },
    Code(RedeemCode),
    Suspend(SuspendClient),
    Resume(ResumeClient),
    StopCharging(StopCharging),
    AllowCharging(AllowCharging),
    Link(OpenGatewayPage),
    Close(CloseAccount),
    Export(ExportPersonalData),
    Erase(EraseClient),
}

impl Client {
    pub fn run(self, context: &Context) -> Result<()> {
        let recorded = || "Recorded.".to_owned();
        let said = match self {
            Self::Add(add) => context.perform(add)?.id,
            Self::Edit(change) => context.perform(change).map(|_| recorded())?,
            Self::Email(change) => context.perform(change).map(|_| recorded())?,
            Self::Invite(invite) => {
                context.perform(invite).map(|()| "The job queue mails the link.".to_owned())?
            }
            Self::SignInLink(create) => context.perform(create)?.url,
            Self::Tax(set) => match context.perform(set)? {
                TaxStatus { country, vat_id: Some(id), vat_id_state, .. } => {
                    format!("Country {country}, VAT id {id} ({vat_id_state}).")
                }
                TaxStatus { country, .. } => format!("Country {country}, no VAT id."),
            },
            Self::CheckVat(check) => context.perform(check).map(|_| recorded())?,
            Self::Group { client, name, from } => {
                let change =
                    ChangeClient { group: Some(name.parse().ok()), from, ..ChangeClient::of(client) };
                context.perform(change).map(|_| recorded())?
            }
            Self::Payment { client, payment, credit_limit } => {
                let change = ChangeClient {
                    payment: Some(payment),
                    credit_limit: Some(credit_limit),
                    ..ChangeClient::of(client)
                };
                context.perform(change).map(|_| recorded())?
            }
            Self::Code(redeem) => context.perform(redeem).map(|_| recorded())?,
            Self::Suspend(suspend) => context.perform(suspend).map(|_| recorded())?,
            Self::Resume(resume) => context.perform(resume).map(|_| recorded())?,
            Self::StopCharging(stop) => context.perform(stop).map(|()| recorded())?,
            Self::AllowCharging(allow) => context.perform(allow).map(|()| recorded())?,
            Self::Link(open) => context.perform(open)?.url,
            Self::Close(close) => match context.perform(close)?.waits_for {
                Some(awaited) => format!("The services are cancelled. The account waits for {awaited}."),
                None => "The account is closed.".into(),
            },
            Self::Export(export) => return print_personal_data(context.perform(export)?),
            Self::Erase(erase) => {
                format!("Erased. The books now call this client {}.", context.perform(erase)?.email)
            }
        };
        println!("{said}");
        Ok(())
    }
}
