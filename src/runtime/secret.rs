//! Random tokens, and the hashes under which they are stored.

use sha2::{Digest, Sha256};

use crate::values::error::{Error, Result};

pub fn random_token() -> Result<String> {
    random_bytes().map(hex::encode)
}

pub fn random_bytes() -> Result<[u8; 32]> {
    let mut bytes = [0; 32];
    getrandom::fill(&mut bytes)
        .map_err(|cause| Error::Unavailable(format!("the system gave no random bytes: {cause}")))?;
    Ok(bytes)
}

pub fn digest(text: &str) -> Vec<u8> {
    Sha256::digest(text).to_vec()
}
