//! The closed sets of words that Tarifa stores, such as roles and standings. Each is written in snake case in the
//! database, in JSON and on the command line.

use diesel::deserialize::{self, FromSql, FromSqlRow};
use diesel::expression::AsExpression;
use diesel::pg::{Pg, PgValue};
use diesel::serialize::{self, Output, ToSql};
use diesel::sql_types::Text;
use serde::{Deserialize, Deserializer, Serialize};
use strum::VariantNames;

macro_rules! kinds {
    ($($(#[$attribute:meta])* pub enum $name:ident $variants:tt)+) => {$(
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, utoipa::ToSchema, clap::ValueEnum)]
        #[derive(AsExpression, FromSqlRow, strum::Display, strum::EnumString, strum::IntoStaticStr, VariantNames)]
        $(#[$attribute])*
        #[diesel(sql_type = Text)]
        #[serde(rename_all = "snake_case")]
        #[strum(serialize_all = "snake_case", ascii_case_insensitive)]
        #[value(rename_all = "snake_case")]
        pub enum $name $variants

        impl ToSql<Text, Pg> for $name {
            fn to_sql<'b>(&'b self, out: &mut Output<'b, '_, Pg>) -> serialize::Result {
                <str as ToSql<Text, Pg>>::to_sql(self.into(), out)
            }
        }

        impl FromSql<Text, Pg> for $name {
            fn from_sql(value: PgValue<'_>) -> deserialize::Result<Self> {
                Ok(str::from_utf8(value.as_bytes())?.parse()?)
            }
        }

        // Like a file, a request may use any letter case.
        impl<'de> Deserialize<'de> for $name {
            fn deserialize<D: Deserializer<'de>>(source: D) -> Result<Self, D::Error> {
                String::deserialize(source)?.trim().parse().map_err(|_| {
                    serde::de::Error::custom(format!("it must be one of: {}", Self::VARIANTS.join(", ")))
                })
            }
        }
    )+};
}

kinds! {
    /// What a member of staff may do.
    pub enum Role { Admin, Support, Accountant }

    /// What a user may do in a client's account: an `owner` everything, `billing` what concerns money, and
    /// `technical` what concerns services.
    pub enum ClientRole { Owner, Billing, Technical }

    /// What a key of the provider's may do.
    pub enum Scope { Ingest, Read, Admin, Metrics, Storefront }

    pub enum Standing { Active, InArrears, OutOfCredit, Suspended, Closing, Closed }

    /// Periods start on the 1st, or on the day of the month when each service started.
    #[derive(Default)]
    pub enum Cycle { #[default] Calendar, Anniversary }

    #[derive(Default)]
    pub enum PaymentTerms { #[default] Postpaid, Prepaid }

    /// The XML that a client's mail carries: plain `ubl`, XRechnung 3.0, or Peppol BIS Billing 3.0.
    #[derive(Default)]
    pub enum EInvoice { #[default] Ubl, Xrechnung, Peppol }

    pub enum VatIdState { Unchecked, Valid, Invalid }

    /// What a check of a VAT id found.
    pub enum VatCheck { Valid, Invalid }

    /// An invoice is `credited` where credit notes alone have settled it, and `reissued` where another replaces it.
    pub enum InvoiceStatus { Open, Overdue, Paid, Credited, Reissued, WrittenOff, CreditNote }

    /// `credit` is money that the client had already paid in.
    pub enum SettlementKind { Payment, Credit, Grant, CreditNote, WriteOff }

    /// A payment is `reversed` once staff have unmatched or voided it.
    pub enum PaymentStatus { Received, Reversed }

    /// An order is `pending` until the platform activates it, and is never billed if it has `failed` or `expired`.
    pub enum ServiceStatus { Pending, Active, Cancelled, Failed, Expired }

    /// What the pages call a service or an order. An instance is `running` or `stopped`, and any other `active`.
    pub enum ServiceState { Pending, Scheduled, Running, Stopped, Active, Cancelled, Failed, Expired }

    pub enum OrderState { Pending, Activated, Failed, Expired, Cancelled }

    pub enum ImportKind {
        Clients, Services, Sessions, Transfers, Payments, Events, Balances, Invoices, Cards, Projects, Mandates,
        #[serde(rename = "spot-prices")]
        #[strum(to_string = "spot-prices", serialize = "spot_prices")]
        #[value(name = "spot-prices", alias = "spot_prices")]
        SpotPrices,
    }

    pub enum ServiceKind { Storage, Vps, App, Metered }

    /// A plan is paid `ahead` for a term, or in arrears at its `hourly` price or the `spot` price.
    pub enum PlanBilling { Ahead, Hourly, Spot }

    /// It can be given as `out` for `read`, and `in` for `write`.
    pub enum Direction {
        #[strum(to_string = "read", serialize = "out")]
        #[value(alias = "out")]
        Read,
        #[strum(to_string = "write", serialize = "in")]
        #[value(alias = "in")]
        Write,
    }

    pub enum Switch { On, Off }

    /// A VAT return counts a sale on its document's day of `issue`, or on its day of `supply`.
    #[derive(Default)]
    pub enum DatedBy { #[default] Issue, Supply }

    pub enum PaymentMethod { Card, Bank }

    /// What a bank receipt can be, other than a client's payment: the gateway's payout, or nothing to do with billing.
    pub enum ReceiptClass { Payout, Other }

    /// What a new installation needs before it sends real invoices.
    pub enum ChecklistStep { Seller, Vat, Mail, Payment, Closing, Backup }

    pub enum ChecklistMark { Tested, Skipped }
}

impl From<VatCheck> for VatIdState {
    fn from(check: VatCheck) -> Self {
        match check {
            VatCheck::Valid => Self::Valid,
            VatCheck::Invalid => Self::Invalid,
        }
    }
}

impl Standing {
    pub fn is_closing_or_closed(self) -> bool {
        matches!(self, Self::Closing | Self::Closed)
    }
}

impl ServiceKind {
    /// Only an instance starts and stops.
    pub fn is_instance(self) -> bool {
        matches!(self, Self::Vps | Self::App)
    }
}
