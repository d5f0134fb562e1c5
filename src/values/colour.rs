//! The provider's colour.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

/// The darkest background that text in the colour stands on, as `assets/style.css` has it.
const CANVAS: [u8; 3] = [0xf3, 0xf4, 0xf6];
/// What WCAG 2 asks of ordinary text.
const LEAST_CONTRAST: f64 = 4.5;

/// Such as `#1d4ed8`. It must be dark enough to read as a link, and behind a button's white text.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(try_from = "String")]
#[schema(example = "#1d4ed8")]
pub struct Colour(String);

#[expect(clippy::float_arithmetic, reason = "light, not money")]
fn contrast(darker: [u8; 3], lighter: [u8; 3]) -> f64 {
    let linear = |channel: u8| match f64::from(channel) / 255.0 {
        share @ ..=0.04045 => share / 12.92,
        share => ((share + 0.055) / 1.055).powf(2.4),
    };
    let luminance =
        |[red, green, blue]: [u8; 3]| 0.2126 * linear(red) + 0.7152 * linear(green) + 0.0722 * linear(blue);
    (luminance(lighter) + 0.05) / (luminance(darker) + 0.05)
}

/// Red, green and blue.
pub fn channels(text: &str) -> Option<[u8; 3]> {
    hex::decode(text.trim().trim_start_matches('#')).ok()?.try_into().ok()
}

impl FromStr for Colour {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let channels = channels(text).ok_or("give six hexadecimal digits, such as #1d4ed8")?;
        if contrast(channels, CANVAS) < LEAST_CONTRAST {
            return Err("it is too light to read as a link, or behind white text; choose a darker one".into());
        }
        Ok(Self(format!("#{}", hex::encode(channels))))
    }
}

impl TryFrom<String> for Colour {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        text.parse()
    }
}

impl fmt::Display for Colour {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(out)
    }
}
