//! How each charge is measured, as a page and as JSON.

use serde_json::json;

use crate::domain::evidence;
use crate::domain::pages::accounting_model::{self, Charge};
use crate::values::language::Words;
use crate::web::prelude::*;

pub fn routes() -> Vec<Route> {
    routes![page, as_json]
}

#[derive(Template)]
#[template(path = "public/accounting_model.html")]
struct ModelPage {
    charges: Vec<Charge>,
    keys: Vec<String>,
}

#[get("/accounting-model")]
async fn page(visitor: Anyone<'_>) -> Reply {
    fn show(visit: &mut Visit<'_>) -> Result<Reply> {
        let charges = accounting_model::charges(visit.db, &visit.ui, visit.now)?;
        let keys = evidence::public_keys(visit.db, visit.now)?;
        visit.show(ModelPage { charges, keys })
    }
    visitor.slow().run(show).await
}

/// Programs read it, so it is English for everyone.
#[get("/accounting-model.json")]
async fn as_json(visitor: Anyone<'_>) -> Reply {
    fn show(visit: &mut Visit<'_>) -> Result<Reply> {
        let charges = accounting_model::charges(visit.db, &Words::default(), visit.now)?;
        let keys = evidence::public_keys(visit.db, visit.now)?;
        Ok(Reply::Json(json!({ "version": 1, "charges": charges, "evidence_keys": keys })))
    }
    visitor.slow().run(show).await
}
