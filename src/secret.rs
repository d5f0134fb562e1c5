//! Random tokens, and the hashes under which they are stored.

use sha2::{Digest, Sha256};

use crate::error::{Error, Result};

pub fn random_token() -> Result<String> {
    let mut bytes = [0; 32];
    getrandom::fill(&mut bytes)
        .map_err(|cause| Error::Unavailable(format!("the system gave no random bytes: {cause}")))?;
    Ok(hex::encode(bytes))
}

pub fn digest(text: &str) -> Vec<u8> {
    Sha256::digest(text).to_vec()
}
