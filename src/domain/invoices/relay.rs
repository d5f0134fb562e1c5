//! Keeps two connections to one order of numbering. Each holds an advisory lock while it closes a bucket, and hands
//! that lock's key to the other, which waits for it before it numbers the next bucket.

use std::sync::mpsc::{self, Receiver, Sender};

use diesel::prelude::*;
use diesel::sql_types::{BigInt, Integer, Text};

use crate::values::error::{Error, Result};

pub struct Relay {
    handed_on: Sender<Option<i64>>,
    received: Receiver<Option<i64>>,
}

impl Relay {
    /// One for each connection. The first of the two closes the first bucket.
    pub fn pair() -> (Self, Self) {
        let ((to_first, at_first), (to_second, at_second)) = (mpsc::channel(), mpsc::channel());
        let _ = to_first.send(None);
        (Self { handed_on: to_second, received: at_first }, Self { handed_on: to_first, received: at_second })
    }

    /// Locks the bucket, and makes its numbering wait for the bucket before it.
    /// Fails if the other connection has given up.
    pub fn take_over(&self, connection: &mut PgConnection, bucket: i32) -> Result<()> {
        let earlier = self.received.recv().map_err(|_| Error::CutShort)?;
        // With the bucket locked first, the holder of a key waits for nothing that its successor holds.
        let key = fastrand::i64(..);
        let locking = "
            SELECT store.lock_bucket($1), pg_advisory_xact_lock($2), set_config('tarifa.numbers_after', $3, true)";
        diesel::sql_query(locking)
            .bind::<Integer, _>(bucket)
            .bind::<BigInt, _>(key)
            .bind::<Text, _>(earlier.map(|key| key.to_string()).unwrap_or_default())
            .execute(connection)?;
        // Sending fails only once the other connection has no bucket left.
        let _ = self.handed_on.send(Some(key));
        Ok(())
    }
}
