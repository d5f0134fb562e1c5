//! Creating one client, and editing their details.

use diesel::dsl::sql;
use diesel::prelude::*;
use rust_decimal::Decimal;
use serde::{Deserialize, Serialize};

use super::address::{self, Address, AddressChange};
use super::invoicing::Invoicing;
use crate::db;
use crate::db::schema::{clients, tax_statuses};
use crate::values::clock::Instant;
use crate::values::error::{Error, Result};
use crate::values::ids::ClientId;
use crate::values::kinds::{Cycle, PaymentTerms};
use crate::values::language::Language;
use crate::values::refusal::Refusal;

#[derive(Clone, Debug, Queryable, Selectable, Insertable, AsChangeset, Serialize, Deserialize)]
#[diesel(table_name = clients, treat_none_as_null = true)]
pub struct Contact {
    pub name: String,
    pub phone: Option<String>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct NewContact {
    #[serde(flatten)]
    pub person: Contact,
    #[serde(flatten)]
    pub address: AddressChange,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct NewClient {
    pub contact: NewContact,
    pub country: String,
    pub vat_id: Option<String>,
    pub cycle: Cycle,
    /// Someone who signs themselves up cannot order until they have a card.
    pub needs_card: bool,
    pub language: Option<Language>,
    pub accepted_terms: Option<AcceptedTerms>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct AcceptedTerms {
    pub url: String,
    pub at: Instant,
}

#[derive(Queryable, Selectable)]
#[diesel(table_name = clients)]
pub struct Profile {
    #[diesel(embed)]
    pub contact: Contact,
    #[diesel(embed)]
    pub address: Address,
    #[diesel(embed)]
    pub invoicing: Invoicing,
    pub external_id: Option<String>,
    pub cycle: Cycle,
    pub payment: PaymentTerms,
    pub credit_limit: Option<Decimal>,
    pub needs_card: bool,
    pub charging_stopped_because: Option<String>,
    pub language: Option<Language>,
}

impl Profile {
    /// Whether they can run out of credit.
    pub fn is_limited(&self) -> bool {
        self.payment == PaymentTerms::Prepaid || self.credit_limit.is_some()
    }
}

/// The database makes whoever has this email its first owner.
pub fn create(connection: &mut PgConnection, email: &str, new: &NewClient) -> Result<ClientId> {
    connection.transaction(|connection| {
        let row = (
            clients::email.eq(email),
            &new.contact.person,
            clients::cycle.eq(new.cycle),
            clients::needs_card.eq(new.needs_card),
            clients::language.eq(new.language),
            clients::terms_url.eq(new.accepted_terms.as_ref().map(|terms| &terms.url)),
            clients::terms_accepted_at.eq(new.accepted_terms.as_ref().map(|terms| terms.at)),
        );
        let client_id =
            diesel::insert_into(clients::table).values(row).returning(clients::id).get_result(connection)?;
        let country = super::countries::code(connection, &new.country)?;
        diesel::insert_into(tax_statuses::table)
            .values((
                tax_statuses::client_id.eq(client_id),
                tax_statuses::valid_from.eq(sql("'-infinity'")),
                tax_statuses::country.eq(country),
                tax_statuses::vat_id.eq(&new.vat_id),
            ))
            .execute(connection)?;
        address::change(connection, client_id, &new.contact.address)?;
        Ok(client_id)
    })
}

pub fn of(connection: &mut PgConnection, client_id: ClientId) -> Result<Profile> {
    Ok(clients::table.find(client_id).select(Profile::as_select()).first(connection)?)
}

pub fn set_contact(connection: &mut PgConnection, client_id: ClientId, contact: &Contact) -> Result<()> {
    diesel::update(clients::table.find(client_id)).set(contact).execute(connection)?;
    Ok(())
}

pub fn set_external_id(connection: &mut PgConnection, client_id: ClientId, id: Option<&str>) -> Result<()> {
    diesel::update(clients::table.find(client_id)).set(clients::external_id.eq(id)).execute(connection)?;
    Ok(())
}

pub fn set_language(
    connection: &mut PgConnection,
    client_id: ClientId,
    language: Option<Language>,
) -> Result<()> {
    diesel::update(clients::table.find(client_id)).set(clients::language.eq(language)).execute(connection)?;
    Ok(())
}

pub fn set_payment(
    connection: &mut PgConnection,
    client_id: ClientId,
    payment: PaymentTerms,
    limit: Option<Decimal>,
) -> Result<()> {
    if payment == PaymentTerms::Prepaid && limit.is_some() {
        return Err(Error::invalid("credit_limit", Refusal::LimitNeedsPostpaid));
    }
    let limit = limit.map(|limit| db::in_currency(connection, limit)).transpose()?;
    let terms = (clients::payment.eq(payment), clients::credit_limit.eq(limit));
    diesel::update(clients::table.find(client_id)).set(terms).execute(connection)?;
    Ok(())
}
