//! `tarifa books`.

use clap::Subcommand;

use super::context::{Context, output, print_table};
use crate::actions::books::{LockBooks, NumberAccount, UnlockBooks};
use crate::domain::month_end::{self, Tie};
use crate::domain::reports;
use crate::values::error::Result;
use crate::values::kinds::DatedBy;
use crate::values::period::{Month, Period};
use crate::values::tabular::write::{Format, Shape};

#[derive(Subcommand)]
pub enum Books {
    /// List what is unfinished in a month, and tie each account to its documents
    Review {
        /// Such as 2026-03
        month: Month,
    },
    Lock(LockBooks),
    Unlock(UnlockBooks),
    /// Print the figures for a VAT return
    Vat {
        /// Such as 2026-03 or 2026-Q1
        period: Period,
        /// The day on which a sale counts. A correction always counts when it is issued
        #[arg(long, value_enum, default_value_t)]
        by: DatedBy,
        /// The one-stop-shop return of the quarter, with its corrections of earlier ones
        #[arg(long)]
        one_stop_shop: bool,
        /// The EC sales list: the sales under reverse charge, by buyer
        #[arg(long, conflicts_with = "one_stop_shop")]
        ec_sales: bool,
        #[arg(long, value_enum, default_value_t)]
        format: Format,
    },
    Account(NumberAccount),
}

impl Books {
    pub fn run(self, context: &Context) -> Result<()> {
        match self {
            Self::Review { month } => review(context, month),
            Self::Lock(lock) => {
                let until = lock.until;
                context.perform(lock).map(|()| println!("Nothing is posted before {until} from now on."))
            }
            Self::Unlock(unlock) => {
                let from = unlock.from;
                context.perform(unlock).map(|()| println!("The books are open from {from}."))
            }
            Self::Vat { period, by, one_stop_shop, ec_sales, format } => context.with_replica(|connection| {
                let listing = if one_stop_shop {
                    reports::one_stop_shop_return(connection, period, by)?
                } else if ec_sales {
                    reports::ec_sales_return(connection, period, by)?
                } else {
                    reports::vat_return(connection, period, by)?
                };
                listing.write(connection, format, context.now(), &mut output(format == Format::Xlsx)?)
            }),
            Self::Account(number) => context.record(number),
        }
    }
}

fn review(context: &Context, month: Month) -> Result<()> {
    let (unfinished, ties) = context.with_database(|connection| {
        month_end::require_begun(connection, month, context.now())?;
        Ok((month_end::unfinished(connection, month)?, month_end::ties(connection, month)?))
    })?;
    if unfinished.is_empty() {
        println!("Nothing is unfinished.");
    }
    unfinished.iter().for_each(|item| println!("{}: {}", item.matter, item.count));
    println!();

    let columns = [
        ("account", Shape::Text),
        ("ledger", Shape::Decimal),
        ("documents", Shape::Decimal),
        ("difference", Shape::Decimal),
        ("tied to", Shape::Text),
    ];
    let record = |tie: Tie| {
        let [ledger, documented, difference] =
            [Some(tie.ledger), tie.documented, tie.difference()].map(|sum| sum.map(|sum| sum.to_string()));
        vec![Some(tie.account), ledger, documented, difference, tie.documents]
    };
    print_table(Format::Table, &columns, ties.into_iter().map(record))
}
