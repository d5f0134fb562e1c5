//! Stripe's signed notices. They repeat and arrive out of order, so only their subject is read.

use hmac::{Hmac, KeyInit, Mac};
use serde::Deserialize;
use sha2::Sha256;

use crate::outside::gateway::Subject;
use crate::values::clock::Instant;
use crate::values::error::{Error, Result, refusal, refuse};

const TOLERANCE_SECONDS: u64 = 300;

/// The header is `t=SECONDS,v1=HEX`, with a `v1` for each secret in use.
pub fn check_signature(secret: &str, header: &str, body: &[u8], now: Instant) -> Result<()> {
    let values = |wanted| header.split(',').filter_map(move |part| part.trim().strip_prefix(wanted));
    let Some((text, signed_at)) =
        values("t=").next().and_then(|text| Some((text, text.parse::<i64>().ok()?)))
    else {
        refuse!(GatewayRefused, "the notice is not signed");
    };
    let expected = Hmac::<Sha256>::new_from_slice(secret.as_bytes())
        .map_err(|cause| Error::Unavailable(format!("the notice secret is unusable: {cause}")))?
        .chain_update(format!("{text}."))
        .chain_update(body);
    if !values("v1=")
        .filter_map(|hex| hex::decode(hex).ok())
        .any(|given| expected.clone().verify_slice(&given).is_ok())
    {
        refuse!(GatewayRefused, "the notice's signature is wrong");
    } else if signed_at.abs_diff(now.timestamp()) > TOLERANCE_SECONDS {
        refuse!(GatewayRefused, "the notice was not signed within {TOLERANCE_SECONDS} seconds of now");
    }
    Ok(())
}

#[derive(Deserialize)]
struct Event {
    #[serde(rename = "type")]
    kind: String,
    data: serde_json::Value,
}

pub fn subject(body: &[u8]) -> Result<Option<Subject>> {
    let event: Event = serde_json::from_slice(body)
        .map_err(|cause| refusal!(GatewayRefused, "the notice is not an event: {cause}"))?;
    let field = |name: &str| event.data["object"][name].as_str().map(str::to_owned);
    Ok(match event.kind.as_str() {
        "checkout.session.completed" => field("id").map(Subject::Page),
        "setup_intent.succeeded" => field("id").map(Subject::CardSetup),
        "payment_method.automatically_updated"
        | "payment_method.updated"
        | "payment_method.detached"
        | "customer.source.updated"
        | "customer.source.deleted" => field("id").map(Subject::Card),
        kind if kind.starts_with("payment_intent.") => field("id").map(Subject::Charge),
        kind if kind.starts_with("charge.dispute.") => field("id").map(Subject::Chargeback),
        kind if kind.starts_with("charge.refund") || kind.starts_with("refund.") => {
            field("payment_intent").map(Subject::Refunds)
        }
        _ => None,
    })
}
