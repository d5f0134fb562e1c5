//! What the formulas say that things cost: the running bill here, and forecasts and trials in the modules below.

pub mod backtest;
pub mod costs;
pub mod estimate;
pub mod policies;
pub mod pools;
mod wording;

use chrono::NaiveDate;
use diesel::prelude::*;
use diesel::sql_types::{BigInt, Bool, Date, Jsonb, Nullable, Numeric, Text, Timestamptz};
use rust_decimal::Decimal;
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;
pub use wording::Reader;
use wording::Wording;

use crate::db::TextRow;
use crate::domain::services;
use crate::values::clock::Instant;
use crate::values::error::Result;
use crate::values::ids::ClientId;

/// A line of a running bill or of an invoice. Quantity and unit price are text, since they can have
/// more digits than a `Decimal` holds.
#[derive(Clone, Debug, QueryableByName, Serialize, ToSchema)]
pub struct Line {
    #[diesel(sql_type = Nullable<Text>)]
    pub service: Option<String>,
    /// Left out where its service is in none.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[diesel(sql_type = Nullable<Text>)]
    pub project: Option<String>,
    #[diesel(sql_type = Text)]
    pub kind: String,
    #[diesel(sql_type = Date)]
    pub period_start: NaiveDate,
    #[diesel(sql_type = Date)]
    pub period_end: NaiveDate,
    #[diesel(sql_type = Bool)]
    pub is_correction: bool,
    #[diesel(sql_type = Nullable<Text>)]
    pub corrects: Option<String>,
    #[diesel(sql_type = Text)]
    pub description: String,
    #[diesel(sql_type = Text)]
    pub working: String,
    /// The key and values behind those two. A line that release 0.1.0 issued has none.
    #[serde(skip)]
    #[diesel(sql_type = Nullable<Jsonb>)]
    wording: Option<serde_json::Value>,
    #[diesel(sql_type = Text)]
    pub quantity: String,
    #[diesel(sql_type = Text)]
    pub unit: String,
    #[diesel(sql_type = Text)]
    pub unit_price: String,
    #[diesel(sql_type = Numeric)]
    pub amount: Decimal,
    #[diesel(sql_type = Text)]
    pub vat_category: String,
    /// Unknown only on a running bill, while the catalog lacks the rate.
    #[diesel(sql_type = Nullable<Numeric>)]
    pub vat_percent: Option<Decimal>,
}

/// A line's description and working, as one reader gets them.
pub struct Worded {
    pub description: String,
    pub working: String,
    /// The code of their language.
    pub language: &'static str,
}

impl Line {
    /// The plan, where this is the line of one that is billed by the hour.
    pub fn hourly_plan(&self) -> Option<String> {
        match Wording::deserialize(self.wording.as_ref()?).ok()? {
            Wording::HourlyPlan(hours) => Some(hours.plan),
            _ => None,
        }
    }

    /// The English text stands in where there is no wording, or a number is too large for a `Decimal`.
    pub fn worded(&self, reader: Reader<'_>) -> Worded {
        match self.wording.as_ref().and_then(|stored| Wording::deserialize(stored).ok()) {
            Some(wording) => Worded {
                description: reader.description(&wording),
                working: reader.working(&wording),
                language: reader.words.language.code(),
            },
            None => self.in_english(),
        }
    }

    pub fn in_english(&self) -> Worded {
        Worded { description: self.description.clone(), working: self.working.clone(), language: "en" }
    }
}

/// Selects a [`Line`] from `line`, joined with `service_refs`.
pub const LINE_COLUMNS: &str = "
    service_refs.ref AS service, line.kind, line.period_start, line.period_end, line.is_correction, line.corrects,
    line.description, line.working, line.wording, line.quantity::text, line.unit, line.unit_price::text,
    line.amount, line.vat_category, line.vat_percent, line.project";

/// Tax and total are unknown while the catalog lacks a VAT rate, or a line cannot be priced.
#[derive(Debug, QueryableByName, Serialize, ToSchema)]
pub struct Totals {
    #[diesel(sql_type = Numeric)]
    pub subtotal: Decimal,
    #[diesel(sql_type = Nullable<Numeric>)]
    pub tax: Option<Decimal>,
    #[diesel(sql_type = Nullable<Numeric>)]
    pub total: Option<Decimal>,
}

#[derive(Serialize, ToSchema)]
pub struct RunningBill {
    pub lines: Vec<Line>,
    /// What cannot be priced, and why. The subtotal leaves it out.
    pub faults: Vec<String>,
    #[serde(flatten)]
    pub totals: Totals,
}

impl RunningBill {
    pub fn is_empty(&self) -> bool {
        self.lines.is_empty() && self.faults.is_empty() && self.totals.subtotal.is_zero()
    }
}

pub fn running_bill(
    connection: &mut PgConnection,
    client_id: ClientId,
    as_of: Instant,
) -> Result<RunningBill> {
    read_running_bill(connection, client_id, as_of, true)
}

/// For a page, which shows no lines where the client has very many services.
pub fn short_running_bill(
    connection: &mut PgConnection,
    client_id: ClientId,
    as_of: Instant,
) -> Result<RunningBill> {
    let has_lines = !services::are_many(connection, client_id, as_of)?;
    read_running_bill(connection, client_id, as_of, has_lines)
}

fn read_running_bill(
    connection: &mut PgConnection,
    client_id: ClientId,
    as_of: Instant,
    has_lines: bool,
) -> Result<RunningBill> {
    let lines_query = format!(
        "SELECT {LINE_COLUMNS}
        FROM (
            SELECT *, billing.description(wording), billing.working(wording)
            FROM billing.running_lines($1, $2)
            LEFT JOIN (SELECT service_id, project FROM services.projects_of_services WHERE client_id = $1) AS member
                USING (service_id)
        ) AS line
        LEFT JOIN service_refs USING (client_id, service_id)
        WHERE amount IS NOT NULL
        ORDER BY is_correction, period_end, service_id, period_start, billing.kind_order(kind), line.unit_price"
    );
    let faults_query = "
        SELECT format('%s of %s cannot be priced: %s', kind, ref, billing.working(wording)) AS text
        FROM billing.running_lines($1, $2)
        JOIN service_refs USING (client_id, service_id)
        WHERE amount IS NULL";
    let query = |sql: &str| diesel::sql_query(sql).bind::<BigInt, _>(client_id).bind::<Timestamptz, _>(as_of);
    // One snapshot, so that the totals are those of the lines.
    connection.build_transaction().repeatable_read().run(|connection| {
        let totals: Totals = query("SELECT * FROM billing.running_total($1, $2)").get_result(connection)?;
        let faults: Vec<TextRow> = match totals.total {
            Some(_) => Vec::new(),
            None => query(faults_query).load(connection)?,
        };
        let faults = faults.into_iter().map(|row| row.text).collect();
        let lines = if has_lines { query(&lines_query).load(connection)? } else { Vec::new() };
        Ok(RunningBill { lines, faults, totals })
    })
}

/// The lines of one service and period.
pub struct Group {
    pub service: Option<String>,
    pub is_correction: bool,
    pub corrects: Option<String>,
    pub first_position: usize,
    pub lines: Vec<Line>,
}

pub fn grouped(lines: &[Line]) -> Vec<Group> {
    let heading = |line: &Line| {
        (line.service.clone(), line.period_start, line.period_end, line.is_correction, line.corrects.clone())
    };
    let mut next_position = 1;
    let group = |lines: &[Line]| {
        let first_position = next_position;
        next_position += lines.len();
        Group {
            first_position,
            service: lines[0].service.clone(),
            is_correction: lines[0].is_correction,
            corrects: lines[0].corrects.clone(),
            lines: lines.to_vec(),
        }
    };
    lines.chunk_by(|one, next| heading(one) == heading(next)).map(group).collect()
}
