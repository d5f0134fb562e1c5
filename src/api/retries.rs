//! The `Idempotency-Key` header, which makes a write safe to send again.

use diesel::PgConnection;
use rocket::http::Status;
use sha2::{Digest, Sha256};

use super::call::{Answer, Incoming, Result};
use super::endpoint::ACTING_FOR;
use crate::domain::access::idempotency::{self, Stored};
use crate::domain::access::keys::Key;
use crate::values::clock::Instant;
use crate::values::error::{Error, refuse};
use crate::values::ids::KeyId;
use crate::values::refusal::Refusal;

pub const HEADER: &str = "Idempotency-Key";
pub const MAX_BYTES: usize = 255;

pub struct Retry<'a> {
    key: (KeyId, &'a str),
    request_digest: Vec<u8>,
}

impl<'a> Retry<'a> {
    pub fn of(key: &Key, incoming: &'a Incoming) -> Result<Option<Self>> {
        let Some(text) = incoming.header(HEADER).filter(|text| incoming.is_write() && !text.is_empty())
        else {
            return Ok(None);
        };
        if text.len() > MAX_BYTES {
            refuse!(MalformedRequest, "{HEADER}: it is over the limit of {MAX_BYTES} bytes");
        }
        let mut digest =
            Sha256::new_with_prefix(&incoming.line).chain_update([0]).chain_update(&incoming.body);
        if let Some(client) = incoming.header(ACTING_FOR) {
            digest = digest.chain_update([0]).chain_update(client);
        }
        Ok(Some(Self { key: (key.id, text), request_digest: digest.finalize().to_vec() }))
    }

    /// Gives the stored answer, if the request was made before. Others with this key wait until the transaction ends.
    pub fn first_answer(&self, db: &mut PgConnection) -> Result<Option<Answer>> {
        let Some(first) = idempotency::claim(db, self.key)? else { return Ok(None) };
        if first.request_digest != self.request_digest {
            return Err(Error::invalid(HEADER, Refusal::IdempotencyKeyReused));
        }
        let status = Status::new(first.status.try_into().unwrap_or(500));
        Ok(Some(
            Answer::new(status, "application/json", first.body).with_header("Idempotent-Replayed", "true"),
        ))
    }

    pub fn remember(self, db: &mut PgConnection, answer: &Answer, now: Instant) -> Result<()> {
        let (status, body) = (answer.status.code.into(), String::from_utf8_lossy(&answer.body).into());
        idempotency::store(db, self.key, Stored { request_digest: self.request_digest, status, body }, now)
    }
}
