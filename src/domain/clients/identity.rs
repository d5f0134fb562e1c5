//! Whether a register's name and address are those that a client gave, however each is spelt.

use std::collections::BTreeSet;

use deunicode::deunicode;

const LEGAL_FORMS: [&str; 40] = [
    "ab",
    "ad",
    "ag",
    "aps",
    "as",
    "bv",
    "bvba",
    "co",
    "doo",
    "eood",
    "eurl",
    "gmbh",
    "inc",
    "kft",
    "kg",
    "lda",
    "limitada",
    "limited",
    "ltd",
    "nv",
    "oo",
    "ood",
    "ou",
    "oy",
    "sa",
    "sarl",
    "sas",
    "sasu",
    "sia",
    "sl",
    "slu",
    "sp",
    "spa",
    "sprl",
    "srl",
    "sro",
    "uab",
    "ug",
    "unipessoal",
    "z",
];

/// In lower case and without accents. Dots are dropped, so that `S.A.` is one word.
fn words(text: &str) -> Vec<String> {
    let plain = deunicode(text).to_lowercase().replace(['.', '\''], "");
    plain
        .split(|letter: char| !letter.is_alphanumeric())
        .filter(|word| !word.is_empty())
        .map(Into::into)
        .collect()
}

/// A legal form, the order of words and one slip in ten letters make no difference.
/// A name that only begins like the other agrees only at the same address, since many firms begin with a first name.
pub fn names_agree(one: &str, other: &str, is_at_same_address: bool) -> bool {
    let [mut one, mut other] = [one, other].map(words);
    for name in [&mut one, &mut other] {
        name.retain(|word| !LEGAL_FORMS.contains(&word.as_str()));
    }
    if one.is_empty() || other.is_empty() {
        return false;
    }
    let begin_alike = one.starts_with(&other) || other.starts_with(&one);
    let are_close = |one: &[String], other: &[String]| {
        let (one, other) = (one.concat(), other.concat());
        strsim::osa_distance(&one, &other) * 10 <= one.len().max(other.len())
    };
    let are_close_as_written = are_close(&one, &other);
    one.sort();
    other.sort();
    begin_alike && is_at_same_address || are_close_as_written || are_close(&one, &other)
}

/// Addresses are abbreviated too freely to be compared whole, so a shared postcode is enough, or two words.
/// One word could be "avenue".
pub fn addresses_agree(one: &str, other: &str) -> bool {
    let [one, other] =
        [one, other].map(|text| BTreeSet::from_iter(words(text).into_iter().filter(|word| word.len() >= 4)));
    let shared = Vec::from_iter(one.intersection(&other));
    shared.iter().any(|word| word.contains(char::is_numeric))
        || shared.len() >= one.len().min(other.len()).clamp(1, 2)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn spelling_makes_no_difference_but_another_name_does() {
        for (given, registered, agree) in [
            ("Müller Hosting GmbH", "MUELLER HOSTING G.M.B.H.", true),
            ("Exemplo, Lda.", "EXEMPLO - SOLUÇÕES INFORMÁTICAS LDA", true),
            ("Jean Dupont", "DUPONT JEAN", true),
            ("Cloud GmbH", "EXAMPLE CLOUD GMBH", false),
            ("Alpha Hosting", "OMEGA HOSTING BV", false),
            ("GmbH", "EXAMPLE GMBH", false),
        ] {
            assert_eq!(names_agree(given, registered, true), agree, "{given}");
        }
        assert!(!names_agree("Jean", "JEAN MARTIN TRANSPORTS SARL", false));
    }

    #[test]
    fn a_word_for_a_street_is_not_an_address() {
        for (given, agree) in
            [("12 av. Foch, Paris", true), ("75016", true), ("7 avenue de la Mer, Marseille", false)]
        {
            assert_eq!(addresses_agree("12 AVENUE FOCH 75016 PARIS", given), agree, "{given}");
        }
    }
}
