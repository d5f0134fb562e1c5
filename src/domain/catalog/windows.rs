//! Works a price list's cron windows out into instants ahead of use, so that rating only looks them up.

use chrono::{NaiveDateTime, TimeDelta};
use croner::Cron;
use croner::parser::{CronParser, Seconds, Year};
use diesel::prelude::*;
use diesel::sql_types::{Array, Bool, Integer, Nullable, Timestamp, Timestamptz};
use serde::Deserialize;

use crate::db::schema::{price_list_edges as edges, price_list_versions as versions, window_horizon};
use crate::db::{self, Void};
use crate::values::clock::Instant;
use crate::values::error::{Error, Result, refusal};

/// Windows are worked out this far ahead, and extended when half of it is left.
const REACH: TimeDelta = TimeDelta::days(4 * 366);
const MAX_TIMES_A_DAY: usize = 24;

#[derive(Deserialize)]
struct Window {
    start: String,
    end: String,
}

define_sql_function! {
    #[sql_name = "catalog.store_edges"]
    fn store_edges(
        list: Integer,
        since: Timestamptz,
        until: Nullable<Timestamptz>,
        has_windows: Bool,
        starts: Array<Timestamp>,
        ends: Array<Timestamp>,
    ) -> Void;
}

fn cron(line: &str) -> Result<Cron, String> {
    let parser = CronParser::builder().seconds(Seconds::Disallowed).year(Year::Disallowed).build();
    parser.parse(line).map_err(|cause| format!("it is not a cron line such as \"0 2 * * Tue\": {cause}"))
}

pub(super) fn check(line: &str) -> Result<(), String> {
    let times: Vec<_> = cron(line)?.iter_after(Instant::UNIX_EPOCH).take(MAX_TIMES_A_DAY + 1).collect();
    match (times.first(), times.get(MAX_TIMES_A_DAY)) {
        (Some(first), Some(last)) if *last - *first >= TimeDelta::days(1) => Ok(()),
        (_, Some(_)) => Err(format!("it is over the limit of {MAX_TIMES_A_DAY} times a day")),
        _ => Err("there is no such time".into()),
    }
}

fn read(stored: &serde_json::Value) -> Result<Vec<Window>> {
    Vec::deserialize(stored)
        .map_err(|cause| Error::Unavailable(format!("stored windows are unreadable: {cause}")))
}

pub(super) fn described(stored: &serde_json::Value) -> Result<String> {
    let pairs: Vec<_> =
        read(stored)?.iter().map(|window| format!("{} to {}", window.start, window.end)).collect();
    Ok(if pairs.is_empty() { "always".into() } else { pairs.join("; ") })
}

/// From each start to the next end, as a wall clock shows them. Here UTC only stands for a clock that never
/// changes: PostgreSQL turns the result into instants.
fn wall_times(
    window: &Window,
    since: Instant,
    until: Instant,
) -> Result<Vec<(NaiveDateTime, NaiveDateTime)>> {
    let (starts, ends) = (
        cron(&window.start).map_err(|cause| refusal!(BadCatalog { cause }))?,
        cron(&window.end).map_err(|cause| refusal!(BadCatalog { cause }))?,
    );
    let failed = |cause| refusal!(BadCatalog, "the window {} cannot be worked out: {cause}", window.start);
    // No zone is a whole day from UTC.
    let (since, until) = (since - TimeDelta::days(1), until + TimeDelta::days(1));
    let mut start = starts.find_previous_occurrence(&since, true).map_err(failed)?;
    let mut times = Vec::new();
    while start < until {
        let end = ends.find_next_occurrence(&start, false).map_err(failed)?;
        times.push((start.naive_utc(), end.naive_utc()));
        start = starts.find_next_occurrence(&end, true).map_err(failed)?;
    }
    Ok(times)
}

/// Replaces a list's edges from `since` on.
pub(super) fn work_out(
    connection: &mut PgConnection,
    list_id: i32,
    since: Instant,
    now: Instant,
) -> Result<()> {
    let horizon = match window_horizon::table.select(window_horizon::until).first(connection).optional()? {
        Some(horizon) => horizon,
        None => diesel::insert_into(window_horizon::table)
            .values(window_horizon::until.eq(now + REACH))
            .returning(window_horizon::until)
            .get_result(connection)?,
    };
    let outdated = edges::table.filter(edges::price_list_id.eq(list_id).and(edges::valid_from.ge(since)));
    diesel::delete(outdated).execute(connection)?;

    let all: Vec<(Instant, serde_json::Value)> = versions::table
        .filter(versions::price_list_id.eq(list_id))
        .order(versions::valid_from)
        .select((versions::valid_from, versions::windows))
        .load(connection)?;
    for (index, (valid_from, stored)) in all.iter().enumerate() {
        let (from, next) = (since.max(*valid_from), all.get(index + 1).map(|(next, _)| *next));
        if next.is_some_and(|next| next <= from) {
            continue;
        }
        let (windows, mut times) = (read(stored)?, Vec::new());
        for window in &windows {
            times.extend(wall_times(window, from, next.unwrap_or(horizon).min(horizon))?);
        }
        let (starts, ends): (Vec<_>, Vec<_>) = times.into_iter().unzip();
        db::call(connection, store_edges(list_id, from, next, !windows.is_empty(), starts, ends))?;
    }
    Ok(())
}

/// Keeps windows worked out well ahead of `now`. Every close does this first.
pub fn extend(connection: &mut PgConnection, now: Instant) -> Result<()> {
    let near = window_horizon::table.filter(window_horizon::until.lt(now + REACH / 2));
    let horizon =
        |connection: &mut PgConnection| near.select(window_horizon::until).first(connection).optional();
    if horizon(connection)?.is_none() {
        return Ok(());
    }
    connection.transaction(|connection| {
        db::advisory_lock(connection, "catalog")?;
        let Some(old) = horizon(connection)? else { return Ok(()) };
        diesel::update(near).set(window_horizon::until.eq(now + REACH)).execute(connection)?;
        let windowed = versions::table.filter(versions::windows.ne(serde_json::json!([])));
        let lists: Vec<i32> = windowed.select(versions::price_list_id).distinct().load(connection)?;
        lists.into_iter().try_for_each(|list_id| work_out(connection, list_id, old, now))
    })
}
