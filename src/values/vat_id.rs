//! A VAT id as EN 16931 and VIES want it written.

/// The letters that a country's VAT ids start with.
pub fn prefix(country: &str) -> &str {
    match country {
        "GR" => "EL",
        "MC" => "FR",
        _ => country,
    }
}

/// In capitals, with no separators, and with the country's prefix unless it has another's.
pub fn in_full(country: &str, written: &str) -> String {
    let compact =
        written.replace(|letter: char| letter.is_whitespace() || ".-".contains(letter), "").to_uppercase();
    // A French number has 11 characters, of which the first two may be letters.
    let has_prefix = compact.bytes().take(2).all(|byte| byte.is_ascii_alphabetic())
        && !(prefix(country) == "FR" && compact.len() == 11);
    match compact.strip_prefix(country) {
        _ if !has_prefix => format!("{}{compact}", prefix(country)),
        Some(number) => format!("{}{number}", prefix(country)),
        None => compact,
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn an_id_gets_one_prefix() {
        for (country, written, in_full) in [
            ("PT", "501 964.843", "PT501964843"),
            ("PT", "pt501964843", "PT501964843"),
            ("GR", "GR094259216", "EL094259216"),
            ("GR", "EL094259216", "EL094259216"),
            ("FR", "AB 123456789", "FRAB123456789"),
            ("ES", "B12345678", "ESB12345678"),
            ("GB", "XI123456789", "XI123456789"),
        ] {
            assert_eq!(super::in_full(country, written), in_full);
        }
    }
}
