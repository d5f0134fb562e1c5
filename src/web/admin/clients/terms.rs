//! What decides how a client is billed: their VAT id, their group and their credit.

use super::done;
use crate::actions::clients::{ChangeClient, RecordVatCheck};
use crate::db::local_time;
use crate::domain::clients::invoicing::MAX_PAYMENT_DAYS;
use crate::domain::clients::tax::{self, TaxStatus};
use crate::domain::clients::{self, groups, profile};
use crate::values::kinds::{PaymentTerms, VatCheck};
use crate::web::admin::counted;
use crate::web::prelude::*;

pub fn routes() -> Vec<Route> {
    routes![vat_form, record_vat_check, group_form, set_group, terms_form, set_terms]
}

#[derive(Template)]
#[template(path = "admin/clients/vat.html")]
struct VatPage {
    client: clients::Client,
    status: TaxStatus,
    address: Option<String>,
}

#[derive(FromForm)]
struct Check {
    state: VatCheck,
    evidence: Text,
    from: Optional<Moment>,
    /// The VAT id that the page showed, so that the check is not recorded for one that the client gave since.
    vat_id: Optional<Text>,
}

fn vat_page(visit: &mut Visit<'_>, id: ClientId) -> Result<Reply> {
    let (client, status) = (clients::get(visit.db, id)?, tax::status(visit.db, id, visit.now)?);
    let earliest = tax::earliest_check(visit.db, id, visit.now)?;
    let earliest = local_time::wall_time(visit.db, earliest)?;
    visit.prefill_time("from", earliest);
    visit.prefill_some("vat_id", status.vat_id.as_ref());
    let address = profile::of(visit.db, id)?.address.whole;
    visit.show(VatPage { client, status, address })
}

#[get("/clients/<id>/vat")]
async fn vat_form(staff: May<'_, RecordVatCheck>, id: ClientId) -> Reply {
    staff.run_on(id, vat_page).await
}

#[post("/clients/<id>/vat", data = "<form>")]
async fn record_vat_check(staff: May<'_, RecordVatCheck>, id: ClientId, form: Posted<Check>) -> Reply {
    fn save(visit: &mut Visit<'_>, id: ClientId, form: Check) -> Result<Reply> {
        let vat_id = Some(form.vat_id.0.ok_or(refusal!(NoVatId))?);
        visit.perform(RecordVatCheck {
            client: id.into(),
            result: form.state,
            evidence: form.evidence,
            vat_id,
            from: form.from.0,
        })?;
        done(id, format!("Their VAT id is recorded as {}. Their next invoice follows that.", form.state))
    }
    staff.submit_on(id, form, save, vat_page).await
}

#[derive(Template)]
#[template(path = "admin/clients/group.html")]
struct GroupPage {
    client: clients::Client,
}

#[derive(FromForm)]
struct Membership {
    group: Optional<Text>,
    from: Optional<Moment>,
}

fn group_page(visit: &mut Visit<'_>, id: ClientId) -> Result<Reply> {
    let (client, group) = (clients::get(visit.db, id)?, groups::of(visit.db, id, visit.now)?);
    visit.prefill_some("group", group);
    visit.show(GroupPage { client })
}

#[get("/clients/<id>/group")]
async fn group_form(staff: Accountant<'_>, id: ClientId) -> Reply {
    staff.run_on(id, group_page).await
}

#[post("/clients/<id>/group", data = "<form>")]
async fn set_group(staff: Accountant<'_>, id: ClientId, form: Posted<Membership>) -> Reply {
    fn save(visit: &mut Visit<'_>, id: ClientId, form: Membership) -> Result<Reply> {
        let group = form.group.text().map_or("no group".into(), |name| format!("the group {name}"));
        let since =
            if form.from.0.is_some() { format!("From {}", visit.typed("from")) } else { "From now".into() };
        visit.perform(ChangeClient {
            group: Some(form.group.0),
            from: form.from.0,
            ..ChangeClient::of(id.into())
        })?;
        done(id, format!("{since} they are in {group}."))
    }
    staff.submit_on(id, form, save, group_page).await
}

#[derive(Template)]
#[template(path = "admin/clients/payment_terms.html")]
struct TermsPage {
    client: clients::Client,
}

#[derive(FromForm)]
struct Terms {
    payment: PaymentTerms,
    credit_limit: Optional<Text>,
    payment_days: Optional<Count<0, { MAX_PAYMENT_DAYS as i64 }>>,
}

fn terms_page(visit: &mut Visit<'_>, id: ClientId) -> Result<Reply> {
    let (client, profile) = (clients::get(visit.db, id)?, profile::of(visit.db, id)?);
    visit.prefill("payment", profile.payment);
    visit.prefill_number("credit_limit", profile.credit_limit);
    visit.prefill_some("payment_days", profile.invoicing.payment_days);
    visit.show(TermsPage { client })
}

#[get("/clients/<id>/payment-terms")]
async fn terms_form(staff: Accountant<'_>, id: ClientId) -> Reply {
    staff.run_on(id, terms_page).await
}

#[post("/clients/<id>/payment-terms", data = "<form>")]
async fn set_terms(staff: Accountant<'_>, id: ClientId, form: Posted<Terms>) -> Reply {
    fn save(visit: &mut Visit<'_>, id: ClientId, form: Terms) -> Result<Reply> {
        let days = form.payment_days.0.map(|days| days.0 as i32);
        let limit = visit.optional_amount("credit_limit", &form.credit_limit)?;
        visit.perform(ChangeClient {
            payment: Some(form.payment),
            credit_limit: Some(limit),
            payment_days: Some(days),
            ..ChangeClient::of(id.into())
        })?;
        let limit = limit.map(|limit| format!(", up to {}", visit.ui.money(limit.0))).unwrap_or_default();
        let days =
            days.map(|days| format!(" New invoices are due after {}.", counted(i64::from(days), "day")));
        done(id, format!("They are {}{limit}.{}", form.payment, days.unwrap_or_default()))
    }
    staff.submit_on(id, form, save, terms_page).await
}
