//! How the provider appears on pages, on invoices and in mail.

use diesel::prelude::*;
use serde::Serialize;
use sha2::{Digest, Sha256};
use utoipa::ToSchema;

use crate::db::schema::branding;
use crate::domain::catalog::seller_detail;
use crate::values::clock::Instant;
use crate::values::error::Result;
use crate::values::language::Language;
use crate::values::logo::Logo;

pub const USUAL_COLOUR: &str = "#1d4ed8";

/// What staff have set.
#[derive(Clone, Default, Queryable, Selectable, AsChangeset, Serialize, ToSchema)]
#[diesel(table_name = branding, treat_none_as_null = true)]
pub struct Branding {
    pub name: Option<String>,
    pub colour: Option<String>,
    pub support_email: Option<String>,
    pub support_url: Option<String>,
    pub terms_url: Option<String>,
    pub privacy_url: Option<String>,
    pub language: Option<Language>,
}

/// What is shown: the seller's details stand in for what is not set.
#[derive(Clone)]
pub struct Brand {
    pub name: String,
    pub colour: String,
    /// Relative to the site's address.
    pub logo_path: Option<String>,
    pub support_email: Option<String>,
    pub support_url: Option<String>,
    pub terms_url: Option<String>,
    pub privacy_url: Option<String>,
    pub language: Language,
}

impl Brand {
    fn new(set: Branding, logo_digest: Option<String>) -> Self {
        Self {
            name: set.name.unwrap_or("Billing".into()),
            colour: set.colour.unwrap_or(USUAL_COLOUR.into()),
            logo_path: logo_digest.map(|digest| format!("/brand/logo?v={digest}")),
            support_email: set.support_email,
            support_url: set.support_url,
            terms_url: set.terms_url,
            privacy_url: set.privacy_url,
            language: set.language.unwrap_or_default(),
        }
    }
}

impl Default for Brand {
    fn default() -> Self {
        Self::new(Branding::default(), None)
    }
}

pub fn stored(connection: &mut PgConnection) -> Result<Branding> {
    Ok(branding::table.select(Branding::as_select()).first(connection).optional()?.unwrap_or_default())
}

pub fn brand(connection: &mut PgConnection, now: Instant) -> Result<Brand> {
    let (mut set, logo_digest): (Branding, _) = branding::table
        .select((Branding::as_select(), branding::logo_digest))
        .first(connection)
        .optional()?
        .unwrap_or_default();
    if set.name.is_none() {
        set.name = seller_detail(connection, "name", now)?;
    }
    if set.support_email.is_none() {
        set.support_email = seller_detail(connection, "email", now)?;
    }
    Ok(Brand::new(set, logo_digest))
}

pub fn set(connection: &mut PgConnection, wanted: &Branding) -> Result<()> {
    diesel::insert_into(branding::table)
        .values(branding::is_only_row.eq(true))
        .on_conflict_do_nothing()
        .execute(connection)?;
    diesel::update(branding::table).set(wanted).execute(connection)?;
    Ok(())
}

pub fn logo(connection: &mut PgConnection) -> Result<Option<Vec<u8>>> {
    Ok(branding::table.select(branding::logo).first(connection).optional()?.flatten())
}

/// Call `set` first, since that makes the row.
pub fn set_logo(connection: &mut PgConnection, logo: Option<&Logo>) -> Result<()> {
    let content = logo.map(Logo::content);
    let digest = content.map(|content| hex::encode(&Sha256::digest(content)[..8]));
    diesel::update(branding::table)
        .set((branding::logo.eq(content), branding::logo_digest.eq(digest)))
        .execute(connection)?;
    Ok(())
}
