//! A gateway that moves no money, for the demo and for trials. Tarifa serves its page itself.

use rust_decimal::{Decimal, RoundingStrategy};

use super::{
    Card, Charge, ChargeRequest, ChargeState, Gateway, HostedPage, ListedCharge, News, PageRequest, Refund,
    RefundState, Reversal, Source, Subject,
};
use crate::runtime::secret;
use crate::values::clock::Instant;
use crate::values::error::{Result, refuse};

pub const NAME: &str = "test";
pub const SOURCE: Source = Source { gateway: NAME, is_live: false };
const DECLINING: &str = "test_declines_";
const FEE_SHARE: Decimal = Decimal::from_parts(2, 0, 0, false, 2);

pub struct TestGateway;

pub fn card(is_declining: bool) -> Result<Card> {
    let (prefix, last_four) = if is_declining { (DECLINING, "0002") } else { ("test_pays_", "4242") };
    Ok(Card {
        token: format!("{prefix}{}", secret::random_token()?),
        holder: None,
        network: "test card".into(),
        last_four: last_four.into(),
        expiry_month: 12,
        expiry_year: 2099,
    })
}

/// The outcome of a charge, with a fee of 2%.
pub fn charged(key: &str, amount: Decimal, is_declining: bool) -> Charge {
    let fee =
        (amount * FEE_SHARE).round_dp_with_strategy(amount.scale(), RoundingStrategy::MidpointAwayFromZero);
    let state = if is_declining {
        ChargeState::Declined { cause: "The test card was declined.".into(), is_final: false }
    } else {
        ChargeState::Succeeded { id: format!("test_{key:.16}"), amount, fee: Some(fee) }
    };
    Charge { key: key.into(), state }
}

impl Gateway for TestGateway {
    fn source(&self) -> Source {
        SOURCE
    }

    fn test(&self, _: &str) -> Result<Option<String>> {
        Ok(None)
    }

    fn chargeable(&self, due: Decimal, _: &str) -> Result<Decimal> {
        Ok(due)
    }

    fn create_customer(&self, _: &str, _: &str) -> Result<String> {
        secret::random_token()
    }

    fn open_page(&self, request: &PageRequest<'_>) -> Result<Option<HostedPage>> {
        let query = request.payment.map(|(_, key)| format!("?key={key}")).unwrap_or_default();
        Ok(Some(HostedPage { id: NAME.into(), url: format!("{}/test-gateway{query}", request.site) }))
    }

    fn remove_card(&self, _: &str) -> Result<()> {
        Ok(())
    }

    fn charge(&self, charge: &ChargeRequest<'_>, card_token: &str) -> Result<Charge> {
        Ok(charged(charge.key, charge.amount, card_token.starts_with(DECLINING)))
    }

    fn find_charge(&self, _: &str, _: &str) -> Result<Option<Charge>> {
        Ok(None)
    }

    fn refunds_of(&self, _: &str) -> Result<Vec<Refund>> {
        Ok(Vec::new())
    }

    fn refund(&self, _: &str, amount: Decimal, _: &str, key: &str) -> Result<Refund> {
        Ok(Refund { key: key.into(), amount, state: RefundState::Succeeded })
    }

    fn charges_of(&self, _: &str) -> Result<Vec<ListedCharge>> {
        Ok(Vec::new())
    }

    fn charges_since(&self, _: Instant) -> Result<Vec<ListedCharge>> {
        Ok(Vec::new())
    }

    fn refunds_since(&self, _: Instant) -> Result<Vec<Reversal>> {
        Ok(Vec::new())
    }

    fn chargebacks_since(&self, _: Instant) -> Result<Vec<Reversal>> {
        Ok(Vec::new())
    }

    fn read_notice(&self, _: Option<&str>, _: &[u8], _: Instant) -> Result<Option<Subject>> {
        refuse!(GatewayRefused, "the test gateway sends no notices")
    }

    fn fetch(&self, _: &Subject) -> Result<News> {
        Ok(News::Nothing)
    }
}
