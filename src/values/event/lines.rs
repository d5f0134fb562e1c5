//! A file of events: JSON Lines, or one JSON array.

use std::fs::File;
use std::io::{BufRead, BufReader, Read, Seek};

use super::{Event, MAX_BATCH_BYTES, MAX_EVENT_BYTES};
use crate::values::error::{During, Result, refuse};
use crate::values::text_file;

const READING: &str = "cannot read the events";

/// Hands over each event with its place, such as "line 3", and how many bytes it took.
/// `text` is as `text_file::decode` gives it.
pub fn read_lines(mut text: &File, mut take: impl FnMut(Event, String, usize) -> Result<()>) -> Result<()> {
    if text_file::head(text)?.trim_ascii_start().starts_with(b"[") {
        if text.metadata().during(READING)?.len() > MAX_BATCH_BYTES as u64 {
            refuse!(
                MalformedEvent,
                "a JSON array may have {} MiB; write one event to a line instead",
                MAX_BATCH_BYTES >> 20
            );
        }
        let events = Event::parse_batch(&std::io::read_to_string(text).during(READING)?)?;
        return (1..)
            .zip(events)
            .try_for_each(|(position, event)| take(event, format!("event {position}"), 0));
    }
    text.rewind().during(READING)?;
    let (mut reader, mut line) = (BufReader::new(text), Vec::new());
    for number in 1_u64.. {
        line.clear();
        // Enough to tell that a line is over the limit, even with spaces around it.
        if reader.by_ref().take(2 * MAX_EVENT_BYTES as u64).read_until(b'\n', &mut line).during(READING)? == 0
        {
            break;
        }
        let json = String::from_utf8_lossy(&line);
        // Files that were joined have a byte-order mark in the middle.
        let json = json.trim_matches(|letter: char| letter.is_whitespace() || letter == '\u{feff}');
        if !json.is_empty() {
            let place = format!("line {number}");
            take(Event::parse(json, &place)?, place, line.len())?;
        }
    }
    Ok(())
}
