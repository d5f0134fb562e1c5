//! Stripe counts in whole units of its own, which for a few currencies are not those of ISO 4217.

use iso_currency::Currency;
use rust_decimal::{Decimal, RoundingStrategy};

use crate::values::error::{Result, refusal, refuse};

const MAX_UNITS: i64 = 99_999_990;

fn iso_decimals(currency: &str) -> Result<u32> {
    let code = currency.to_uppercase();
    Currency::from_code(&code)
        .and_then(Currency::exponent)
        .map(u32::from)
        .ok_or_else(|| refusal!(GatewayRefused, "{code} is not a currency that cards are charged in"))
}

fn decimals(currency: &str) -> Result<u32> {
    match currency.to_uppercase().as_str() {
        "ISK" | "UGX" => Ok(2),
        "MGA" => Ok(0),
        _ => iso_decimals(currency),
    }
}

pub fn to_units(amount: Decimal, currency: &str) -> Result<String> {
    let units = (amount * Decimal::from(10_i64.pow(decimals(currency)?))).normalize();
    if !units.is_integer() {
        refuse!(GatewayRefused, "Stripe cannot move exactly {amount} {currency}");
    }
    Ok(units.to_string())
}

pub fn from_units(units: i64, currency: &str) -> Result<Decimal> {
    Ok(Decimal::new(units, decimals(currency)?))
}

/// The amount nearest to a fraction of units that both Stripe and the ledger can hold.
pub fn nearest(units: Decimal, currency: &str) -> Result<Decimal> {
    let digits = decimals(currency)?.min(iso_decimals(currency)?);
    Ok((units * from_units(1, currency)?)
        .round_dp_with_strategy(digits, RoundingStrategy::MidpointAwayFromZero))
}

/// Stripe takes at most two decimals, even of a currency with three, and at most eight digits.
pub fn chargeable(due: Decimal, currency: &str) -> Result<Decimal> {
    let most = from_units(MAX_UNITS, currency)?.floor();
    Ok(due.round_dp_with_strategy(decimals(currency)?.min(2), RoundingStrategy::AwayFromZero).min(most))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_amount_is_rounded_up_to_what_stripe_takes() {
        for (due, currency, units) in
            [("5.124", "KWD", "5130"), ("5", "ISK", "500"), ("2000000.00", "EUR", "99999900")]
        {
            assert_eq!(
                to_units(chargeable(due.parse().unwrap(), currency).unwrap(), currency).unwrap(),
                units
            );
        }
    }

    #[test]
    fn a_converted_fee_has_no_more_decimals_than_its_currency() {
        for (currency, fee) in [("isk", "123"), ("eur", "123.46"), ("kwd", "12.346"), ("mga", "12346")] {
            assert_eq!(nearest("12345.5".parse().unwrap(), currency).unwrap().to_string(), fee);
        }
    }
}
