//! The seller's further details and brand, as a document was issued with them.

use diesel::prelude::*;

use crate::db::schema::letterheads;
use crate::values::error::Result;

#[derive(Default, Queryable, QueryableByName, Selectable)]
#[diesel(table_name = letterheads)]
pub struct Letterhead {
    pub street: Option<String>,
    pub postcode: Option<String>,
    pub city: Option<String>,
    pub contact: Option<String>,
    pub phone: Option<String>,
    pub bic: Option<String>,
    pub peppol_id: Option<String>,
    pub footer: Option<String>,
    pub brand_name: Option<String>,
    pub colour: Option<String>,
    pub logo: Option<Vec<u8>>,
}

impl Letterhead {
    /// A document of release 0.1.0 has none, and gets an empty one.
    pub fn find(connection: &mut PgConnection, id: Option<i32>) -> Result<Self> {
        let Some(id) = id else { return Ok(Self::default()) };
        Ok(letterheads::table.find(id).select(Self::as_select()).first(connection)?)
    }
}
