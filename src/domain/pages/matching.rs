//! What a receipt in suspense is likely to be.

use chrono::NaiveDate;
use diesel::PgConnection;
use rust_decimal::Decimal;

use super::payments::Receipt;
use crate::db::rows::{query, rows};
use crate::values::error::Result;
use crate::values::ids::ClientId;

rows! {
    pub struct LikelyPayer {
        reference: String,
        pub client_id: ClientId,
        pub name: String,
        pub email: String,
        /// Both are None where the client owes nothing.
        pub invoice: Option<String>,
        pub amount_due: Option<Decimal>,
        pub by_reference: bool,
        pub by_iban: bool,
        pub by_name: bool,
        pub by_amount: bool,
        /// A payment of theirs that may be the same money.
        pub twin: Option<String>,
    }

    pub struct LikelyFile {
        reference: String,
        pub id: String,
        pub collect_on: NaiveDate,
        pub expected: Decimal,
    }
}

pub struct Waiting {
    pub receipt: Receipt,
    /// The likeliest comes first.
    pub payers: Vec<LikelyPayer>,
    pub files: Vec<LikelyFile>,
}

impl LikelyPayer {
    /// What to match the receipt to.
    pub fn target(&self) -> String {
        self.invoice.clone().unwrap_or(self.client_id.public())
    }
}

pub fn with_likely(connection: &mut PgConnection, receipts: Vec<Receipt>) -> Result<Vec<Waiting>> {
    let waiting = receipts.iter().filter(|receipt| receipt.state == "suspense");
    let references = Vec::from_iter(waiting.map(|receipt| receipt.reference.clone()));
    let mut payers: Vec<LikelyPayer> =
        query("SELECT * FROM pages.likely_payers($1)").with(references.clone()).all(connection)?;
    let mut files: Vec<LikelyFile> =
        query("SELECT * FROM pages.likely_debit_files($1)").with(references).all(connection)?;
    let with_own = |receipt: Receipt| Waiting {
        payers: payers.extract_if(.., |payer| payer.reference == receipt.reference).collect(),
        files: files.extract_if(.., |file| file.reference == receipt.reference).collect(),
        receipt,
    };
    Ok(receipts.into_iter().map(with_own).collect())
}
