//! The field `:86:` of an MT940 entry. German banks divide it by `?20`, Dutch ones by `/REMI/`, and others not at all.

use std::sync::LazyLock;

use regex::Regex;

use super::{Part, joined, pattern, tidy};

/// A line or a German subfield of this length was cut, perhaps within a word.
const FULL_LINE: usize = 61;
const FULL_SUBFIELD: usize = 27;

/// The German banks' transaction codes for a returned debit or transfer.
const RETURN_CODES: [&str; 4] = ["108", "109", "159", "181"];
/// Their numbers for the reason of a return, with its ISO 20022 code.
const REASONS: [(&str, &str); 9] = [
    ("901", "AC01"),
    ("902", "AC04"),
    ("903", "AC06"),
    ("904", "AG01"),
    ("906", "AM04"),
    ("909", "MD01"),
    ("912", "MD06"),
    ("913", "MD07"),
    ("914", "MS03"),
];

static GERMAN: LazyLock<Regex> = LazyLock::new(|| pattern(r"^[0-9]{3}\?[0-9]{2}"));
static SUBFIELD: LazyLock<Regex> = LazyLock::new(|| pattern(r"\?([0-9]{2})"));
static KEYWORD: LazyLock<Regex> =
    LazyLock::new(|| pattern(r"(EREF|KREF|MREF|CRED|DEBT|COAM|OAMT|SVWZ|ABWA|ABWE|IBAN|BIC)\+"));
static DUTCH: LazyLock<Regex> = LazyLock::new(|| {
    pattern(
        r"/(ADDR|BENM|BIC|CNTP|CSID|EREF|IBAN|IREF|ISDT|MARF|NAME|ORDP|PREF|PURP|REMI|RTRN|TRTP|ULTC|ULTD)/",
    )
});

/// What a narrative says about its payment.
#[derive(Default)]
pub struct Narrative {
    pub part: Part,
    pub batch: Option<String>,
}

pub fn read(narrative: &str) -> Narrative {
    let unwrapped = narrative.replace('\n', "");
    let unwrapped = unwrapped.trim();
    if GERMAN.is_match(unwrapped) {
        german(unwrapped)
    } else if DUTCH.find(unwrapped).is_some_and(|first| first.start() == 0) {
        dutch(unwrapped)
    } else {
        Narrative {
            part: Part { text: tidy(&rejoined(narrative.lines(), FULL_LINE)), ..Part::default() },
            batch: None,
        }
    }
}

fn rejoined<'a>(pieces: impl Iterator<Item = &'a str>, full: usize) -> String {
    pieces.flat_map(|piece| [piece, if piece.chars().count() < full { " " } else { "" }]).collect()
}

/// A text as the values that follow each of its markers. What comes before the first has an empty name.
struct Marked<'a>(Vec<(&'a str, &'a str)>);

impl<'a> Marked<'a> {
    fn by(marker: &Regex, text: &'a str) -> Self {
        let names = marker.captures_iter(text).map(|found| found.extract::<1>().1[0]);
        Self([""].into_iter().chain(names).zip(marker.split(text)).collect())
    }

    fn all(&self, is_wanted: impl Fn(&str) -> bool) -> impl Iterator<Item = &'a str> {
        self.0.iter().filter(move |(name, _)| is_wanted(name)).map(|(_, value)| *value)
    }

    fn get(&self, wanted: &str) -> Option<String> {
        tidy(self.all(|name| name == wanted).next()?.trim_matches('/'))
    }
}

fn german(text: &str) -> Narrative {
    let fields = Marked::by(&SUBFIELD, text);
    let purpose = rejoined(fields.all(|number| number.starts_with(['2', '6'])), FULL_SUBFIELD);
    let keywords = Marked::by(&KEYWORD, &purpose);
    let is_return = RETURN_CODES.contains(&&text[..3]);
    let reason = REASONS.iter().find(|(number, _)| is_return && fields.get("34").as_deref() == Some(number));
    let part = Part {
        end_to_end_id: keywords.get("EREF"),
        name: tidy(&rejoined(fields.all(|number| ["32", "33"].contains(&number)), FULL_SUBFIELD)),
        iban: fields.get("38").or(fields.get("31")).or(keywords.get("IBAN")),
        text: joined(keywords.all(|name| ["", "SVWZ"].contains(&name))).or(fields.get("00")),
        is_return,
        return_reason: reason.map(|(_, code)| (*code).into()),
        ..Part::default()
    };
    Narrative { part, batch: keywords.get("KREF") }
}

fn dutch(text: &str) -> Narrative {
    let tags = Marked::by(&DUTCH, text);
    // It holds the other party's account, BIC, name and city.
    let counterparty = |index| tidy(tags.all(|name| name == "CNTP").next()?.split('/').nth(index)?);
    let written = tags.get("REMI").map(|text| text.trim_start_matches("USTD//").replace("STRD/CUR/", ""));
    let part = Part {
        end_to_end_id: tags.get("EREF"),
        name: tags.get("NAME").or(counterparty(2)),
        iban: tags.get("IBAN").or(counterparty(0)),
        text: written,
        is_return: tags.get("RTRN").is_some(),
        return_reason: tags.get("RTRN").map(|reason| reason.chars().take(4).collect()),
        ..Part::default()
    };
    Narrative { part, batch: tags.get("PREF") }
}
