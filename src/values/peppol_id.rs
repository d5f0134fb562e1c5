//! An address on the Peppol network, such as `0204:991-12345-67`: a scheme's code, and an id under that scheme.

/// Gives it as it is stored.
pub fn read(text: &str) -> Result<String, String> {
    let text = text.trim().trim_start_matches("iso6523-actorid-upis::");
    match text.split_once(':') {
        Some((scheme, id))
            if scheme.len() == 4
                && scheme.bytes().all(|digit| digit.is_ascii_digit())
                && (1..=130).contains(&id.len())
                && id.bytes().all(|letter| letter.is_ascii_graphic()) =>
        {
            Ok(text.into())
        }
        _ => Err("give a scheme's four digits, a colon and the id, such as 0204:991-12345-67".into()),
    }
}
