//! Asks the European Commission's VIES service whether a VAT id is valid.

use std::time::Duration;

use serde::Deserialize;
use serde_json::json;

use crate::values::error::{Error, Result};
use crate::values::{https, vat_id};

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
    name: Option<String>,
    address: Option<String>,
    #[serde(default)]
    error_wrappers: Vec<Failure>,
}

#[derive(Deserialize)]
struct Failure {
    error: String,
}

pub struct Verdict {
    pub is_valid: bool,
    /// Who holds the id. Some member states do not say.
    pub name: Option<String>,
    pub address: Option<String>,
    /// All that VIES said, to keep as evidence.
    pub record: String,
}

impl Answer {
    fn error(&self) -> Option<&str> {
        self.error_wrappers.first().map(|failure| failure.error.as_str())
    }

    fn into_verdict(self, remark: Option<&str>) -> Verdict {
        let disclosed = |text: Option<String>| {
            let line = text?.replace('\0', " ").split_whitespace().collect::<Vec<_>>().join(" ");
            line.contains(char::is_alphanumeric).then_some(line)
        };
        let (name, address) = (disclosed(self.name), disclosed(self.address));
        let parts = [
            Some("VIES".to_owned()),
            disclosed(self.request_identifier).map(|id| format!("consultation {id}")),
            name.as_ref().map(|name| format!("name {name}")),
            address.as_ref().map(|address| format!("address {address}")),
            remark.map(Into::into),
        ];
        let record = parts.into_iter().flatten().collect::<Vec<_>>().join(", ");
        Verdict { is_valid: self.valid == Some(true), name, address, record }
    }
}

/// The prefix and number that VIES knows an id by. Another country's id is never valid for this one.
fn split(country: &str, written: &str) -> (String, String) {
    let (prefix, in_full) = (vat_id::prefix(country), vat_id::in_full(country, written));
    (prefix.into(), in_full.strip_prefix(prefix).unwrap_or(&in_full).into())
}

impl Vies {
    /// Each party is a country and a VAT id. Naming the seller earns a consultation number.
    pub fn check(&self, buyer: (&str, &str), seller: Option<(&str, &str)>) -> Result<Verdict> {
        let (mut answer, mut remark) = (self.ask(buyer, seller)?, None);
        if answer.error() == Some("INVALID_REQUESTER_INFO") {
            // `sql/checks/alerts.sql` looks for this code.
            remark = Some("asked without the seller's VAT id, which it refused as INVALID_REQUESTER_INFO");
            answer = self.ask(buyer, None)?;
        }
        match (answer.valid, answer.error()) {
            (_, Some("INVALID_INPUT")) => {
                Ok(answer.into_verdict(Some("which refused the id as INVALID_INPUT")))
            }
            (Some(_), None) => Ok(answer.into_verdict(remark)),
            (_, error) => Err(Error::Unavailable(format!(
                "VIES has no answer for {} at present: {}",
                buyer.0,
                error.unwrap_or("it gave no reason")
            ))),
        }
    }

    fn ask(&self, buyer: (&str, &str), seller: Option<(&str, &str)>) -> Result<Answer> {
        let (country, number) = split(buyer.0, buyer.1);
        let mut question = json!({ "countryCode": country, "vatNumber": number });
        if let Some((country, number)) = seller.map(|(country, vat_id)| split(country, vat_id)) {
            (question["requesterMemberStateCode"], question["requesterNumber"]) =
                (json!(country), json!(number));
        }
        let request =
            https::client().timeout_global(Some(Duration::from_secs(30))).build().new_agent().post(&self.url);
        let answer = request.send_json(question).and_then(|mut response| response.body_mut().read_json());
        answer.map_err(|cause| Error::Unavailable(format!("no answer from VIES: {cause}")))
    }
}
