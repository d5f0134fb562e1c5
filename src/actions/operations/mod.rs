//! Actions on the installation itself.

mod branding;
mod checklist;
mod database;
mod jobs;
mod rehearsal;
mod signing_key;
mod webhooks;

pub use branding::SetBranding;
pub use checklist::{PassedTest, SkipStep, TestCardGateway, TestMail};
pub use database::{AddAccountant, Distribute, RemoveAccountant};
pub use jobs::RetryJobs;
pub use rehearsal::{EndRehearsal, StartRehearsal};
pub use signing_key::RotateSigningKey;
pub use webhooks::{AddWebhook, RemoveWebhook, ReplayDelivery, SetWebhookTypes};
