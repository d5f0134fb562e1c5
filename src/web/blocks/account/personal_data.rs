//! A copy of a client's personal data, and erasing it.

use crate::actions::clients::{EraseClient, ExportPersonalData};
use crate::web::blocks::admin::clients::change;
use crate::web::blocks::kit::*;

pub fn download(visit: &mut Visit<'_>) -> Result<Reply> {
    let file = visit.perform(ExportPersonalData { client: visit.client_ref()? })?;
    Ok(Reply::File("personal-data.json".into(), file))
}

pub const ERASE: FormPage = (
    |visit| {
        let warning = format!(
            "This will erase the name, contact details, sign-in and file names of {}. \
             Issued invoices keep their name, email and address. It cannot be undone.",
            visit.client()?.email
        );
        Ok(Form::new("Erase personal data", "Erase for ever").above(Block::Warning(warning)))
    },
    |visit| change(visit, |client| EraseClient { client }),
);
