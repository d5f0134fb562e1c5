//! Lists come a page at a time. A cursor names the last row seen, so rows added meanwhile shift nothing.

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use utoipa::{IntoParams, ToSchema};

use super::call::{Answer, Call, Result};
use crate::domain::paging::Filter;
use crate::values::error::refuse;

const USUAL_ROWS: u16 = 100;
const MAX_ROWS: u16 = 1000;

#[derive(IntoParams)]
#[into_params(parameter_in = Query)]
pub struct Paging {
    /// The `next` of the page before.
    after: Option<String>,
    #[param(minimum = 1, maximum = 1000, default = 100, required = false)]
    limit: u16,
}

/// For a list that has no filters.
#[derive(Deserialize, IntoParams)]
pub struct Unfiltered {}

#[derive(Serialize, ToSchema)]
pub struct Page<T> {
    data: Vec<T>,
    /// Send it as `after` for more. Null on the last page.
    next: Option<String>,
}

impl Paging {
    /// Reads the paging from the query, and the list's own filters as `Q`.
    pub fn of<Q: DeserializeOwned + IntoParams>(call: &Call<'_>) -> Result<(Self, Q)> {
        let limit = match call.incoming.parameter("limit").map(str::parse) {
            None => USUAL_ROWS,
            Some(Ok(limit @ 1..=MAX_ROWS)) => limit,
            Some(_) => refuse!(MalformedRequest, "limit: it must be from 1 to {MAX_ROWS}"),
        };
        let after = call.incoming.parameter("after").filter(|text| !text.is_empty()).map(Into::into);
        Ok((Self { after, limit }, call.incoming.query(&["after", "limit"])?))
    }

    /// The lowest id that this page can hold, in a list that is in order of id.
    pub fn first_id(&self) -> Result<i64> {
        match self.after.as_deref().map(|text| text.parse::<i64>().ok()?.checked_add(1)) {
            None => Ok(0),
            Some(Some(id)) => Ok(id),
            Some(None) => refuse!(MalformedRequest, "after: it must be the `next` of an earlier page"),
        }
    }

    /// One more than a page, which tells whether there is another.
    pub fn rows_to_fetch(&self) -> i64 {
        i64::from(self.limit) + 1
    }

    pub fn by_name(&self, call: &Call<'_>) -> Filter {
        Filter { after: self.after.clone(), limit: self.rows_to_fetch(), now: call.now, ..Filter::default() }
    }

    /// Like `by_name`, but it refuses a cursor that is not an id.
    pub fn by_id(&self, call: &Call<'_>) -> Result<Filter> {
        self.first_id().map(|_| self.by_name(call))
    }

    pub fn answer<T: Serialize>(&self, mut data: Vec<T>, cursor: impl Fn(&T) -> String) -> Result {
        let has_more = data.len() > usize::from(self.limit);
        data.truncate(self.limit.into());
        let next = data.last().filter(|_| has_more).map(cursor);
        Answer::json(&Page { data, next })
    }
}
