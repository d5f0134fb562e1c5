//! A picture, made small enough to stand in every PDF.

use std::sync::{Mutex, PoisonError};

use krilla::image::Image;

use crate::values::error::{Error, Result};

/// In pixels. That is about 300 to the inch at the size of a logo.
const LARGEST: (u32, u32) = (720, 180);

/// A close puts the same logo on thousands of documents, so it is decoded only once.
static LATEST: Mutex<Option<(Vec<u8>, Picture)>> = Mutex::new(None);

#[derive(Clone)]
pub struct Picture(pub(super) Image);

impl Picture {
    /// From a PNG or JPEG file.
    pub fn read(file: &[u8]) -> Result<Self> {
        let mut latest = LATEST.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some((_, picture)) = latest.as_ref().filter(|(known, _)| known == file) {
            return Ok(picture.clone());
        }
        let mut decoded = image::load_from_memory(file)
            .map_err(|cause| Error::Unavailable(format!("cannot read the logo: {cause}")))?;
        if decoded.width() > LARGEST.0 || decoded.height() > LARGEST.1 {
            decoded = decoded.thumbnail(LARGEST.0, LARGEST.1);
        }
        let (width, height) = (decoded.width(), decoded.height());
        let picture = Self(Image::from_rgba8(decoded.into_rgba8().into_raw(), width, height));
        *latest = Some((file.to_vec(), picture.clone()));
        Ok(picture)
    }

    /// Its width for each unit of its height.
    pub fn aspect(&self) -> f32 {
        let (width, height) = self.0.size();
        width as f32 / height as f32
    }
}
