//! Damaged statements are read or refused. None may bring the reader down.

use super::{Item, camt, mt940};
use crate::values::error::Result;

const CAMT: &str = include_str!("../../../tests/statements/march.xml");
const MT940: &str = include_str!("../../../tests/statements/march.sta");
const PIECES: [&str; 16] = [
    "<",
    "</",
    ">",
    "&",
    "&#0;",
    "<![CDATA[",
    "\n:61:",
    "\n:86:",
    "\n:62F:",
    "?2",
    "/CNTP/",
    "-",
    ",",
    "é",
    "٣",
    "9999999999",
];

fn damaged(text: &str, random: &mut fastrand::Rng) -> String {
    let mut letters = Vec::from_iter(text.chars());
    for _ in 0..random.usize(1..5) {
        let start = random.usize(..letters.len());
        let end = (start + random.usize(..30)).min(letters.len());
        let other = random.usize(..=letters.len() - (end - start));
        let replacement = match random.u8(..4) {
            0 => Vec::new(),
            1 => letters[start..end].repeat(3),
            2 => letters[other..other + end - start].to_vec(),
            _ => PIECES[random.usize(..PIECES.len())]
                .chars()
                .chain(letters[start..end].iter().copied())
                .collect(),
        };
        letters.splice(start..end, replacement);
    }
    String::from_iter(letters)
}

/// Gives the number of entries. Each must belong to a statement.
fn read(text: &str, is_camt: bool) -> Result<usize> {
    let (mut loose, mut entries) = (0, 0);
    let mut take = |item| {
        match item {
            Item::Entry(entry) => {
                assert!(!entry.parts.is_empty());
                loose += 1;
            }
            Item::Statement(_) => entries += std::mem::take(&mut loose),
            Item::NotBooked => {}
        }
        Ok(())
    };
    if is_camt {
        camt::read(text.as_bytes(), "EUR", &mut take)
    } else {
        mt940::read(text.as_bytes(), "EUR", &mut take)
    }?;
    assert_eq!(loose, 0, "{text}");
    Ok(entries)
}

#[test]
fn a_damaged_statement_is_read_or_refused() {
    let seeds = std::env::var("TARIFA_TEST_SEEDS").map_or(300, |count| count.parse().unwrap());
    for (text, is_camt) in [(CAMT, true), (MT940, false)] {
        let outcomes =
            (0..seeds).map(|seed| read(&damaged(text, &mut fastrand::Rng::with_seed(seed)), is_camt));
        let (read, refused): (Vec<_>, Vec<_>) = outcomes.partition(Result::is_ok);
        assert!(!read.is_empty() && !refused.is_empty());
        assert!(refused.iter().flat_map(|outcome| outcome.as_ref().err()).all(|error| error.is_refusal()));
    }
}

#[test]
fn a_statement_that_is_cut_off_anywhere_is_refused() {
    for (text, is_camt, last_field) in [(CAMT, true, "</Document"), (MT940, false, ":62F:")] {
        assert_eq!(read(text, is_camt).unwrap(), 5);
        let ends = (text.find("532013000").unwrap()..text.rfind(last_field).unwrap() + 8).step_by(7);
        for end in ends.filter(|end| text.is_char_boundary(*end)) {
            assert!(read(&text[..end], is_camt).is_err(), "{}", &text[..end]);
        }
    }
}
