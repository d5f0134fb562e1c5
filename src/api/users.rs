//! The people of a client.

use super::call::{Answer, Call, Result};
use crate::actions::clients::ExportUserData;
use crate::domain::access::client_users::{self, ListedUser};

/// List a client's users, and those who are invited
#[utoipa::path(
    get,
    path = "/api/v1/clients/{email}/users",
    responses((status = 200, description = "In the order in which they joined.", body = Vec<ListedUser>)),
)]
pub fn list_users(call: &mut Call<'_>) -> Result {
    let client_id = call.client_id()?;
    Answer::json(&client_users::list(call.db, client_id, call.now)?)
}

/// Download all that is stored about one person
#[utoipa::path(
    get,
    path = "/api/v1/users/{user}/personal-data",
    responses((status = 200, description = "A list of records for each section.", body = Object)),
)]
pub fn get_user_data(call: &mut Call<'_>) -> Result {
    let export = ExportUserData { user: call.incoming.parsed_path("user")? };
    call.perform(export, |file| Answer::file("application/json", file))
}
