//! Keeps two connections to one order of numbering. Each holds an advisory lock while it closes a bucket, and hands
//! that lock's key to the other, which waits for it before it numbers the next bucket.

use std::sync::mpsc::{self, Receiver, Sender};

use diesel::prelude::*;
use diesel::sql_types::{BigInt, Integer};

use crate::values::error::{Error, Result};

pub struct Relay {
    handed_on: Sender<Option<i64>>,
    received: Receiver<Option<i64>>,
}

impl Relay {
    /// The first has the first bucket.
    pub fn pair() -> (Self, Self) {
        let ((to_first, at_first), (to_second, at_second)) = (mpsc::channel(), mpsc::channel());
        let _ = to_first.send(None);
        (Self { handed_on: to_second, received: at_first }, Self { handed_on: to_first, received: at_second })
    }

    /// Locks the bucket, and gives the key of the bucket before it. Fails if the other connection has given up.
    pub fn take_over(&self, connection: &mut PgConnection, bucket: i32) -> Result<Option<i64>> {
        let earlier = self.received.recv().map_err(|_| Error::CutShort)?;
        // With the bucket locked first, the holder of a key waits for nothing that its successor holds.
        let key = fastrand::i64(..);
        diesel::sql_query("SELECT store.lock_bucket($1), pg_advisory_xact_lock($2)")
            .bind::<Integer, _>(bucket)
            .bind::<BigInt, _>(key)
            .execute(connection)?;
        // The other has no bucket left if this fails.
        let _ = self.handed_on.send(Some(key));
        Ok(earlier)
    }
}
