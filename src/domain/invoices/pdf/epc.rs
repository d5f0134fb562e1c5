//! The QR code that a banking app turns into a SEPA transfer (EPC069-12, version 2).

use qrcode::bits::Bits;
use qrcode::{Color, EcLevel, QrCode, Version};
use rust_decimal::Decimal;

use crate::domain::invoices::Document;

/// The standard allows no larger code, which holds 331 bytes.
const LARGEST_VERSION: i16 = 13;
const AMOUNT_LIMIT: i64 = 1_000_000_000;

/// Its squares, row by row. None where it could not state this transfer.
pub fn code(document: &Document) -> Option<Vec<bool>> {
    let (invoice, seller) = (&document.invoice, document.seller.as_ref()?);
    if invoice.currency != "EUR" || document.payable >= Decimal::from(AMOUNT_LIMIT) {
        return None;
    }
    let field =
        |text: &str, longest| String::from_iter(text.replace(char::is_control, " ").chars().take(longest));
    let text = format!(
        "BCD\n002\n1\nSCT\n{bic}\n{name}\n{iban}\nEUR{amount}\n\n\n{reference}",
        bic = document.letterhead.bic.as_deref().unwrap_or_default(),
        name = field(&seller.name, 70),
        iban = invoice.seller_iban.as_ref()?,
        amount = document.payable,
        reference = field(document.payment_reference(), 140),
    );
    // Left to choose, the encoder could pack a name's UTF-8 as if it were Japanese.
    let code = (1..=LARGEST_VERSION).find_map(|version| {
        let mut bits = Bits::new(Version::Normal(version));
        bits.push_byte_data(text.as_bytes()).and_then(|()| bits.push_terminator(EcLevel::M)).ok()?;
        QrCode::with_bits(bits, EcLevel::M).ok()
    })?;
    Some(code.into_colors().into_iter().map(|square| square == Color::Dark).collect())
}
