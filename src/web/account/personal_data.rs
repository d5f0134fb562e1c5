//! A copy of a client's personal data, and erasing it.

use crate::domain::personal_data;
use crate::web::kit::*;

pub fn download(visit: &mut Visit<'_>) -> Result<Reply> {
    let client_id = visit.client()?.id;
    visit
        .download("personal-data.json".into(), |visit, file| personal_data::export(visit.db, client_id, file))
}

/// Its title goes to the audit log, and so names nobody.
pub const ERASE: FormPage = (
    |visit| {
        let warning = format!(
            "This will erase the name, contact details, sign-in and file names of {}. \
             Issued invoices keep their name, email and address. It cannot be undone.",
            visit.client()?.email
        );
        Ok(Form::new("Erase personal data", "Erase for ever").above(Block::Warning(warning)))
    },
    |visit| {
        let client_id = visit.client()?.id;
        personal_data::erase(visit.db, client_id, visit.now)?;
        visit.done(format!("/admin/clients/{client_id}"))
    },
);
