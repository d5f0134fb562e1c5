//! The style sheet, script and font, which are part of the binary, and the provider's colour and logo.

use std::sync::LazyLock;

use include_dir::{Dir, include_dir};
use rocket::http::{ContentType, Header};
use rocket::{Responder, Route, State, get, routes};
use sha2::{Digest, Sha256};

use crate::domain::branding;
use crate::http::App;
use crate::values::colour::Colour;
use crate::values::error::{Result, refusal};

static FILES: Dir<'_> = include_dir!("$CARGO_MANIFEST_DIR/assets");

/// A digest of the assets. Pages put it in their addresses, so that browsers cache them until they change.
pub static VERSION: LazyLock<String> = LazyLock::new(|| {
    let digest = FILES.files().fold(Sha256::new(), |digest, file| digest.chain_update(file.contents()));
    hex::encode(&digest.finalize()[..6])
});

#[derive(Responder)]
struct Asset(Vec<u8>, ContentType, Header<'static>);

impl Asset {
    fn new(content: impl Into<Vec<u8>>, media_type: ContentType) -> Self {
        Self(content.into(), media_type, Header::new("Cache-Control", "public, max-age=604800"))
    }

    fn embedded(path: &str) -> Option<Self> {
        let media_type = ContentType::from_extension(path.rsplit_once('.')?.1)?;
        Some(Self::new(FILES.get_file(path)?.contents(), media_type))
    }
}

pub fn routes() -> Vec<Route> {
    routes![style, script, font, colour, logo]
}

#[get("/assets/style.css")]
fn style() -> Option<Asset> {
    Asset::embedded("style.css")
}

#[get("/assets/script.js")]
fn script() -> Option<Asset> {
    Asset::embedded("script.js")
}

#[get("/assets/fonts/<file>")]
fn font(file: &str) -> Option<Asset> {
    Asset::embedded(&format!("fonts/{file}"))
}

/// The content security policy allows no style inside a page, so the colour comes as a sheet of its own.
#[get("/brand/colour/<digits>")]
fn colour(digits: &str) -> Option<Asset> {
    let colour: Colour = digits.parse().ok()?;
    Some(Asset::new(format!(":root {{ --brand: {colour}; }}\n").into_bytes(), ContentType::CSS))
}

#[get("/brand/logo")]
async fn logo(app: &State<App>) -> Result<Asset> {
    let _permit = app.quotas.of(None).quick.take().await?;
    let content = app.run(branding::logo).await?.ok_or(refusal!(NotFound))?;
    let is_png = image::guess_format(&content).is_ok_and(|format| format == image::ImageFormat::Png);
    Ok(Asset::new(content, if is_png { ContentType::PNG } else { ContentType::JPEG }))
}
