//! Remembers how the columns of another program's file were read.

use std::collections::HashMap;

use diesel::prelude::*;

use super::schema::column_mappings;
use crate::values::error::{During, Result};
use crate::values::kinds::ImportKind;
use crate::values::tabular::{FIXED, Layout, Mapping};

/// The mappings of earlier files of this kind, by the key of their headings.
pub fn remembered(connection: &mut PgConnection, kind: ImportKind) -> Result<HashMap<String, Mapping>> {
    let of_kind = column_mappings::table.filter(column_mappings::kind.eq(kind));
    let stored: Vec<(String, serde_json::Value)> =
        of_kind.select((column_mappings::headings, column_mappings::mapping)).load(connection)?;
    let read =
        |(key, mapping)| Ok((key, serde_json::from_value(mapping).during("cannot read a stored mapping")?));
    stored.into_iter().map(read).collect()
}

pub fn remember(connection: &mut PgConnection, kind: ImportKind, layout: &Layout) -> Result<()> {
    // The next file with these headings may be of another city, so only the sign of a fixed value is kept.
    let mut kept = layout.mapping.clone();
    kept.sources
        .values_mut()
        .filter(|source| source.starts_with(FIXED))
        .for_each(|source| source.truncate(1));
    let mapping = column_mappings::mapping.eq(serde_json::json!(kept));
    diesel::insert_into(column_mappings::table)
        .values((column_mappings::kind.eq(kind), column_mappings::headings.eq(&layout.key), mapping.clone()))
        .on_conflict((column_mappings::kind, column_mappings::headings))
        .do_update()
        .set(mapping)
        .execute(connection)?;
    Ok(())
}
