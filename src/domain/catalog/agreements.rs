//! Applies agreements. Restating one adds a version, and what it leaves out keeps its value.

use std::collections::{BTreeSet, HashSet};

use diesel::connection::SimpleConnection;
use diesel::prelude::*;
use diesel::sql_types::{Array, BigInt, Integer};

use super::agreement_terms::Terms;
use super::file::Agreement;
use super::scalar::Scalar;
use super::{Applying, CatalogFile, check_name};
use crate::db::schema::{
    agreement_parties as parties, agreement_versions as versions, agreements, service_refs,
};
use crate::db::{TextRow, folded, local_time};
use crate::domain::clients::{self, groups, profile};
use crate::values::clock::Instant;
use crate::values::error::{Found, Result, refuse};
use crate::values::ids::ClientId;
use crate::values::kinds::Cycle;

/// The ranks of `party_kinds`.
const SERVICES: i32 = 1;
const CLIENTS: i32 = 2;
const GROUPS: i32 = 3;
const CITIES: i32 = 4;
const EVERYONE: i32 = 5;

/// Whom an agreement covers: each party's rank and id.
type Parties = BTreeSet<(i32, i64)>;

impl Applying<'_> {
    pub(super) fn agreements(&mut self, file: &CatalogFile) -> Result<()> {
        let mut seen = HashSet::new();
        for (name, agreement) in file.agreements.iter().flatten() {
            check_name("agreements", name.trim(), &mut seen)?;
            self.agreement(name.trim(), agreement)?;
        }
        self.compare_agreements()
    }

    /// Has the database check that the agreements fit together. One may end where the next begins, so this waits
    /// until all are stated.
    pub(super) fn compare_agreements(&mut self) -> Result<()> {
        let compare =
            "SET CONSTRAINTS agreements_compose IMMEDIATE; SET CONSTRAINTS agreements_compose DEFERRED";
        Ok(self.connection.batch_execute(compare)?)
    }

    fn agreement(&mut self, name: &str, stated: &Agreement) -> Result<()> {
        let path = format!("agreements.{name}");
        let row = diesel::insert_into(agreements::table).values(agreements::name.eq(name));
        row.on_conflict_do_nothing().execute(self.connection)?;
        let named = agreements::table.filter(folded(agreements::name).eq(folded(name)));
        let id: i32 = named.select(agreements::id).first(self.connection)?;

        let own = versions::table.filter(versions::agreement_id.eq(id));
        let history: Vec<(Instant, Terms)> = own
            .order(versions::valid_from)
            .select((versions::valid_from, Terms::as_select()))
            .load(self.connection)?;
        let mut start = self.start(&path, stated, &history)?;
        let in_force = history.iter().rfind(|(from, _)| *from <= start);
        let (old_terms, old_parties) = match in_force.or(history.first()) {
            Some((from, terms)) => (terms.clone(), self.stored_parties(id, *from)?),
            None => (Terms::default(), Parties::from([(EVERYONE, 0)])),
        };
        let terms = self.restated_terms(&path, stated, &old_terms, start)?;
        let covered = self.parties(&path, stated)?.unwrap_or(old_parties.clone());
        self.check_minimum(&path, &terms, &covered)?;
        if terms.monthly_grant.is_some() && covered.iter().any(|(rank, _)| [SERVICES, CITIES].contains(rank))
        {
            refuse!(BadCatalog, "{path}: a monthly_grant is for clients, groups or everyone");
        }

        if self.draft_until.is_some() {
            diesel::delete(own.filter(versions::valid_from.gt(start))).execute(self.connection)?;
        }
        if in_force.is_some() && (&terms, &covered) == (&old_terms, &old_parties) {
            // Nothing changes, unless the file only gives a later start to an agreement that has yet to begin.
            let postpones = stated.from.is_some()
                && history.len() == 1
                && (self.effective_from..start).contains(&history[0].0);
            if !postpones {
                return Ok(());
            }
            diesel::delete(own).execute(self.connection).map_err(|cause| super::fault_at(&path, cause))?;
        }
        // An end before the start ends the version that was in force then.
        if let Some(until) = terms.until.filter(|until| *until <= start) {
            if history.is_empty() || until < history[0].0 || stated.until.is_none() {
                refuse!(
                    BadCatalog,
                    "{path}: it would end before it starts; give a later `until`, or `until: none`"
                );
            }
            start = until;
        }
        let before = in_force.map(|_| self.described(&old_terms, &old_parties)).transpose()?;
        let after = format!("from {}: {}", self.local_text(start)?, self.described(&terms, &covered)?);
        self.note(&path, before, &after);
        self.store_agreement(id, start, terms.clone(), &covered)
            .map_err(|error| super::fault_at(&path, error))?;

        // Later versions take over the change, in whatever they had left as it was.
        let has_no_followers = self.draft_until.is_some() || in_force.is_none();
        for (from, later) in history.into_iter().filter(|(from, _)| *from > start && !has_no_followers) {
            let (later, named) = (later.following(&old_terms, &terms), self.stored_parties(id, from)?);
            if later.until.is_some_and(|until| until < from) {
                diesel::delete(versions::table.find((id, from))).execute(self.connection)?;
            } else {
                self.store_agreement(id, from, later, if named == old_parties { &covered } else { &named })?;
            }
        }
        Ok(())
    }

    pub(super) fn stored_parties(&mut self, id: i32, from: Instant) -> Result<Parties> {
        let named = parties::table.filter(parties::agreement_id.eq(id).and(parties::valid_from.eq(from)));
        Ok(Parties::from_iter(named.select((parties::rank, parties::party_id)).load(self.connection)?))
    }

    /// A `from` that the agreement already has only says when it began: changes hold from the file's date.
    fn start(&mut self, path: &str, stated: &Agreement, history: &[(Instant, Terms)]) -> Result<Instant> {
        let from =
            stated.from.as_ref().map(|from| self.instant(&format!("{path}.from"), from)).transpose()?;
        Ok(match (from, self.draft_until) {
            (Some(from), Some(until)) if from < until => from.max(self.effective_from),
            (_, Some(_)) => self.effective_from,
            (Some(from), None) if history.iter().all(|(known, _)| *known != from) => from,
            (from, None) => {
                let began = from.or(history.first().map(|(first, _)| *first));
                began.map_or(self.effective_from, |began| began.max(self.effective_from))
            }
        })
    }

    pub(super) fn instant(&mut self, setting: &str, stated: &Scalar) -> Result<Instant> {
        let resolved = local_time::resolve_all(self.connection, &[stated.moment(setting)?])?.remove(0);
        resolved.map_err(|cause| stated.fault(setting, &cause))
    }

    /// None where the file names no party.
    fn parties(&mut self, path: &str, stated: &Agreement) -> Result<Option<Parties>> {
        let kinds = [
            (SERVICES, "services", &stated.services),
            (CLIENTS, "clients", &stated.clients),
            (GROUPS, "groups", &stated.groups),
            (CITIES, "cities", &stated.cities),
        ];
        let mut named = Parties::new();
        for (rank, key, names) in kinds {
            let setting = format!("{path}.{key}");
            for stated in names.iter().flatten() {
                check_name(&setting, stated.text(), &mut HashSet::new())?;
                let id = self.party_id(rank, stated.text())?;
                let missing = || stated.fault(&setting, "it is unknown; add or import it first");
                named.insert((rank, id.ok_or_else(missing)?));
            }
        }
        let everyone =
            stated.everyone.as_ref().map(|flag| flag.truth(&format!("{path}.everyone"))).transpose()?;
        match (everyone, named.is_empty()) {
            (Some(true), true) => Ok(Some([(EVERYONE, 0)].into())),
            (Some(true), false) => {
                refuse!(BadCatalog, "{path}: it applies to `everyone` or to those named, not both")
            }
            (_, false) => Ok(Some(named)),
            (None, true) if kinds.iter().all(|(.., names)| names.is_none()) => Ok(None),
            _ => refuse!(BadCatalog, "{path}: it applies to nobody; to end it, give an `until`"),
        }
    }

    fn party_id(&mut self, rank: i32, name: &str) -> Result<Option<i64>> {
        Ok(match rank {
            SERVICES => service_refs::table
                .filter(folded(service_refs::ref_).eq(folded(name)))
                .select(service_refs::service_id)
                .first(self.connection)
                .optional()?,
            CLIENTS => clients::find(self.connection, name).found()?.map(|client| client.id.0),
            GROUPS => Some(groups::find_or_add(self.connection, name)?),
            _ => self.find_item("cities", name)?.map(i64::from),
        })
    }

    fn check_minimum(&mut self, path: &str, terms: &Terms, covered: &Parties) -> Result<()> {
        for (rank, id) in covered.iter().filter(|_| terms.monthly_minimum.is_some()) {
            let client_id = match *rank {
                SERVICES => {
                    service_refs::table.find(id).select(service_refs::client_id).first(self.connection)?
                }
                CLIENTS => ClientId(*id),
                _ => continue,
            };
            if profile::of(self.connection, client_id)?.cycle != Cycle::Calendar {
                let email = clients::get(self.connection, client_id)?.email;
                refuse!(
                    BadCatalog,
                    "{path}: a monthly_minimum needs the calendar cycle, and {email} is on the anniversary cycle"
                );
            }
        }
        Ok(())
    }

    pub(super) fn store_agreement(
        &mut self,
        id: i32,
        from: Instant,
        terms: Terms,
        covered: &Parties,
    ) -> Result<()> {
        diesel::delete(versions::table.find((id, from))).execute(self.connection)?;
        let version = (versions::agreement_id.eq(id), versions::valid_from.eq(from), terms);
        diesel::insert_into(versions::table).values(version).execute(self.connection)?;
        for (rank, party_id) in covered {
            let party = (parties::rank.eq(rank), parties::party_id.eq(party_id));
            let row = (parties::agreement_id.eq(id), parties::valid_from.eq(from), party);
            diesel::insert_into(parties::table).values(row).execute(self.connection)?;
        }
        Ok(())
    }

    /// On the provider's clock, and as a date alone at midnight.
    pub(super) fn local_text(&mut self, at: Instant) -> Result<String> {
        let wall_time = local_time::wall_time(self.connection, at)?.format("%F %R").to_string();
        Ok(wall_time.trim_end_matches(" 00:00").into())
    }

    fn described(&mut self, terms: &Terms, covered: &Parties) -> Result<String> {
        let query = "
            SELECT string_agg(coalesce(name, kind), ', ' ORDER BY rank, name) AS text
            FROM unnest($1, $2) AS named (rank, id)
            CROSS JOIN LATERAL (
                SELECT name, kind FROM catalog.parties
                WHERE (rank, id) = (named.rank, named.id)
                LIMIT 1 -- Keeps this a look-up, where a join would read every client and service.
            ) AS party";
        let (ranks, ids): (Vec<i32>, Vec<i64>) = covered.iter().copied().unzip();
        let query = diesel::sql_query(query).bind::<Array<Integer>, _>(ranks).bind::<Array<BigInt>, _>(ids);
        let names = format!("for {}", query.get_result::<TextRow>(self.connection)?.text);
        Ok([vec![names], self.described_terms(terms)?].concat().join("; "))
    }
}
