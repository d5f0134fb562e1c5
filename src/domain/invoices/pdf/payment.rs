//! The panel that leads the first page: what is due, by when, and how to pay it.

use rust_decimal::Decimal;

use super::epc;
use super::paper::{BODY, LABEL, LEFT, NOTE, Paper, RIGHT, STRONG, WHOLE, compact};
use crate::domain::invoices::ByDebit;
use crate::outside::typeset::{Column, Strip, Style};
use crate::values::bank_account;
use crate::values::ids::ClientId;
use crate::values::input::path_segment;

const PADDING: f32 = 14.0;
const INSIDE: Column = Column::left(LEFT + PADDING, RIGHT - PADDING);
const AMOUNT: Column = Column::left(INSIDE.left, 205.0);
const TRANSFER_LEFT: f32 = 220.0;
const CODE: Column = Column::centred(INSIDE.right - 84.0, INSIDE.right);

/// What the account pages offer for a document.
pub struct Online {
    /// Tarifa's public address.
    pub site: String,
    /// None for the made-up client of a sample.
    pub client_id: Option<ClientId>,
    pub takes_cards: bool,
    /// The last four digits of the card that is charged without asking.
    pub charged_card: Option<String>,
}

pub fn panel(paper: &Paper<'_>, online: &Online) -> Strip {
    let (document, words, mut content) = (paper.document, paper.words, Strip::default());
    let is_due = document.payable > Decimal::ZERO;
    let (label, amount) =
        if is_due { ("to-pay", document.payable) } else { ("total", document.invoice.total) };
    let top = content.write(AMOUNT, 0.0, words.say(label), LABEL);
    let top = content.write_unbroken(AMOUNT, top, words.money(amount), paper.accent(20.0));
    if is_due {
        content.write(AMOUNT, top, words.say("payable-by").with("day", document.invoice.due_on), STRONG);
        match &document.debit {
            Some(debit) => by_debit(paper, debit, &mut content),
            None => by_transfer(paper, &mut content),
        }
    } else {
        let outcome = compact(&document.payment_terms_in(words));
        content.write(Column::left(TRANSFER_LEFT, INSIDE.right), LABEL.line_height() + 8.0, outcome, BODY);
    }

    let mut top = content.height + 6.0;
    if let Some(reissue) = document.reissue.as_ref().filter(|_| is_due) {
        top = content.write(INSIDE, top, reissue.in_words(words, false), BODY);
    }
    if let Some(card) = online.charged_card.as_ref().filter(|_| is_due) {
        top = content.write(INSIDE, top, words.say("card-is-charged").with("card", card), BODY);
    }
    let address = format!("{}/account/invoices/{}", online.site, path_segment(&document.invoice.number));
    // It opens the right account for someone who has several.
    let query = online.client_id.map(|id| format!("?account={}", id.public())).unwrap_or_default();
    let invitation = if is_due && online.takes_cards && document.debit.is_none() {
        "pay-online-at"
    } else {
        "view-online-at"
    };
    let link = Style { size: 8.5, colour: paper.colour, ..BODY };
    let bottom = content.write_unbroken(INSIDE, top, words.say(invitation).with("address", &address), link);
    content.link(INSIDE, top, bottom - top, address + &query);

    let mut panel = Strip::default();
    let tint = paper.colour.map(|channel| u8::MAX - (u8::MAX - channel) / 14);
    panel.fill(WHOLE, 0.0, content.height + 2.0 * PADDING - 4.0, tint);
    panel.place(PADDING - 2.0, content);
    panel.height += 18.0;
    panel
}

fn by_debit(paper: &Paper<'_>, debit: &ByDebit, content: &mut Strip) {
    let (words, column) = (paper.words, Column::left(TRANSFER_LEFT, INSIDE.right));
    let mut top = content.write(column, 0.0, debit.in_words(words), BODY) + 2.0;
    for (label, value) in [("mandate-reference", &debit.mandate), ("creditor-id", &debit.creditor_id)] {
        top = content.write(column, top, words.say(label), NOTE) - 1.0;
        top = content.write_unbroken(column, top, value, BODY) + 2.0;
    }
}

fn by_transfer(paper: &Paper<'_>, content: &mut Strip) {
    let (document, words) = (paper.document, paper.words);
    let code = epc::code(document);
    let column = Column::left(TRANSFER_LEFT, if code.is_some() { CODE.left - 12.0 } else { INSIDE.right });
    let iban = document.invoice.seller_iban.as_deref().map(bank_account::in_groups);
    let holder = document.seller.as_ref().filter(|_| iban.is_some()).map(|seller| seller.name.clone());
    let bic = document.letterhead.bic.clone().filter(|_| iban.is_some());
    let details = [
        (words.say("account-holder").to_string(), holder),
        ("IBAN".into(), iban),
        ("BIC".into(), bic),
        (words.say("reference").to_string(), Some(document.payment_reference().into())),
    ];
    let mut top = 0.0;
    for (label, value) in details.into_iter().filter_map(|(label, value)| Some((label, value?))) {
        top = content.write(column, top, label, NOTE) - 1.0;
        top = content.write_unbroken(column, top, value, BODY) + 2.0;
    }
    if let Some(squares) = code {
        // A scanner needs a white margin.
        let (margin, side) = (7.0, CODE.right - CODE.left);
        content.fill(CODE, 0.0, side, [u8::MAX; 3]);
        content.squares(Column::left(CODE.left + margin, CODE.right - margin), margin, squares);
        content.write_unbroken(CODE, side + 2.0, words.say("scan-to-pay"), NOTE);
    }
}
