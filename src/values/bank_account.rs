//! Bank accounts, as people write them.

/// In groups of four, as an IBAN is printed.
pub fn in_groups(iban: &str) -> String {
    Vec::from_iter(iban.as_bytes().chunks(4).map(String::from_utf8_lossy)).join(" ")
}

pub fn is_bic(text: &str) -> bool {
    [8, 11].contains(&text.len()) && text.bytes().all(|letter| letter.is_ascii_alphanumeric())
}
