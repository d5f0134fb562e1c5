//! Amounts as people read them.

use rust_decimal::Decimal;

/// Groups thousands and keeps the amount's own decimals: `−1,234.50`.
pub fn grouped(amount: &Decimal) -> String {
    let plain = amount.abs().to_string();
    let (whole, fraction) = plain.split_at(plain.find('.').unwrap_or(plain.len()));
    let mut shown = String::from(if *amount < Decimal::ZERO { "−" } else { "" });
    for (index, digit) in whole.chars().enumerate() {
        if index > 0 && (whole.len() - index).is_multiple_of(3) {
            shown.push(',');
        }
        shown.push(digit);
    }
    shown + fraction
}

#[cfg(test)]
mod tests {
    use super::grouped;

    #[test]
    fn groups_thousands_and_keeps_decimals() {
        for (amount, shown) in [("0.00", "0.00"), ("999", "999"), ("-1234567.500", "−1,234,567.500")] {
            assert_eq!(grouped(&amount.parse().unwrap()), shown);
        }
    }
}
