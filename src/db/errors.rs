//! Turns what PostgreSQL says into Tarifa's errors.
//!
//! Diesel does not pass on an error's SQLSTATE, so a few of the server's own messages are known by their words.

use diesel::result::{DatabaseErrorInformation, DatabaseErrorKind, Error as DieselError};

use crate::values::error::Error;
use crate::values::refusal::Refusal;

/// What a server says when it is told to stop, and what Citus says of a worker that has gone.
const LOST_CONNECTION: [&str; 10] = [
    "terminating connection",
    "SSL SYSCALL error",
    "server closed the connection unexpectedly",
    "failure on connection marked as essential",
    "failed to COPY to shard",
    "failed to complete COPY",
    "failed to prepare transaction",
    "could not commit transaction for shard",
    "could not connect to any active placements",
    "execution cannot recover from multiple connection failures",
];

/// The constraints that input can break, in words. The others guard against faults in Tarifa itself.
const EXPLANATIONS: [(&str, &str); 21] = [
    ("address_is_short", "an address can have 1,000 characters"),
    ("agreement_ends_after_it_starts", "an agreement must end after it starts"),
    ("checked_vat_id_has_a_record", "a check needs a VAT id, and a note of how it was made"),
    ("discount_in_range", "a discount must be from 0 to 100 percent"),
    ("instant_is_in_range", "that time is too far in the past or the future"),
    ("label_is_short_text", "a name needs 1 to 254 characters"),
    ("levels_are_priced_per_time", "a gauge or a switch needs a `per`, and no other meter has one"),
    ("meter_scale_is_positive", "a meter's scale must be more than 0"),
    ("one_charge_at_a_time", "another charge to this client's card is under way"),
    ("one_configuration_at_a_time", "the service was already resized at that instant"),
    ("only_gauges_have_checkpoints", "only a gauge can have a checkpoint"),
    ("payment_days_in_range", "the days to pay must be a whole number from 0 to 999"),
    ("plan_fits_service", "that plan is for another kind of service"),
    ("service_is_cancelled_once", "the service is cancelled already"),
    ("session_closes_after_opening", "a session cannot close before it opens"),
    ("session_is_stored_once", "the service already has a session that opened then"),
    ("sessions_never_overlap", "sessions never overlap, and this one would"),
    ("tiers_are_counted", "that is too many tiers, or none"),
    ("transfer_is_stored_once", "the service already has a transfer with this id"),
    ("vat_rate_in_range", "a VAT rate must be from 0 to 100 percent"),
    ("void_has_a_reason", "voiding needs a reason"),
];

impl From<DieselError> for Error {
    fn from(error: DieselError) -> Self {
        let DieselError::DatabaseError(kind, details) = &error else {
            return Self::Database(error);
        };
        let message = details.message();
        if matches!(kind, DatabaseErrorKind::ClosedConnection | DatabaseErrorKind::UnableToSendCommand)
            || LOST_CONNECTION.iter().any(|opening| message.starts_with(opening))
        {
            return Self::Unavailable(format!("the database connection was lost: {}", message.trim()));
        }
        refusal_of(details.as_ref()).map_or_else(|| Self::Database(error), Self::Refused)
    }
}

fn refusal_of(details: &dyn DatabaseErrorInformation) -> Option<Refusal> {
    let on_shard = constraint_of_shard(details.message());
    let (rule, cause) = (details.constraint_name().or(on_shard)?, details.message().to_owned());
    if let Some((_, explanation)) = EXPLANATIONS.iter().find(|(name, _)| *name == rule) {
        return Some(Refusal::RuleBroken { cause: (*explanation).into() });
    }
    Some(match rule {
        "refusal" => serde_json::from_str(details.details()?).ok()?,
        "agreements_compose" => Refusal::AgreementsClash { cause },
        "card_payer_has_a_card" => Refusal::LastCard,
        "email_is_unique" | "client_email_is_unique" => Refusal::EmailTaken,
        "external_id_is_unique" => Refusal::ExternalIdTaken,
        "fact_is_in_service_life" => Refusal::OutsideServiceLife { cause },
        "last_owner_stays" => Refusal::LastOwner,
        "project_name_is_unique" => Refusal::ProjectExists,
        "service_ref_is_unique" | "pending_ref_is_unique" => Refusal::RefTaken,
        _ if rule.starts_with("closed_periods_") => Refusal::ClosedPeriod { cause },
        // A table's own constraint has only PostgreSQL's message, which quotes its name and the row.
        _ if details.table_name().or(on_shard).is_some() => {
            tracing::warn!(rule, "the database refused a change that Tarifa should not have tried");
            Refusal::RuleBroken { cause: "that does not fit what is already stored".into() }
        }
        // A trigger has explained itself.
        _ => Refusal::RuleBroken { cause },
    })
}

/// Citus passes on only the message of a broken constraint, where its name may end in the shard's number.
fn constraint_of_shard(message: &str) -> Option<&str> {
    let openings = ["duplicate key value violates", "conflicting key value violates", "new row for relation"];
    let name = message.strip_suffix('"')?.rsplit_once(" constraint \"")?.1;
    let rule = name.trim_end_matches(|letter: char| letter.is_ascii_digit()).trim_end_matches('_');
    openings.iter().any(|opening| message.starts_with(opening)).then_some(rule)
}

pub fn is_deadlock(error: &Error) -> bool {
    matches!(error, Error::Database(cause) if cause.to_string().contains("deadlock"))
}

/// A migration's error arrives as text, so every kind is searched.
pub fn is_lock_timeout(error: &Error) -> bool {
    error.to_string().contains("lock timeout")
}
