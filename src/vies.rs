//! Asks the European Commission's VIES service whether a VAT id is valid.

use std::time::Duration;

use serde::Deserialize;
use serde_json::json;

use crate::error::{Error, Result};
use crate::vat_id;

pub const DEFAULT_URL: &str = "https://ec.europa.eu/taxation_customs/vies/rest-api/check-vat-number";

pub struct Vies {
    pub url: String,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Answer {
    /// Missing where a member state's service is down, which says nothing about the id.
    valid: Option<bool>,
    request_identifier: Option<String>,
}

/// The prefix and number that VIES knows an id by. Another country's id is never valid for this one.
fn split(country: &str, written: &str) -> (String, String) {
    let (prefix, in_full) = (vat_id::prefix(country), vat_id::in_full(country, written));
    (prefix.into(), in_full.strip_prefix(prefix).unwrap_or(&in_full).into())
}

impl Vies {
    /// Gives the verdict and a record of it. Each party is a country and a VAT id; naming the seller
    /// earns a consultation number.
    pub fn check(&self, buyer: (&str, &str), seller: Option<(&str, &str)>) -> Result<(bool, String)> {
        let (country, number) = split(buyer.0, buyer.1);
        let mut question = json!({ "countryCode": country, "vatNumber": number });
        if let Some((country, number)) = seller.map(|(country, vat_id)| split(country, vat_id)) {
            (question["requesterMemberStateCode"], question["requesterNumber"]) =
                (json!(country), json!(number));
        }
        let request = ureq::post(&self.url).config().timeout_global(Some(Duration::from_secs(30))).build();
        match request.send_json(question).and_then(|mut response| response.body_mut().read_json()) {
            Ok(Answer { valid: Some(is_valid), request_identifier }) => {
                let consultation = request_identifier.filter(|id| !id.is_empty());
                Ok((is_valid, consultation.map_or("VIES".into(), |id| format!("VIES, consultation {id}"))))
            }
            Ok(_) => Err(Error::Unavailable(format!("VIES has no answer for {country} at present"))),
            Err(cause) => Err(Error::Unavailable(format!("no answer from VIES: {cause}"))),
        }
    }
}
