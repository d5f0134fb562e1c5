//! Lists come a page at a time. A cursor names the last row seen, so rows added meanwhile shift nothing.

use serde::Serialize;
use utoipa::{IntoParams, ToSchema};

use super::call::{Answer, Incoming, Result};
use crate::values::error::refusal;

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

#[derive(Serialize, ToSchema)]
pub struct Page<T> {
    data: Vec<T>,
    /// Send it as `after` for more. Null on the last page.
    next: Option<String>,
}

impl Paging {
    pub fn of(incoming: &Incoming) -> Result<Self> {
        let limit = match incoming.parameter("limit").map(str::parse) {
            None => USUAL_ROWS,
            Some(Ok(limit @ 1..=MAX_ROWS)) => limit,
            Some(_) => return Err(refusal!(MalformedRequest, "limit: it must be from 1 to {MAX_ROWS}")),
        };
        Ok(Self { after: incoming.parameter("after").map(Into::into), limit })
    }

    pub fn after(&self) -> &str {
        self.after.as_deref().unwrap_or_default()
    }

    /// For a list in order of id.
    pub fn first_id(&self) -> Result<i64> {
        match self.after() {
            "" => Ok(0),
            text => (text.parse::<i64>().ok().and_then(|id| id.checked_add(1)))
                .ok_or_else(|| refusal!(MalformedRequest, "after: it must be the `next` of an earlier page")),
        }
    }

    /// One more than a page, which tells whether there is another.
    pub fn rows_to_fetch(&self) -> i64 {
        i64::from(self.limit) + 1
    }

    pub fn answer<T: Serialize>(&self, mut data: Vec<T>, cursor: impl Fn(&T) -> String) -> Result {
        let has_more = data.len() > usize::from(self.limit);
        data.truncate(self.limit.into());
        let next = data.last().filter(|_| has_more).map(cursor);
        Answer::json(&Page { data, next })
    }
}
