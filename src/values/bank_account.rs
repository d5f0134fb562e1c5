//! Bank accounts, as people write them.

/// In groups of four, as an IBAN is printed.
pub fn in_groups(iban: &str) -> String {
    Vec::from_iter(iban.as_bytes().chunks(4).map(String::from_utf8_lossy)).join(" ")
}

pub fn is_bic(text: &str) -> bool {
    [8, 11].contains(&text.len()) && text.bytes().all(|letter| letter.is_ascii_alphanumeric())
}

/// The EU and the EEA. A debit from elsewhere in SEPA needs the payer's address and BIC, which Tarifa does not send.
const DEBITED_COUNTRIES: &str =
    "AT BE BG CY CZ DE DK EE ES FI FR GR HR HU IE IS IT LI LT LU LV MT NL NO PL PT RO SE SI SK";

/// Checks that the account can be debited, and gives its IBAN in capitals, with no spaces.
pub fn iban_to_debit(text: &str) -> Result<String, String> {
    let compact = text.replace(char::is_whitespace, "").to_uppercase();
    compact.parse::<iban::Iban>().map_err(|_| "it is not a valid IBAN")?;
    if !DEBITED_COUNTRIES.split(' ').any(|country| compact.starts_with(country)) {
        return Err("only an account in the EU or the EEA can be debited".into());
    }
    Ok(compact)
}

/// A SEPA creditor's id has two check digits like an IBAN, but they skip the business code that follows them.
pub fn is_creditor_id(compact: &str) -> bool {
    if !(8..=35).contains(&compact.len()) || !compact.bytes().all(|letter| letter.is_ascii_alphanumeric()) {
        return false;
    }
    let digits = compact[7..].chars().chain(compact[..4].chars()).filter_map(|letter| letter.to_digit(36));
    digits.fold(0, |rest, value| (rest * if value < 10 { 10 } else { 100 } + value) % 97) == 1
}

fn is_sepa_letter(letter: char) -> bool {
    letter.is_ascii_alphanumeric() || "/-?:().,'+ ".contains(letter)
}

pub fn mandate_reference(text: &str) -> Result<String, String> {
    let has_bad_slash = text.starts_with('/') || text.ends_with('/') || text.contains("//");
    if text.len() > 35 || !text.chars().all(is_sepa_letter) || has_bad_slash {
        return Err("SEPA allows up to 35 plain letters, digits and / - ? : ( ) . , ' +".into());
    }
    Ok(text.into())
}

/// In the letters that every SEPA bank takes, and cut to a length.
pub fn sepa_text(text: &str, longest: usize) -> String {
    let plain = deunicode::deunicode(text).replace('&', "+").replace(|letter| !is_sepa_letter(letter), " ");
    let mut plain = Vec::from_iter(plain.split_whitespace()).join(" ");
    plain.truncate(longest);
    if plain.is_empty() { "NOTPROVIDED".into() } else { plain }
}

/// How a mail or a page names an account.
pub fn last_four(iban: &str) -> &str {
    iban.get(iban.len().saturating_sub(4)..).unwrap_or(iban)
}
