//! Local dates and times, resolved by PostgreSQL so that one set of zone data decides everything.

use chrono::{NaiveDate, NaiveDateTime, NaiveTime};
use diesel::prelude::*;
use diesel::sql_types::{Array, Bool, Text, Timestamp, Timestamptz};

use crate::values::clock::Instant;
use crate::values::error::{Result, refusal};
use crate::values::moment::Moment;

#[derive(QueryableByName)]
struct Readings {
    #[diesel(sql_type = Array<Timestamptz>)]
    instants: Vec<Instant>,
    #[diesel(sql_type = Text)]
    zone: String,
}

/// For each moment, its instant or the reason why it has none.
pub fn resolve_all(
    connection: &mut PgConnection,
    moments: &[Moment],
) -> Result<Vec<Result<Instant, String>>> {
    let (wall_times, are_dates): (Vec<_>, Vec<_>) = moments
        .iter()
        .filter_map(|moment| match moment {
            Moment::Date(date) => Some((date.and_time(NaiveTime::MIN), true)),
            Moment::Local(wall_time) => Some((*wall_time, false)),
            Moment::Instant(_) => None,
        })
        .unzip();
    let query = "
        SELECT zone, CASE
            WHEN is_date THEN ARRAY[rating.midnight(wall_time::date, zone)]
            ELSE ARRAY(SELECT rating.instants_showing(wall_time, zone))
        END AS instants
        FROM unnest($1, $2) WITH ORDINALITY AS given (wall_time, is_date, position)
        CROSS JOIN rating.time_zone() AS zone
        ORDER BY position";
    let mut readings = diesel::sql_query(query)
        .bind::<Array<Timestamp>, _>(wall_times)
        .bind::<Array<Bool>, _>(are_dates)
        .load::<Readings>(connection)?
        .into_iter();

    let mut resolve = |moment: &Moment| {
        if let Moment::Instant(instant) = moment {
            return Ok(*instant);
        }
        let Readings { instants, zone } = readings.next().ok_or("the database gave no reading of it")?;
        match instants.as_slice() {
            [instant] => Ok(*instant),
            [] => Err(format!("a clock change skips this time in {zone}; give its offset from UTC")),
            _ => Err(format!("a clock change repeats this time in {zone}; give its offset from UTC")),
        }
    };
    Ok(moments.iter().map(&mut resolve).collect())
}

pub fn resolve(connection: &mut PgConnection, moment: Moment) -> Result<Instant> {
    resolve_all(connection, &[moment])?.remove(0).map_err(|cause| refusal!(InvalidValue { cause }))
}

#[derive(QueryableByName)]
struct WallTime {
    #[diesel(sql_type = Timestamp)]
    wall_time: NaiveDateTime,
}

/// What a local clock shows at this instant.
pub fn wall_time(connection: &mut PgConnection, at: Instant) -> Result<NaiveDateTime> {
    let query = diesel::sql_query("SELECT $1 AT TIME ZONE rating.time_zone() AS wall_time");
    Ok(query.bind::<Timestamptz, _>(at).get_result::<WallTime>(connection)?.wall_time)
}

/// The same for many instants, each as RFC 3339 text.
pub fn wall_times(connection: &mut PgConnection, instants: Vec<String>) -> Result<Vec<NaiveDateTime>> {
    let query = "
        SELECT at::timestamptz AT TIME ZONE rating.time_zone() AS wall_time
        FROM unnest($1) WITH ORDINALITY AS given (at, position)
        ORDER BY position";
    let times: Vec<WallTime> = diesel::sql_query(query).bind::<Array<Text>, _>(instants).load(connection)?;
    Ok(times.into_iter().map(|time| time.wall_time).collect())
}

/// Makes the views take this as the present, until the transaction ends.
pub fn set_present(connection: &mut PgConnection, now: Instant) -> Result<()> {
    diesel::sql_query("SELECT rating.set_scope($1)").bind::<Timestamptz, _>(now).execute(connection)?;
    Ok(())
}

pub fn date(connection: &mut PgConnection, at: Instant) -> Result<NaiveDate> {
    Ok(wall_time(connection, at)?.date())
}
