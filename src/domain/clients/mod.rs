//! Clients, their details and their tax status.

pub mod address;
pub mod billed_terms;
pub mod countries;
pub mod directory;
pub mod groups;
pub mod identity;
pub mod invoicing;
pub mod profile;
pub mod recipients;
pub mod standing;
pub mod tax;

use diesel::prelude::*;
use diesel::sql_types::Text;
use strum::VariantNames;

use crate::db::schema::clients;
use crate::db::staging::Import;
use crate::values::error::{Error, Result, refusal};
use crate::values::ids::ClientId;
use crate::values::kinds::{Cycle, EInvoice, PaymentTerms};
use crate::values::language::Language;
use crate::values::peppol_id;
use crate::values::tabular::{Column, Kind};

/// Other programs often give a language by its name.
fn language_code(text: &str) -> Result<String, String> {
    let code = match text.to_lowercase().split(['-', '_']).next().unwrap_or_default() {
        "english" => "en",
        "german" | "deutsch" => "de",
        "portuguese" | "português" => "pt",
        _ => text,
    };
    Ok(code.parse::<Language>()?.to_string())
}

/// What other programs call the column that names a row's client.
pub const CLIENT_HEADINGS: &str = "email clientemail emailaddress userid clientid customerid kundennummer";

pub const IMPORT: Import = Import {
    noun: "client",
    columns: &[
        Column::required("email", Kind::Email).also_called(
            "emailaddress emailadresse mail billingemail primaryemail contactemail customeremail courriel",
        ),
        Column::required("name", Kind::Label).also_called(
            "company companyname organisation organization firma firmenname empresa | fullname \
             customername clientname customer client kunde nome | firstname givenname vorname + lastname \
             surname familyname nachname",
        ),
        Column::required("country", Kind::Country).also_called(
            "countrycode addresscountry billingcountry billingaddresscountry land país pais pays",
        ),
        Column::optional("phone", Kind::Label).also_called("phonenumber telephone tel telefon telefone"),
        Column::optional("address", Kind::Text),
        Column::optional("vat_id", Kind::Label)
            .also_called("vatnumber businessvatid vatno vat taxid taxnumber ustidnr ustid nif"),
        Column::optional("cycle", Kind::Choice(Cycle::VARIANTS)),
        Column::optional("group", Kind::Label),
        Column::optional("payment", Kind::Choice(PaymentTerms::VARIANTS)),
        Column::optional("language", Kind::Parsed(language_code)),
        Column::optional("external_id", Kind::Label)
            .also_called("clientid customerid customernumber kundennummer id"),
        Column::optional("street", Kind::Text).also_called(
            "address1 addressline1 billingaddressline1 streetaddress straße strasse morada + address2 \
             addressline2 billingaddressline2 hausnummer",
        ),
        Column::optional("postcode", Kind::Label).also_called(
            "zip zipcode postalcode addresspostalcode billingaddresspostalcode plz códigopostal",
        ),
        Column::optional("city", Kind::Label)
            .also_called("town addresscity billingcity billingaddresscity ort stadt localidade cidade"),
        Column::optional("vat_id_checked_on", Kind::Moment),
        Column::optional("buyer_reference", Kind::Label),
        Column::optional("e_invoice", Kind::Choice(EInvoice::VARIANTS)),
        Column::optional("peppol_id", Kind::Parsed(peppol_id::read)),
        Column::optional("payment_days", Kind::Whole { min: 0, max: invoicing::MAX_PAYMENT_DAYS as i64 }),
        Column::optional("password_hash", Kind::Label),
    ],
    fills: "clients, users, client_users, tax_statuses",
};

#[derive(Clone, Debug, Queryable)]
pub struct Client {
    pub id: ClientId,
    pub email: String,
    pub name: String,
}

const CLIENT_COLUMNS: (clients::id, clients::email, clients::name) =
    (clients::id, clients::email, clients::name);

pub fn unknown(email: &str) -> Error {
    refusal!(UnknownClient { client: email.into() })
}

define_sql_function! {
    /// The client with this email or public id.
    #[sql_name = "clients.named"]
    fn named(name: Text) -> Nullable<BigInt>;
}

pub fn is_email_or_id(name: &str) -> bool {
    name.contains('@') || ClientId::from_public(name).is_some()
}

/// By email or by public id.
pub fn find(connection: &mut PgConnection, name: &str) -> Result<Client> {
    let client = clients::table.filter(clients::id.nullable().eq(named(name.trim())));
    client.select(CLIENT_COLUMNS).first(connection).optional()?.ok_or_else(|| unknown(name))
}

pub fn get(connection: &mut PgConnection, client_id: ClientId) -> Result<Client> {
    let client = clients::table.filter(clients::id.eq(client_id)).select(CLIENT_COLUMNS);
    client.first(connection).optional()?.ok_or_else(|| refusal!(NotFound))
}
