//! The commands that work on an installation.

use clap::Subcommand;

use super::context::Context;
use super::{
    access, backups, billing, catalog, check, clients, database, documents, estimate, evidence, import, init,
    jobs, mistakes, moving_in, payments, policies, reports, serve, services, settings, webhooks,
};
use crate::values::error::Result;

#[derive(Subcommand)]
pub enum Command {
    Demo(serve::Demo),
    Init(init::Init),
    Serve(serve::Serve),
    /// State prices and settings
    #[command(subcommand)]
    Catalog(catalog::Catalog),
    /// Try a pricing policy
    #[command(subcommand)]
    Policy(policies::Policy),
    Backtest(catalog::Backtest),
    Import(import::Import),
    Close(billing::Close),
    Bill(billing::Bill),
    Approve(billing::Approve),
    Invoice(documents::Invoice),
    Evidence(evidence::Evidence),
    Estimate(estimate::Estimate),
    Credit(documents::Credit),
    Charge(documents::Charge),
    /// Match bank receipts, charge cards and refund
    #[command(subcommand)]
    Payment(payments::Payment),
    Grant(payments::Grant),
    WriteOff(payments::WriteOff),
    Export(reports::Export),
    /// Manage read-only database logins for psql or a BI tool
    #[command(subcommand)]
    Accountant(database::Accountant),
    /// Run or retry background work
    #[command(subcommand)]
    Jobs(jobs::Jobs),
    Check(check::Check),
    Backup(backups::Backup),
    Restore(backups::Restore),
    ConfirmRestore(backups::ConfirmRestore),
    Settings(settings::Settings),
    Distribute(database::Distribute),
    Report(reports::Report),
    Sql(database::Sql),
    Resize(services::Resize),
    Cancel(services::Cancel),
    Amend(mistakes::Amend),
    Void(mistakes::Void),
    /// Change a client
    #[command(subcommand)]
    Client(clients::Client),
    /// Set someone's password
    #[command(subcommand)]
    Password(access::Password),
    /// Add staff
    #[command(subcommand)]
    Staff(access::Staff),
    /// Create and revoke API keys
    #[command(subcommand)]
    Keys(access::Keys),
    /// Tell your platform about orders, suspensions and invoices
    #[command(subcommand)]
    Webhooks(webhooks::Webhooks),
    NextNumber(moving_in::NextNumber),
    /// Run beside another billing system, with nothing sent to clients
    #[command(subcommand)]
    Rehearsal(moving_in::Rehearsal),
    Database(database::Database),
}

impl Command {
    /// Anything but what only reads, or only does what the schedule would. An erasure writes its own line.
    pub fn is_audited(&self) -> bool {
        !matches!(
            self,
            Self::Bill(_)
                | Self::Check(_)
                | Self::Client(clients::Client::Erase { .. })
                | Self::Report(_)
                | Self::Invoice(_)
                | Self::Export(_)
                | Self::Estimate(_)
                | Self::Evidence(evidence::Evidence { rotate_key: false, .. })
                | Self::Policy(_)
                | Self::Backtest(_)
                | Self::Keys(access::Keys::List)
                | Self::Webhooks(webhooks::Webhooks::List)
                | Self::Catalog(catalog::Catalog::Export { .. })
                | Self::Jobs(jobs::Jobs::Run)
                | Self::Close(billing::Close { dry_run: true, .. })
                | Self::Catalog(catalog::Catalog::Apply { dry_run: true, .. })
        )
    }

    pub fn run(self, context: &Context) -> Result<()> {
        match self {
            Self::Demo(command) => command.run(context),
            Self::Init(command) => command.run(context),
            Self::Serve(command) => command.run(context),
            Self::Catalog(command) => command.run(context),
            Self::Policy(command) => command.run(context),
            Self::Backtest(command) => command.run(context),
            Self::Import(command) => command.run(context),
            Self::Close(command) => command.run(context),
            Self::Bill(command) => command.run(context),
            Self::Approve(command) => command.run(context),
            Self::Invoice(command) => command.run(context),
            Self::Evidence(command) => command.run(context),
            Self::Estimate(command) => command.run(context),
            Self::Credit(command) => command.run(context),
            Self::Charge(command) => command.run(context),
            Self::Payment(command) => command.run(context),
            Self::Grant(command) => command.run(context),
            Self::WriteOff(command) => command.run(context),
            Self::Export(command) => command.run(context),
            Self::Accountant(command) => command.run(context),
            Self::Jobs(command) => command.run(context),
            Self::Check(command) => command.run(context),
            Self::Backup(command) => command.run(context),
            Self::Restore(command) => command.run(context),
            Self::ConfirmRestore(command) => command.run(context),
            Self::Settings(command) => command.run(context),
            Self::Distribute(command) => command.run(context),
            Self::Report(command) => command.run(context),
            Self::Sql(command) => command.run(context),
            Self::Resize(command) => command.run(context),
            Self::Cancel(command) => command.run(context),
            Self::Amend(command) => command.run(context),
            Self::Void(command) => command.run(context),
            Self::Client(command) => command.run(context),
            Self::Password(command) => command.run(context),
            Self::Staff(command) => command.run(context),
            Self::Keys(command) => command.run(context),
            Self::Webhooks(command) => command.run(context),
            Self::NextNumber(command) => command.run(context),
            Self::Rehearsal(command) => command.run(context),
            Self::Database(command) => command.run(context),
        }
    }
}
