//! Stores policies, dated like prices, each with its compiled function. Tries one on a record.

use std::collections::{BTreeMap, BTreeSet};

use diesel::prelude::*;
use diesel::sql_types::{Nullable, Text, Timestamptz};
use serde::de::IgnoredAny;

use super::scalar::Scalar;
use super::{Applying, CatalogFile};
use crate::db::schema::{policies, policy_versions};
use crate::db::{self, Void};
use crate::runtime::secret;
use crate::values::clock::Instant;
use crate::values::error::{Error, Result, refusal};
use crate::values::event::Data;
use crate::values::policy::{self, Library, Lineage, Policy};

define_sql_function! {
    #[sql_name = "catalog.install_policy"]
    fn install_function(name: Text, body: Text) -> Void;
}

/// Installs the compiled policy as an SQL function, and gives its name, which is a digest of its body.
fn install(connection: &mut PgConnection, lineage: &Lineage<'_>) -> Result<String> {
    let body = policy::compile(lineage);
    let name = format!("policy_{:.40}", hex::encode(secret::digest(&body)));
    db::call(connection, install_function(&name, body))?;
    Ok(name)
}

/// Each policy's own text, as last stated by then.
pub fn in_force(connection: &mut PgConnection, at: Instant) -> Result<Vec<Policy>> {
    let texts: Vec<String> = policy_versions::table
        .filter(policy_versions::valid_from.le(at).and(policy_versions::stated_source.is_not_null()))
        .distinct_on(policy_versions::item_id)
        .order((policy_versions::item_id, policy_versions::valid_from.desc()))
        .select(policy_versions::stated_source.assume_not_null())
        .load(connection)?;
    let parsed = texts.iter().map(|text| policy::parse("the stored policy", text));
    Ok(parsed.collect::<Result<Vec<_>>>()?.into_iter().flatten().collect())
}

/// Each policy's latest text, even if it is not in force yet.
pub fn latest(connection: &mut PgConnection) -> Result<Vec<Policy>> {
    let last_date = policy_versions::table.select(diesel::dsl::max(policy_versions::valid_from));
    last_date.first::<Option<Instant>>(connection)?.map_or(Ok(Vec::new()), |date| in_force(connection, date))
}

#[derive(QueryableByName)]
struct Evaluated {
    #[diesel(sql_type = Nullable<Text>)]
    amount: Option<String>,
    #[diesel(sql_type = Nullable<Text>)]
    fault: Option<String>,
}

/// One policy tried on one record. The record and the prices are JSON.
pub struct Trial<'a> {
    pub policies: &'a [Policy],
    /// The policy to try. Without a name, it is the last of `policies`.
    pub name: Option<&'a str>,
    pub record: &'a str,
    pub prices: &'a str,
}

fn numbers(field: &str, json: &str) -> Result<Data> {
    let fault =
        |cause| Error::unreadable(field, format!("the {field} must be a JSON object of numbers: {cause}"));
    serde_json::from_str::<BTreeMap<String, IgnoredAny>>(json).map_err(fault)?;
    Data::from_bytes(json.as_bytes())
}

impl Trial<'_> {
    /// Gives the amount, unrounded. Nothing is stored.
    pub fn evaluate(&self, connection: &mut PgConnection, at: Instant) -> Result<String> {
        let (record, prices) = (numbers("record", self.record)?, numbers("prices", self.prices)?);
        let stored = in_force(connection, at)?;
        let name = self.name.or(self.policies.last().map(|policy| policy.name.text.as_str()));
        let lineage = Library::of(self.policies)?.or_else(&stored).lineage(name.unwrap_or_default())?;
        let is_given = |name: &String| prices.numbers().any(|(given, _)| given == name);
        if let Some(name) = lineage.prices.names().iter().find(|name| !is_given(name)) {
            return Err(lineage
                .prices
                .fault(name, &format!("unknown price: no number is given for `{name}`")));
        }
        let query = "
            SELECT rating.settled(amount)::text AS amount, fault
            FROM rating.run_policy(
                $1, usage.numbers_in($2::jsonb), ARRAY[usage.numbers_in($3::jsonb)],
                ARRAY[$4 AT TIME ZONE rating.time_zone()]
            )";
        let Evaluated { amount, fault } = db::rolled_back(connection, |connection| {
            Ok(diesel::sql_query(query)
                .bind::<Text, _>(install(connection, &lineage)?)
                .bind::<Text, _>(prices.to_json())
                .bind::<Text, _>(record.to_json())
                .bind::<Timestamptz, _>(at)
                .get_result(connection)?)
        })?;
        amount
            .ok_or_else(|| refusal!(BadPolicy, "the record cannot be priced: {}", fault.unwrap_or_default()))
    }
}

#[derive(QueryableByName)]
struct Fault {
    #[diesel(sql_type = Text)]
    cause: String,
    #[diesel(sql_type = Nullable<Text>)]
    policy: Option<String>,
    #[diesel(sql_type = Timestamptz)]
    at: Instant,
    #[diesel(sql_type = Nullable<Text>)]
    price_name: Option<String>,
    #[diesel(sql_type = Nullable<Text>)]
    value_name: Option<String>,
}

impl Applying<'_> {
    /// A change to a policy is also a new version of each that extends it, now and on later dates.
    pub(super) fn policies(&mut self, file: &CatalogFile) -> Result<()> {
        if file.policies.is_empty() {
            return Ok(());
        }
        let stored = in_force(self.connection, self.effective_from)?;
        let library = Library::of(&file.policies)?.or_else(&stored);
        for policy in &file.policies {
            let (name, lineage) = (&policy.name.text, library.lineage(&policy.name.text)?);
            let (id, before) =
                (self.find_or_add_policy(name)?, stored.iter().find(|old| old.name.text == *name));
            if self.draft_until.is_some() {
                let later =
                    policy_versions::item_id.eq(id).and(policy_versions::valid_from.gt(self.effective_from));
                diesel::delete(policy_versions::table.filter(later)).execute(self.connection)?;
            }
            let is_change = before.is_none_or(|before| before.text() != policy.text());
            if is_change && before.is_some() {
                self.note(&format!("policies.{name}"), None, "a new version");
            }
            if is_change || !self.is_backdated {
                self.store_version(id, self.effective_from, &lineage, true)?;
            }
        }

        let later = policy_versions::table.filter(policy_versions::valid_from.gt(self.effective_from));
        let later: Vec<Instant> = later.select(policy_versions::valid_from).load(self.connection)?;
        for date in later.into_iter().chain([self.effective_from]).collect::<BTreeSet<_>>() {
            let all = in_force(self.connection, date)?;
            let library = Library::of(&all)?;
            for name in library.names() {
                let id: i32 = policies::table
                    .filter(policies::name.eq(name))
                    .select(policies::id)
                    .first(self.connection)?;
                let latest: String = policy_versions::table
                    .filter(policy_versions::item_id.eq(id))
                    .filter(policy_versions::valid_from.le(date))
                    .order(policy_versions::valid_from.desc())
                    .select(policy_versions::full_source)
                    .first(self.connection)?;
                let lineage = library.lineage(name)?;
                if lineage.full_text() != latest {
                    self.store_version(id, date, &lineage, false)?;
                }
            }
        }
        Ok(())
    }

    fn store_version(
        &mut self,
        id: i32,
        from: Instant,
        lineage: &Lineage<'_>,
        is_stated: bool,
    ) -> Result<()> {
        let own = lineage.policies.last().filter(|_| is_stated);
        let version = (
            own.map(|policy| policy_versions::stated_source.eq(policy.text())),
            policy_versions::full_source.eq(lineage.full_text()),
            policy_versions::function_name.eq(install(self.connection, lineage)?),
            policy_versions::value_names.eq(lineage.values.names()),
            policy_versions::price_names.eq(lineage.prices.names()),
        );
        diesel::insert_into(policy_versions::table)
            .values((policy_versions::item_id.eq(id), policy_versions::valid_from.eq(from), version.clone()))
            .on_conflict((policy_versions::item_id, policy_versions::valid_from))
            .do_update()
            .set(version)
            .execute(self.connection)?;
        Ok(())
    }

    fn find_or_add_policy(&mut self, name: &str) -> Result<i32> {
        let found =
            policies::table.filter(policies::name.eq(name)).select(policies::id).first(self.connection);
        if let Some(id) = found.optional()? {
            return Ok(id);
        }
        let id = self.add_item("policies", &format!("policies.{name}"))?;
        let row = (policies::id.eq(id), policies::name.eq(name));
        diesel::insert_into(policies::table).values(row).execute(self.connection)?;
        Ok(id)
    }

    pub(super) fn policy_id(&mut self, setting: &str, stated: &Scalar) -> Result<i32> {
        let named =
            policies::table.filter(policies::name.eq(stated.text().replace('\0', " "))).select(policies::id);
        policy_versions::table
            .filter(
                policy_versions::item_id
                    .eq_any(named)
                    .and(policy_versions::valid_from.le(self.effective_from)),
            )
            .select(policy_versions::item_id)
            .first(self.connection)
            .optional()?
            .ok_or_else(|| stated.fault(setting, "there is no such policy by then; add it under `policies`"))
    }

    /// Checks that lists, meters and policies fit together.
    pub(super) fn check_whole(&mut self, file: &CatalogFile) -> Result<()> {
        let query = diesel::sql_query("SELECT * FROM catalog.faults($1) LIMIT 1");
        let found = query.bind::<Timestamptz, _>(self.effective_from).get_result::<Fault>(self.connection);
        let Some(Fault { cause, policy, at, price_name, value_name }) = found.optional()? else {
            return Ok(());
        };
        let Some(name) = policy else { return Err(refusal!(BadPolicy { cause })) };

        // The file's own text has the line numbers that its author knows.
        let stored = in_force(self.connection, at)?;
        let own = if at == self.effective_from { &file.policies[..] } else { &[] };
        let lineage = Library::of(own)?.or_else(&stored).lineage(&name)?;
        Err(match price_name {
            Some(name) => lineage.prices.fault(&name, &cause),
            None => lineage.values.fault(&value_name.unwrap_or_default(), &cause),
        })
    }
}
