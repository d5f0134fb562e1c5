use validator::ValidationError;

use crate::actions::prelude::*;
use crate::db;
use crate::domain::branding::{self, Branding};
use crate::values::colour::Colour;
use crate::values::language::Language;
use crate::values::logo::Logo;

/// Set how you appear on pages, on new invoices and in mail
///
/// What is left out stays as it is. To clear something, give its flag with no value, or null in the API.
#[derive(Args, Default, Deserialize, Validate, ToSchema)]
#[serde(default, deny_unknown_fields)]
pub struct SetBranding {
    /// The seller's name, unless set
    #[arg(long)]
    #[serde(deserialize_with = "nullable")]
    #[validate(length(max = 60))]
    pub name: Option<Option<Text>>,
    /// For links and buttons, such as "#1d4ed8". One that is too light to read is refused
    #[arg(long)]
    #[serde(deserialize_with = "nullable")]
    pub colour: Option<Option<Colour>>,
    /// A PNG or JPEG picture, of up to 256 KiB
    #[arg(long, value_name = "FILE", value_parser = Logo::read)]
    #[serde(deserialize_with = "nullable")]
    pub logo: Option<Option<Logo>>,
    /// The seller's email, unless set. Replies to your mail go there
    #[arg(long, value_name = "EMAIL")]
    #[serde(deserialize_with = "nullable")]
    #[validate(custom(function = deliverable))]
    pub support_email: Option<Option<Text>>,
    #[arg(long, value_name = "URL")]
    #[serde(deserialize_with = "nullable")]
    #[validate(length(max = 1000), custom(function = web_address))]
    pub support_url: Option<Option<Text>>,
    /// Those who sign up must accept the terms at this address
    #[arg(long, value_name = "URL")]
    #[serde(deserialize_with = "nullable")]
    #[validate(length(max = 1000), custom(function = web_address))]
    pub terms_url: Option<Option<Text>>,
    #[arg(long, value_name = "URL")]
    #[serde(deserialize_with = "nullable")]
    #[validate(length(max = 1000), custom(function = web_address))]
    pub privacy_url: Option<Option<Text>>,
    /// For clients who have chosen none. English, unless set
    #[arg(long, value_name = "CODE")]
    #[serde(deserialize_with = "nullable")]
    pub language: Option<Option<Language>>,
}

/// Any other scheme, such as `javascript:`, must not become a link.
fn web_address(address: &Text) -> Result<(), ValidationError> {
    match url::Url::parse(address) {
        Ok(url) if ["http", "https"].contains(&url.scheme()) => Ok(()),
        _ => Err(ValidationError::new("give a whole address, which starts with https://")),
    }
}

impl Action for SetBranding {
    type Output = Branding;
    const NEEDS: Permission = Permission::Admin;

    fn run(self, context: &mut Context<'_>) -> Result<Branding> {
        db::advisory_lock(context.db, "branding")?;
        let before = branding::stored(context.db)?;
        let mut changed = |field: &str, before: Option<String>, stated: Option<Option<Text>>| {
            let after = stated.map_or(before.clone(), |text| text.map(Into::into));
            context.note_earlier(field, before, after.clone());
            after
        };
        let after = Branding {
            name: changed("name", before.name, self.name),
            support_email: changed("support_email", before.support_email, self.support_email),
            support_url: changed("support_url", before.support_url, self.support_url),
            terms_url: changed("terms_url", before.terms_url, self.terms_url),
            privacy_url: changed("privacy_url", before.privacy_url, self.privacy_url),
            colour: self
                .colour
                .map_or(before.colour.clone(), |colour| colour.map(|colour| colour.to_string())),
            language: self.language.unwrap_or(before.language),
        };
        context.note_earlier("colour", before.colour, after.colour.clone());
        context.note_earlier("language", before.language, after.language);
        branding::set(context.db, &after)?;
        if let Some(logo) = self.logo {
            branding::set_logo(context.db, logo.as_ref())?;
        }
        Ok(after)
    }
}
