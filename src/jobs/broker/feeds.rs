//! What the messages of each queue hold, and storing them.

use diesel::PgConnection;
use lapin::message::Delivery;
use lapin::types::AMQPValue;

use crate::domain::usage::{events, machines};
use crate::outside::nova;
use crate::values::clock::Instant;
use crate::values::error::{Result, refusal};
use crate::values::event::{self, Attributes, Data, Event};

const HEADER_PREFIXES: [&str; 3] = ["cloudEvents_", "cloudEvents:", "ce-"];

#[derive(Clone, Copy, PartialEq)]
pub enum Feed {
    Events,
    Nova,
}

fn text(delivery: &Delivery) -> Result<&str> {
    let text = str::from_utf8(&delivery.data)
        .map_err(|cause| refusal!(MalformedEvent, "it is not UTF-8: {cause}"))?;
    Ok(text.trim_start_matches('\u{feff}'))
}

fn attribute(delivery: &Delivery, name: &str) -> Option<Vec<u8>> {
    let headers = delivery.properties.headers().as_ref()?.inner();
    match HEADER_PREFIXES.iter().find_map(|prefix| headers.get(format!("{prefix}{name}").as_str()))? {
        AMQPValue::LongString(text) => Some(text.as_bytes().into()),
        AMQPValue::ByteArray(bytes) => Some(bytes.as_slice().into()),
        AMQPValue::ShortString(text) => Some(text.as_str().into()),
        AMQPValue::Timestamp(seconds) if let Some(at) = Instant::from_timestamp(seconds.cast_signed(), 0) => {
            Some(at.to_rfc3339().into())
        }
        // A header of another type must not count as missing, since a missing `time` means now.
        other => Some(format!("{other:?}").into()),
    }
}

/// Such a body holds whole events, even where the headers repeat their attributes.
fn is_structured(delivery: &Delivery) -> bool {
    let content_type = delivery.properties.content_type().as_ref();
    content_type.is_some_and(|name| name.as_str().to_lowercase().starts_with("application/cloudevents"))
}

/// A message holds one event, a batch, or the data of an event whose attributes are in its headers.
fn read_events(delivery: &Delivery) -> Result<Vec<Event>> {
    if delivery.data.len() > event::MAX_BATCH_BYTES {
        return Err(refusal!(TooLarge, "it is over the limit of {} MiB", event::MAX_BATCH_BYTES >> 20));
    } else if !is_structured(delivery) && attribute(delivery, "specversion").is_some() {
        let attributes = Attributes::named(|name| attribute(delivery, name))?;
        return Ok(vec![attributes.with_data(Data::from_bytes(&delivery.data)?)?]);
    }
    Event::parse_one_or_batch(text(delivery)?)
}

/// Why a message will never be taken. Any other error may pass, so the message stays on its queue.
fn cause_of_refusal(outcome: Result<()>) -> Result<Option<String>> {
    match outcome {
        Err(error) if error.is_refusal() => Ok(Some(error.to_string())),
        other => other.map(|()| None),
    }
}

impl Feed {
    fn store_together(
        self,
        connection: &mut PgConnection,
        deliveries: &[Delivery],
        now: Instant,
    ) -> Result<()> {
        if self == Self::Nova {
            let receive = |delivery| {
                nova::read(text(delivery)?)?
                    .map_or(Ok(()), |message| machines::receive(connection, &message, now))
            };
            return deliveries.iter().try_for_each(receive);
        }
        let mut batch = Vec::new();
        for delivery in deliveries {
            batch.extend(read_events(delivery)?);
            if batch.len() >= event::MAX_BATCH_EVENTS {
                events::receive(connection, &std::mem::take(&mut batch), now)?;
            }
        }
        events::receive(connection, &batch, now).map(drop)
    }

    /// Commits each message whole, and gives those that are refused, with the cause.
    pub fn store<'a>(
        self,
        connection: &mut PgConnection,
        deliveries: &'a [Delivery],
        now: Instant,
    ) -> Result<Vec<(&'a Delivery, String)>> {
        let mut refused = Vec::new();
        if cause_of_refusal(self.store_together(connection, deliveries, now))?.is_some() {
            // Those that were stored already count as repeats.
            for alone in deliveries.chunks(1) {
                refused.extend(
                    cause_of_refusal(self.store_together(connection, alone, now))?
                        .map(|cause| (&alone[0], cause)),
                );
            }
        }
        Ok(refused)
    }
}
