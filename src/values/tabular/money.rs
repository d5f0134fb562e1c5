//! Amounts that are written with their currency, such as `€5.00` and `5.00 EUR`.

use std::sync::LazyLock;

use regex::Regex;

/// The currency that a file's amounts must be in.
#[derive(Clone, Debug)]
pub struct Currency {
    pub code: String,
    /// Other ways to write it, such as its symbol.
    pub names: Vec<String>,
}

static MARKED: LazyLock<Regex> = LazyLock::new(|| {
    let mark = r"[\p{L}\p{Sc}]+";
    Regex::new(&format!(
        r"^(?<sign>[-+−]?)\s*(?<before>{mark})?\s*(?<number>.*?\d.*?)\s*(?<after>{mark}\.?)?$"
    ))
    .expect("the pattern is valid")
});

static SYMBOL: LazyLock<Regex> = LazyLock::new(|| Regex::new(r"\p{Sc}").expect("the pattern is valid"));

static CODE_AT_END: LazyLock<Regex> =
    LazyLock::new(|| Regex::new(r"(?:\s+in)?[\s_(\[]+([A-Z]{3})[)\]]?$").expect("the pattern is valid"));

fn symbol_in(text: &str) -> Option<&str> {
    SYMBOL.find(text).map(|found| found.as_str())
}

/// A heading such as `Amount (£)` or `Betrag in EUR`, and the currency that it names.
pub fn split_heading(heading: &str) -> (&str, Option<&str>) {
    match CODE_AT_END.captures(heading).map(|found| found.extract()) {
        Some((ending, [code])) if names_a_currency(code) => {
            (&heading[..heading.len() - ending.len()], Some(code))
        }
        _ => (heading, symbol_in(heading)),
    }
}

/// Whether a text is nothing but a currency's code or symbol.
pub fn names_a_currency(text: &str) -> bool {
    iso_currency::Currency::from_code(text).is_some() || symbol_in(text) == Some(text)
}

/// The number, and any words or symbols at its ends.
pub fn split(text: &str) -> (String, Vec<&str>) {
    match MARKED.captures(text) {
        // In `kr.5` the dot could belong to either.
        Some(parts) if !(parts.name("before").is_some() && parts["number"].starts_with('.')) => {
            let marks = ["before", "after"].into_iter().filter_map(|end| Some(parts.name(end)?.as_str()));
            (format!("{}{}", &parts["sign"], &parts["number"]), marks.collect())
        }
        _ => (text.to_owned(), Vec::new()),
    }
}

/// Why an amount with this mark cannot be booked, if it cannot.
pub fn fault(currency: Option<&Currency>, mark: &str) -> Option<String> {
    let Some(Currency { code, names }) = currency else {
        return Some("there is no catalog yet, so no currency".into());
    };
    let plain = |name: &str| name.trim_end_matches('.').to_lowercase();
    let is_own = names.iter().chain([code]).any(|name| plain(name) == plain(mark));
    (!is_own).then(|| format!("the books are kept in {code}, and Tarifa does not convert from {mark}"))
}
