//! The provider's own account numbers.

use crate::actions::books::NumberAccount;
use crate::domain::ledger::account_numbers::{self, Account};
use crate::web::admin::counted;
use crate::web::prelude::*;

pub fn routes() -> Vec<Route> {
    routes![accounts_form, number_accounts]
}

#[derive(Template)]
#[template(path = "admin/books/accounts.html")]
struct AccountsPage {
    accounts: Vec<Account>,
}

/// Rocket reads a colon or a dot in a field's name as the start of a key.
fn field_of(account: &Account) -> String {
    account.account.replace([':', '.'], "_")
}

fn page(visit: &mut Visit<'_>) -> Result<Reply> {
    let accounts = account_numbers::all(visit.db)?;
    for account in accounts.iter().filter(|account| account.has_own_number) {
        visit.prefill_some(&field_of(account), account.account_number.as_ref());
    }
    visit.show(AccountsPage { accounts })
}

fn numbering(visit: &Visit<'_>, account: &Account) -> Result<NumberAccount> {
    let number = visit.typed(&field_of(account)).parse::<Text>().ok();
    Ok(NumberAccount { account: account.account.parse().map_err(|_| refusal!(NotFound))?, number })
}

fn save(visit: &mut Visit<'_>, _: Nothing) -> Result<Reply> {
    let mut changed = account_numbers::all(visit.db)?;
    changed.retain(|account| visit.is_changed(&field_of(account)));
    // All are tried first, so that a refused form changes none.
    for account in &changed {
        visit.preview(numbering(visit, account)?)?;
    }
    for account in &changed {
        let action = numbering(visit, account)?;
        visit.describe(format!("{} · {}", account.account, action.number.as_deref().unwrap_or("no number")));
        visit.perform(action)?;
    }
    Reply::done(
        "/admin/books/accounts",
        format!("Changed: {}.", counted(changed.len() as i64, "account number")),
    )
}

#[get("/books/accounts")]
async fn accounts_form(staff: May<'_, NumberAccount>) -> Reply {
    staff.slow().run(page).await
}

#[post("/books/accounts", data = "<form>")]
async fn number_accounts(staff: May<'_, NumberAccount>, form: Posted<Nothing>) -> Reply {
    staff.slow().submit(form, save, page).await
}
