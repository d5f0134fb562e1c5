//! Ed25519 over the SHA-256 of the evidence in canonical form: keys sorted, no white space, and no `signature`.
//! So saving it another way keeps the signature good, and any change of content breaks it.

use std::collections::BTreeMap;
use std::fmt;

use ed25519_dalek::{Signature, Signer, SigningKey, VerifyingKey};
use serde::de::{self, MapAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize};
use serde_json::value::RawValue;
use sha2::{Digest, Sha256};

use super::evidence::unreadable;
use crate::values::error::{Result, refusal, refuse};

const MAX_DEPTH: usize = 16;

#[derive(Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
pub struct Seal {
    public_key: String,
    ed25519: String,
}

/// A JSON object's members. A repeated key is refused, since the value that it hid would not be signed.
struct Members<'a>(BTreeMap<String, &'a RawValue>);

impl<'a> Deserialize<'a> for Members<'a> {
    fn deserialize<D: Deserializer<'a>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_map(Self(BTreeMap::new()))
    }
}

impl<'a> Visitor<'a> for Members<'a> {
    type Value = Self;

    fn expecting(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("a JSON object")
    }

    fn visit_map<A: MapAccess<'a>>(mut self, mut members: A) -> Result<Self, A::Error> {
        while let Some((key, value)) = members.next_entry::<String, _>()? {
            if self.0.insert(key.clone(), value).is_some() {
                return Err(de::Error::custom(format!("it has {key:.40} twice")));
            }
        }
        Ok(self)
    }
}

fn hash_members(members: &Members<'_>, depth: usize, hash: &mut Sha256) -> Result<()> {
    hash.update("{");
    for (index, (key, value)) in members.0.iter().enumerate() {
        hash.update(if index > 0 { "," } else { "" });
        hash.update(serde_json::to_string(key).map_err(unreadable)? + ":");
        hash_value(value.get(), depth + 1, hash)?;
    }
    hash.update("}");
    Ok(())
}

fn hash_value(json: &str, depth: usize, hash: &mut Sha256) -> Result<()> {
    match json.as_bytes().first() {
        _ if depth > MAX_DEPTH => return Err(unreadable("it is nested too deeply")),
        Some(b'{') => hash_members(&serde_json::from_str(json).map_err(unreadable)?, depth, hash)?,
        Some(b'[') => {
            hash.update("[");
            for (index, element) in
                serde_json::from_str::<Vec<&RawValue>>(json).map_err(unreadable)?.iter().enumerate()
            {
                hash.update(if index > 0 { "," } else { "" });
                hash_value(element.get(), depth + 1, hash)?;
            }
            hash.update("]");
        }
        Some(b'"') if json.contains('\\') => {
            let text: String = serde_json::from_str(json).map_err(unreadable)?;
            hash.update(serde_json::to_string(&text).map_err(unreadable)?);
        }
        _ => hash.update(json),
    }
    Ok(())
}

fn digest_and_seal(json: &str) -> Result<(Vec<u8>, Option<&RawValue>)> {
    let mut members: Members<'_> = serde_json::from_str(json).map_err(unreadable)?;
    let (seal, mut hash) = (members.0.remove("signature"), Sha256::new());
    hash_members(&members, 0, &mut hash)?;
    Ok((hash.finalize().to_vec(), seal))
}

pub fn public_key(secret: &[u8; 32]) -> String {
    hex::encode(SigningKey::from_bytes(secret).verifying_key())
}

pub fn seal(json: &str, secret: &[u8; 32]) -> Result<Seal> {
    let signature = SigningKey::from_bytes(secret).sign(&digest_and_seal(json)?.0);
    Ok(Seal { public_key: public_key(secret), ed25519: hex::encode(signature.to_bytes()) })
}

/// `keys` are separated by white space or commas, and any of them will do.
pub fn check(json: &str, keys: &str) -> Result<()> {
    let read_key = |text: &str| VerifyingKey::try_from(&hex::decode(text).ok()?[..]).ok();
    let given =
        keys.split(|letter: char| letter.is_whitespace() || letter == ',').filter(|key| !key.is_empty());
    let keys = given.map(read_key).collect::<Option<Vec<_>>>();
    let keys = keys.ok_or_else(|| {
        refusal!(BadEvidence, "a key must be 64 hexadecimal digits, or a file of such keys")
    })?;

    let (digest, seal) = digest_and_seal(json)?;
    let seal = seal
        .ok_or_else(|| unreadable("it has no signature; take Evidence from the invoice's page, not JSON"))?;
    let seal: Seal = serde_json::from_str(seal.get()).map_err(unreadable)?;
    let Some(key) = keys.iter().find(|key| hex::encode(key) == seal.public_key) else {
        refuse!(
            BadEvidence,
            "the signature is by another key, {:.64}; the provider lists its older keys too",
            seal.public_key
        );
    };
    let signature = hex::decode(&seal.ed25519).ok().and_then(|bytes| Signature::from_slice(&bytes).ok());
    match signature.map(|signature| key.verify_strict(&digest, &signature)) {
        Some(Ok(())) => Ok(()),
        _ => refuse!(BadEvidence, "the signature is wrong: the evidence was changed after it was signed"),
    }
}
