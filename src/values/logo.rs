//! The provider's logo.

use std::io::{Cursor, Read};
use std::path::Path;

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use image::{ImageError, ImageReader, Limits};
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::text_file;

const MAX_BYTES: usize = 256 << 10;
const MAX_SIDE: u32 = 2000;

/// A PNG or JPEG file in base64, of up to 256 KiB and 2,000 pixels a side.
#[derive(Clone, Deserialize, Serialize, ToSchema)]
#[serde(try_from = "String", into = "String")]
#[schema(value_type = String)]
pub struct Logo(Vec<u8>);

impl Logo {
    /// An SVG is refused, since it can hold scripts, and mail programs do not show it.
    pub fn new(content: Vec<u8>) -> Result<Self, String> {
        if content.len() > MAX_BYTES {
            return Err(format!("it is over the limit of {} KiB", MAX_BYTES >> 10));
        }
        let mut reader = ImageReader::new(Cursor::new(&content))
            .with_guessed_format()
            .map_err(|cause| cause.to_string())?;
        let mut limits = Limits::default();
        (limits.max_image_width, limits.max_image_height) = (Some(MAX_SIDE), Some(MAX_SIDE));
        reader.limits(limits);
        match reader.decode() {
            Ok(_) => Ok(Self(content)),
            Err(ImageError::Limits(_)) => Err(format!("it is over {MAX_SIDE} pixels wide or high")),
            Err(ImageError::Unsupported(_)) => Err("it must be a PNG or a JPEG picture".into()),
            Err(_) => Err("the picture is damaged; save it again".into()),
        }
    }

    pub fn read(path: &str) -> Result<Self, String> {
        let mut file =
            text_file::open(Path::new(path), MAX_BYTES as u64).map_err(|cause| cause.to_string())?;
        let mut content = Vec::new();
        file.read_to_end(&mut content).map_err(|cause| cause.to_string())?;
        Self::new(content)
    }

    pub fn content(&self) -> &[u8] {
        &self.0
    }
}

impl From<Logo> for String {
    fn from(logo: Logo) -> Self {
        STANDARD.encode(logo.0)
    }
}

impl TryFrom<String> for Logo {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        Self::new(STANDARD.decode(text).map_err(|_| "it is not base64")?)
    }
}
