//! The other programs and formats that Tarifa talks to.

pub mod gateway;
pub mod mailer;
pub mod nova;
pub mod typeset;
pub mod vies;
