use clap::{Args, Subcommand};
use diesel::{Connection, PgConnection};
use rust_decimal::Decimal;

use super::context::{Context, number_of, output, some_text};
use crate::domain::clients::{self, groups, profile, standing, tax};
use crate::domain::payments::{AMOUNT, AMOUNT_OR_ZERO};
use crate::domain::personal_data;
use crate::values::error::Result;
use crate::values::ids::ClientId;
use crate::values::kinds::{PaymentTerms, VatIdState};
use crate::values::moment::Moment;
use crate::workflows::{closing_accounts, hosted_pages};

#[derive(Subcommand)]
pub enum Client {
    Tax(Tax),
    /// Move a client to a group, which agreements can name
    Group {
        email: String,
        /// The group, or "" for none
        name: String,
        /// Not before the end of the client's latest closed period [default: now]
        #[arg(long, value_name = "TIME")]
        from: Option<Moment>,
    },
    /// Make a client prepaid or postpaid
    Payment {
        email: String,
        payment: PaymentTerms,
        /// How far a postpaid client may go below 0 [default: no limit]
        #[arg(long, value_name = "AMOUNT", value_parser = number_of(AMOUNT_OR_ZERO))]
        credit_limit: Option<Decimal>,
    },
    /// Suspend an account until staff resume it. Paying does not
    Suspend {
        email: String,
        /// The client is told
        #[arg(long, value_name = "TEXT", value_parser = some_text)]
        reason: String,
    },
    /// End a suspension by staff
    Resume {
        email: String,
    },
    /// Stop charging a client's card automatically
    StopCharging {
        email: String,
        #[arg(long, value_name = "TEXT", value_parser = some_text)]
        reason: String,
    },
    /// Charge a client's card automatically again, as after a chargeback
    AllowCharging {
        email: String,
    },
    /// Print the address of the gateway's page, on which a client enters a card or pays
    Link {
        email: String,
        /// Pay this amount instead of storing a card
        #[arg(long, value_name = "AMOUNT", value_parser = number_of(AMOUNT))]
        pay: Option<Decimal>,
    },
    /// Cancel all of a client's services, and close the account once it is billed and settled
    Close {
        email: String,
    },
    /// Write all that is stored about a client, as JSON
    Export {
        email: String,
    },
    /// Erase a closed account's personal data, for ever. Its invoices and the books stay as they are
    Erase {
        email: String,
    },
}

impl Client {
    pub fn run(self, context: &Context) -> Result<()> {
        let (Self::Tax(Tax { email, .. })
        | Self::Group { email, .. }
        | Self::Payment { email, .. }
        | Self::Suspend { email, .. }
        | Self::Resume { email }
        | Self::StopCharging { email, .. }
        | Self::AllowCharging { email }
        | Self::Link { email, .. }
        | Self::Close { email }
        | Self::Export { email }
        | Self::Erase { email }) = &self;
        let done = context.with_database(|connection| {
            let (client_id, now) = (clients::find(connection, email)?.id, context.now());
            let recorded = |()| "Recorded.".to_owned();
            match &self {
                Self::Tax(change) => change.apply(context, connection, client_id),
                Self::Group { name, from, .. } => {
                    let (from, name) = (context.instant_or_now(connection, *from)?, name.trim());
                    groups::set(connection, client_id, Some(name).filter(|name| !name.is_empty()), from)
                        .map(recorded)
                }
                Self::Payment { payment, credit_limit, .. } => {
                    profile::set_payment(connection, client_id, *payment, *credit_limit).map(recorded)
                }
                Self::Suspend { reason, .. } => {
                    standing::suspend(connection, client_id, reason).map(recorded)
                }
                Self::Resume { .. } => standing::resume(connection, client_id).map(recorded),
                Self::StopCharging { reason, .. } => {
                    standing::stop_charging(connection, client_id, Some(reason)).map(recorded)
                }
                Self::AllowCharging { .. } => {
                    standing::stop_charging(connection, client_id, None).map(recorded)
                }
                Self::Link { pay, .. } => {
                    hosted_pages::open(connection, &context.setup()?, client_id, *pay, now)
                }
                Self::Export { .. } => {
                    personal_data::export(connection, client_id, output(false)?).map(|()| String::new())
                }
                Self::Erase { .. } => connection.transaction(|connection| {
                    personal_data::erase(connection, client_id, now)?;
                    let alias = clients::get(connection, client_id)?.email;
                    context.audit(connection, "client", &format!("erase {alias}"))?;
                    Ok(format!("Erased. The books now call this client {alias}."))
                }),
                Self::Close { .. } => {
                    Ok(match closing_accounts::begin(connection, &context.setup()?, client_id, now)? {
                        Some(awaited) => {
                            format!("The services are cancelled. The account waits for {awaited}.")
                        }
                        None => "The account is closed.".into(),
                    })
                }
            }
        })?;
        if !done.is_empty() {
            println!("{done}");
        }
        Ok(())
    }
}

/// Change a client's country or VAT status from a date, or record a check of their VAT id
#[derive(Args)]
pub struct Tax {
    email: String,
    /// When the change takes effect; not before the end of the client's latest closed period [default: now]
    #[arg(long, value_name = "TIME")]
    from: Option<Moment>,
    /// A two-letter ISO 3166 code, or the country's English name
    #[arg(long)]
    country: Option<String>,
    /// The VAT id, or "" for none
    #[arg(long)]
    vat_id: Option<String>,
    /// What a check of the VAT id found. Reverse charge needs `valid`
    #[arg(long, value_parser = ["valid", "invalid"], requires = "evidence")]
    checked: Option<String>,
    /// Who checked it, and how
    #[arg(long, value_name = "TEXT", value_parser = some_text, requires = "checked")]
    evidence: Option<String>,
}

impl Tax {
    fn apply(&self, context: &Context, connection: &mut PgConnection, client_id: ClientId) -> Result<String> {
        let from = context.instant_or_now(connection, self.from)?;
        let status = tax::change(connection, client_id, from, |status| {
            if let Some(country) = &self.country {
                status.country.clone_from(country);
            }
            if let Some(vat_id) = &self.vat_id {
                status.vat_id = Some(vat_id.trim().to_owned()).filter(|vat_id| !vat_id.is_empty());
            }
            if let Some(state) = &self.checked {
                (status.vat_id_state, status.vat_id_check) = (
                    if state == "valid" { VatIdState::Valid } else { VatIdState::Invalid },
                    self.evidence.clone(),
                );
            }
        })?;
        Ok(match status.vat_id {
            Some(vat_id) => format!("Country {}, VAT id {vat_id} ({}).", status.country, status.vat_id_state),
            None => format!("Country {}, no VAT id.", status.country),
        })
    }
}
