//! The commands that work on an installation. Most are an action's struct, whose comment is their help.

use clap::Subcommand;

use super::context::Context;
use super::{
    access, backups, billing, books, catalog, check, checklist, clients, database, debits, documents,
    estimate, evidence, import, init, jobs, mistakes, operations, payments, policies, projects, quotes,
    reports, serve, settings, users,
};
use crate::actions::catalog::ReportSpotPrice;
use crate::actions::invoices::*;
use crate::actions::operations::Distribute;
use crate::actions::operations::SetBranding;
use crate::actions::payments::GrantCredit;
use crate::actions::services::*;
use crate::actions::usage::ReportOutage;
use crate::values::error::Result;

#[derive(Subcommand)]
pub enum Command {
    Demo(serve::Demo),
    Init(init::Init),
    Serve(serve::Serve),
    /// See what is left to do before real invoices, and test mail and the card gateway
    #[command(subcommand)]
    Checklist(checklist::Checklist),
    /// Apply and export the catalog of prices, VAT rates and seller details
    #[command(subcommand)]
    Catalog(catalog::Catalog),
    /// Try a pricing policy
    #[command(subcommand)]
    Policy(policies::Policy),
    Backtest(catalog::Backtest),
    Estimate(estimate::Estimate),
    Import(import::Import),
    SpotPrice(ReportSpotPrice),

    /// Add, change, suspend and close clients
    #[command(subcommand)]
    Client(clients::Client),
    /// Invite and remove a client's users, and export or erase one person
    #[command(subcommand)]
    User(users::User),
    /// Group a client's services in projects. `tarifa report projects` lists them
    #[command(subcommand)]
    Project(projects::Project),
    Order(OrderService),
    Activate(ActivateOrder),
    Fail(FailOrder),
    Start(StartService),
    Stop(StopService),
    Resize(ResizeService),
    Addon(SwitchAddon),
    Bid(ChangeBid),
    Cancel(CancelService),
    /// Negotiate a service class
    #[command(subcommand)]
    Quote(quotes::Quote),
    Outage(ReportOutage),
    /// Replace a wrong session, transfer, cancellation or opening balance
    ///
    /// The original stays on record, and closed periods get a correction.
    #[command(subcommand)]
    Amend(mistakes::Amend),
    /// Stop a wrong session, transfer, event, resize, cancellation or outage from counting
    ///
    /// It stays on record, and closed periods get a correction.
    #[command(subcommand)]
    Void(mistakes::Void),

    Close(billing::Close),
    Bill(billing::Bill),
    Approve(ApproveInvoice),
    Invoice(documents::Invoice),
    SampleInvoice(documents::SampleInvoice),
    Evidence(evidence::Evidence),
    Charge(ChargeClient),
    Credit(CreditInvoice),
    Reissue(ReissueInvoice),
    Send(SendDocument),
    Answer(AnswerDispute),
    WriteOff(WriteOff),
    Grant(GrantCredit),
    /// Record and match bank payments, charge cards and refund
    #[command(subcommand)]
    Payment(payments::Payment),
    /// Keep mandates, and collect by SEPA direct debit
    #[command(subcommand)]
    Debit(debits::Debit),

    Report(reports::Report),
    /// Write the books to standard output, for another program
    #[command(subcommand)]
    Export(reports::Export),
    /// Review and lock a month, read a VAT return, and number accounts
    #[command(subcommand)]
    Books(books::Books),
    Sql(database::Sql),
    /// Manage read-only database logins for psql or a BI tool
    #[command(subcommand)]
    Accountant(operations::Accountant),
    Check(check::Check),

    /// Set someone's password
    #[command(subcommand)]
    Password(access::Password),
    /// Add staff, and change their roles
    #[command(subcommand)]
    Staff(access::Staff),
    /// Create and revoke API keys
    #[command(subcommand)]
    Keys(access::Keys),
    Branding(SetBranding),
    /// Tell your platform about orders, suspensions, invoices and payments
    #[command(subcommand)]
    Webhooks(operations::Webhooks),
    /// Run or retry background work
    #[command(subcommand)]
    Jobs(jobs::Jobs),
    Backup(backups::Backup),
    Restore(backups::Restore),
    ConfirmRestore(ConfirmRestore),
    NextNumber(SetNextNumber),
    /// Run beside another billing system, with nothing sent to clients
    #[command(subcommand)]
    Rehearsal(operations::Rehearsal),
    Settings(settings::Settings),
    Distribute(Distribute),
    Database(database::Database),
}

impl Command {
    pub fn run(self, context: &Context) -> Result<()> {
        match self {
            Self::Demo(command) => command.run(context),
            Self::Init(command) => command.run(context),
            Self::Serve(command) => command.run(context),
            Self::Checklist(command) => command.run(context),
            Self::Catalog(command) => command.run(context),
            Self::Policy(command) => command.run(context),
            Self::Backtest(command) => command.run(context),
            Self::Estimate(command) => command.run(context),
            Self::Import(command) => command.run(context),
            Self::SpotPrice(report) => context.record(report),

            Self::Client(command) => command.run(context),
            Self::User(command) => command.run(context),
            Self::Project(command) => command.run(context),
            Self::Order(order) => context.record(order),
            Self::Activate(activate) => context.record(activate),
            Self::Fail(fail) => context.record(fail),
            Self::Start(start) => context.record(start),
            Self::Stop(stop) => context.record(stop),
            Self::Resize(resize) => context.record(resize),
            Self::Addon(switch) => context.record(switch),
            Self::Bid(change) => context.record(change),
            Self::Cancel(cancel) => context.record(cancel),
            Self::Quote(command) => command.run(context),
            Self::Outage(report) => context.record(report),
            Self::Amend(command) => command.run(context),
            Self::Void(command) => command.run(context),

            Self::Close(command) => command.run(context),
            Self::Bill(command) => command.run(context),
            Self::Approve(approve) => {
                billing::print_closed(context.perform(approve)?, Default::default(), false)
            }
            Self::Invoice(command) => command.run(context),
            Self::SampleInvoice(command) => command.run(context),
            Self::Evidence(command) => command.run(context),
            Self::Charge(charge) => context.perform(charge).map(|invoice| println!("{}", invoice.number)),
            Self::Credit(credit) => context.perform(credit).map(|note| println!("{}", note.number)),
            Self::Reissue(reissue) => context.perform(reissue).map(|invoice| println!("{}", invoice.number)),
            Self::Send(send) => context.perform(send).map(|()| eprintln!("The job queue mails it.")),
            Self::Answer(answer) => context.record(answer),
            Self::WriteOff(write_off) => {
                context.perform(write_off).map(|lost| println!("Wrote off {}.", lost.amount))
            }
            Self::Grant(grant) => {
                context.perform(grant).map(|new| println!("The balance is now {}.", new.balance))
            }
            Self::Payment(command) => command.run(context),
            Self::Debit(command) => command.run(context),

            Self::Report(command) => command.run(context),
            Self::Export(command) => command.run(context),
            Self::Books(command) => command.run(context),
            Self::Sql(command) => command.run(context),
            Self::Accountant(command) => command.run(context),
            Self::Check(command) => command.run(context),

            Self::Password(command) => command.run(context),
            Self::Staff(command) => command.run(context),
            Self::Keys(command) => command.run(context),
            Self::Branding(set) => context.record(set),
            Self::Webhooks(command) => command.run(context),
            Self::Jobs(command) => command.run(context),
            Self::Backup(command) => command.run(context),
            Self::Restore(command) => command.run(context),
            Self::ConfirmRestore(confirm) => context.perform(confirm).map(|was_waiting| {
                eprintln!(
                    "{}",
                    if was_waiting { "Invoices are issued again." } else { "No restore was waiting." }
                );
            }),
            Self::NextNumber(set) => context.perform(set).map(|number| println!("The next is {number}.")),
            Self::Rehearsal(command) => command.run(context),
            Self::Settings(command) => command.run(context),
            Self::Distribute(distribute) => context.perform(distribute).map(|is_new| {
                println!(
                    "Usage and invoice files are {} on the workers.",
                    if is_new { "now" } else { "already" }
                );
            }),
            Self::Database(command) => command.run(context),
        }
    }
}
