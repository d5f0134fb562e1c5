//! The rows of a bank's table that state a total or a balance, and are no payment.

use super::{Column, Kind, is_among, simplified};

const TOTAL: &str =
    "balance gesamt gesamtbetrag gesamtsumme saldo solde soma subtotal sum summe totaal total totals";
/// A row with a date could be a payment, so it is left out only if all of its text is among these.
const BALANCE: &str = "anfangssaldo balancebroughtforward balancecarriedforward beginsaldo closingbalance \
    eindsaldo endsaldo kontostand openingbalance saldofinal saldoinicial schlusssaldo";

fn starts_as_total(text: &str) -> bool {
    text.split_whitespace()
        .take(2)
        .map(simplified)
        .any(|word| is_among(TOTAL, &word) || is_among(BALANCE, &word))
}

/// `mapped` has the text of each of `columns`, and `cells` that of the whole row.
pub fn is_total<'a>(
    columns: &[Column],
    mapped: &[&str],
    mut cells: impl Iterator<Item = &'a str>,
    is_last_row: bool,
) -> bool {
    let filled = columns.iter().zip(mapped).filter(|(column, text)| !column.is_money && !text.is_empty());
    let (dates, texts): (Vec<_>, Vec<_>) = filled
        .filter(|(column, _)| column.name != "account")
        .partition(|(column, _)| matches!(column.kind, Kind::Moment));
    if dates.iter().any(|(_, date)| !starts_as_total(date)) {
        return !texts.is_empty() && texts.iter().all(|(_, text)| is_among(BALANCE, &simplified(text)));
    }
    cells.any(starts_as_total) || is_last_row && texts.is_empty()
}
