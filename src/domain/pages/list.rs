//! A list that is filtered, sorted, added up and read a page at a time.

use chrono::NaiveDate;
use diesel::pg::Pg;
use diesel::{PgConnection, QueryableByName};
use rust_decimal::Decimal;

use crate::db::rows::{Query, query, rows};
use crate::values::clock::Instant;
use crate::values::error::Result;
use crate::values::ids::{ClientId, ServiceId};

const ROWS_PER_PAGE: usize = 25;
/// More than this are added up only when that is asked for, so that a page stays quick.
const QUICKLY_ADDED: i64 = 1000;

/// The filters, order and page that a reader asks for.
#[derive(Clone, Default)]
pub struct Wanted {
    pub client_id: Option<ClientId>,
    pub service_id: Option<ServiceId>,
    /// Each list gives this its own meaning. Some take the id of one row here.
    pub status: Option<String>,
    /// Both days are included.
    pub from: Option<NaiveDate>,
    pub until: Option<NaiveDate>,
    pub search: Option<String>,
    pub project: Option<String>,
    /// A column's name, after a minus for the largest first.
    pub sort: Option<String>,
    /// Counted from 0.
    pub page: u32,
    /// Gives totals even for more than `QUICKLY_ADDED` rows.
    pub adds_up_all: bool,
    /// A search then finds no invoice or payment by its client's name, as the client is shown beside them.
    pub lists_clients_too: bool,
    pub now: Instant,
}

pub struct List<Row> {
    pub rows: Vec<Row>,
    pub page: u32,
    pub has_more: bool,
    /// None where the list has none, or too many rows match.
    pub totals: Option<Totals>,
}

rows! {
    pub struct Totals {
        pub count: i64,
        pub sum: Decimal,
        pub due: Decimal,
    }
}

/// The SQL of one list.
pub struct Source<'a> {
    /// Finds the rows, as cheaply as it can.
    ///
    /// $1 is the client, $2 the status, $3 and $4 the first and last day, $5 the search, $6 now, $7 the service,
    /// $8 `lists_clients_too`, and $9 the project.
    /// It is planned with these values in it, so a filter that is null costs nothing.
    pub matching: &'a str,
    /// The usual order. It also breaks ties.
    pub order: &'static str,
    pub sortable: &'static [&'static str],
    /// Reads all that is shown of the rows in `page`.
    pub shown: &'static str,
    /// The expressions for `Totals::sum` and `Totals::due` of one row.
    pub added: Option<(&'static str, &'static str)>,
}

impl Source<'_> {
    pub const PLAIN: Self =
        Self { matching: "", order: "", sortable: &[], shown: "SELECT * FROM page", added: None };

    pub fn load<Row: QueryableByName<Pg> + 'static>(
        &self,
        connection: &mut PgConnection,
        wanted: &Wanted,
    ) -> Result<List<Row>> {
        let Self { matching, shown, .. } = self;
        let (order, skipped) = (self.order_for(wanted), wanted.page as usize * ROWS_PER_PAGE);
        let page_totals = self.totals_of("page");
        let sql = format!(
            "WITH page AS (
                SELECT *, row_number() OVER () AS place
                FROM (
                    SELECT * FROM ({matching}) AS entry
                    ORDER BY {order}
                    OFFSET {skipped} LIMIT {ROWS_PER_PAGE} + 1
                ) AS cut
            )
            SELECT shown.*, totals.*
            FROM (SELECT *, row_number() OVER () AS shown_place FROM ({shown} ORDER BY place) AS sorted) AS shown
            CROSS JOIN ({page_totals}) AS totals
            ORDER BY shown_place"
        );
        let (mut rows, mut page_totals): (Vec<Row>, Vec<Totals>) =
            wanted.bound_to(sql).all::<(Row, Totals)>(connection)?.into_iter().unzip();
        let has_more = rows.len() > ROWS_PER_PAGE;
        rows.truncate(ROWS_PER_PAGE);
        let totals = match page_totals.pop().filter(|_| self.added.is_some()) {
            // Only a list of several pages is read a second time.
            Some(_) if has_more || skipped > 0 => self.totals(connection, wanted)?,
            totals => totals,
        };
        Ok(List { rows, page: wanted.page, has_more, totals })
    }

    /// Only a name from `sortable` ever reaches the SQL.
    fn order_for(&self, wanted: &Wanted) -> String {
        let sort = wanted.sort.as_deref().unwrap_or_default();
        let (column, direction) = sort.strip_prefix('-').map_or((sort, "ASC"), |column| (column, "DESC"));
        match self.sortable.iter().find(|known| **known == column) {
            Some(column) => format!("{column} {direction}, {}", self.order),
            None => self.order.into(),
        }
    }

    fn totals_of(&self, entries: &str) -> String {
        let (amount, due) = self.added.unwrap_or(("0", "0"));
        format!(
            "SELECT count(*), coalesce(sum({amount}), 0)::numeric AS sum, coalesce(sum({due}), 0)::numeric AS due
            FROM {entries} AS entry"
        )
    }

    fn totals(&self, connection: &mut PgConnection, wanted: &Wanted) -> Result<Option<Totals>> {
        let limit = if wanted.adds_up_all { "ALL".into() } else { (QUICKLY_ADDED + 1).to_string() };
        let sql = self.totals_of(&format!("({} LIMIT {limit})", self.matching));
        let totals: Totals = wanted.bound_to(sql).one(connection)?;
        Ok(Some(totals).filter(|totals| wanted.adds_up_all || totals.count <= QUICKLY_ADDED))
    }
}

impl Wanted {
    pub fn all(now: Instant) -> Self {
        Self { now, ..Self::default() }
    }

    pub fn of_client(client_id: ClientId, now: Instant) -> Self {
        Self { client_id: Some(client_id), ..Self::all(now) }
    }

    pub fn with_status(self, status: &str) -> Self {
        Self { status: Some(status.into()), ..self }
    }

    fn bound_to(&self, sql: String) -> Query<'_> {
        query(sql)
            .with(self.client_id)
            .with(self.status.as_deref())
            .with(self.from)
            .with(self.until)
            .with(self.search.as_deref())
            .with(self.now)
            .with(self.service_id)
            .with(self.lists_clients_too)
            .with(self.project.as_deref())
    }
}
