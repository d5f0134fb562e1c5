use validator::ValidationError;

use super::sign_in::note_who_signed_in;
use crate::actions::prelude::*;
use crate::domain::access::{client_users, sign_in_links};
use crate::domain::clients;

/// Make a link that signs a client in to their account pages
///
/// It works once, within five minutes, and asks for no password or code: you vouch for whoever gets it. It opens this
/// client only, even for a user who has others.
#[derive(Args, Deserialize, Validate, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct CreateSignInLink {
    pub client: ClientRef,
    /// Which of the client's users it is for. The one with the client's email, unless given
    #[arg(long, value_name = "EMAIL")]
    pub user: Option<Text>,
    /// The page that it opens, such as /account/invoices
    #[arg(long, value_name = "PATH")]
    #[validate(length(max = 254), custom(function = account_page))]
    pub page: Option<Text>,
}

#[derive(Serialize, ToSchema)]
pub struct SignInLink {
    pub url: String,
}

fn account_page(path: &Text) -> Result<(), ValidationError> {
    let is_plain = path.bytes().all(|letter| letter.is_ascii_graphic());
    match path.strip_prefix("/account") {
        Some(rest) if is_plain && (rest.is_empty() || rest.starts_with('/')) => Ok(()),
        _ => Err(ValidationError::new("it must be /account, or a path below it")),
    }
}

impl Action for CreateSignInLink {
    type Output = SignInLink;
    const NEEDS: Permission = Permission::SignClientsIn;

    fn run(self, context: &mut Context<'_>) -> Result<SignInLink> {
        let client_id = context.client(&self.client)?;
        context.require_not_erased(client_id)?;
        let page = self.page.as_deref().unwrap_or("/account");
        let email = self.user.map_or(clients::get(context.db, client_id)?.email, Into::into);
        let user = client_users::find(context.db, client_id, &email)?.ok_or(refusal!(NotAUser { email }))?;
        let token = sign_in_links::create(context.db, client_id, user.id, page, context.now)?;
        Ok(SignInLink { url: format!("{}/login/link?token={token}", context.setup()?.site) })
    }
}

#[derive(Validate)]
pub struct UseSignInLink {
    pub token: String,
}

impl Action for UseSignInLink {
    /// The sign-in's token, and the page to open.
    type Output = (String, String);
    const NEEDS: Permission = Permission::Anyone;

    fn run(self, context: &mut Context<'_>) -> Result<Self::Output> {
        let (token, page) = sign_in_links::redeem(context.db, &self.token, context.now)?;
        note_who_signed_in(context, &token)?;
        Ok((token, page))
    }
}
