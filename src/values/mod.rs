//! Plain values, and reading and writing them. Nothing here touches the database.

pub mod clock;
pub mod error;
pub mod event;
pub mod https;
#[cfg(feature = "server")]
pub mod ids;
#[cfg(feature = "server")]
pub mod input;
#[cfg(feature = "server")]
pub mod kinds;
pub mod message_type;
pub mod moment;
pub mod money;
pub mod number;
pub mod period;
pub mod policy;
pub mod refusal;
pub mod tabular;
pub mod text_file;
pub mod vat_id;
