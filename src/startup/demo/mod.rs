//! An example provider with some months of history, loaded month by month through the ordinary paths.

mod hosting;
mod money;
mod provider;

use chrono::{Datelike, Days, Months, NaiveDate, NaiveTime, TimeDelta};
use diesel::PgConnection;
use indicatif::ProgressBar;

use crate::db::staging::Import;
use crate::domain::access::{self, client_users, passwords, staff};
use crate::domain::branding::{self, Branding};
use crate::domain::catalog::{self, CatalogFile, spot_prices};
use crate::domain::checklist::{self, Mark};
use crate::domain::clients::{self, profile, tax};
use crate::domain::credit::promotions;
use crate::domain::invoices::close::Close;
use crate::domain::rating::costs;
use crate::domain::services::changes::Cancellation;
use crate::domain::services::{self, changes};
use crate::domain::usage::{events, sessions, transfers};
use crate::jobs;
use crate::outside::mailer::Mailer;
use crate::values::clock::{Clock, Instant};
use crate::values::error::{During, Error, Result};
use crate::values::kinds::{ChecklistStep, ClientRole, PaymentTerms, Role, VatIdState};
use crate::values::logo::Logo;
use crate::values::tabular::ReadOptions;
use crate::values::text_file;
use crate::workflows::Setup;

const CLOSED_MONTHS: u32 = 5;
const PASSWORD: &str = "Demo-2026!";
const BOOKKEEPER: &str = "books@example.com";
const SIGN_INS: [(&str, &str); 7] = [
    ("studio@example.com", "all three kinds of service, projects, a resize and a correction"),
    ("agency@example.com", "plans by the hour, a pool of traffic, add-ons, a spot server and a code"),
    (
        "shop@example.com",
        "anniversary billing and reverse charge; pays by transfer; gets XRechnung, in German",
    ),
    ("lab@example.com", "a GPU machine, meters and an agreement; outside the EU; tops up ahead"),
    ("blog@example.com", "cancelled late, so it has a credit note and a refund"),
    ("photos@example.com", "two anniversaries; its card has begun to fail"),
    (BOOKKEEPER, "keeps the books of the studio and the agency, and switches between them"),
];

fn greeting(setup: &Setup) -> String {
    let clients: String = SIGN_INS.iter().map(|(email, shows)| format!("  {email:20}{shows}\n")).collect();
    let mail = match &setup.mailer {
        Mailer::Folder(folder) => format!(" Mail goes to {}.", folder.display()),
        Mailer::Smtp(_) => String::new(),
    };
    format!(
        "\nSign in with the password {PASSWORD} as one of these made-up customers:\n{clients}\
         or as staff: admin@example.com, support@example.com or accountant@example.com.\n\n\
         Cards go through a test gateway that moves no money.{mail}\n"
    )
}

fn at_hour(day: NaiveDate, hour: i64) -> Instant {
    day.and_time(NaiveTime::MIN).and_utc() + TimeDelta::hours(hour)
}

/// Gives what a newcomer needs to be told.
pub fn load(
    connection: &mut PgConnection,
    setup: &Setup,
    now: Instant,
    progress: &ProgressBar,
) -> Result<String> {
    let today = now.date_naive();
    let first_day = today - Days::new(today.day0().into()) - Months::new(CLOSED_MONTHS);
    progress.set_length((CLOSED_MONTHS + 2).into());
    if let Mailer::Folder(last_demos_mail) = &setup.mailer
        && last_demos_mail.exists()
    {
        std::fs::remove_dir_all(last_demos_mail).during("cannot clear the last demo's mail")?;
    }
    set_up(connection, first_day)?;
    money::give_cards(connection, setup)?;

    for month in 0..=CLOSED_MONTHS {
        progress.inc(1);
        let (start, end) = (first_day + Months::new(month), first_day + Months::new(month + 1));
        let days = start.iter_days().take_while(|day| *day < end);
        let mut usage = provider::usage(first_day, days.clone(), now);
        import(connection, &spot_prices::IMPORT, &hosting::spot_prices(days.clone(), now), now)?;
        hosting::add_usage(&mut usage, first_day, days, now);
        import(connection, &sessions::IMPORT, &usage.sessions, now)?;
        import(connection, &transfers::IMPORT, &usage.transfers, now)?;
        events::import(
            connection,
            text_file::holding(usage.events.as_bytes())?.as_file(),
            now,
            &ProgressBar::hidden(),
        )?;
        happenings(connection, month, start)?;

        for day in [start + Days::new(16), start + Days::new(27), end].into_iter().filter(|day| *day <= today)
        {
            let morning = at_hour(day, 7).min(now);
            Close::until(day).run(connection, None, morning, &ProgressBar::hidden())?;
            if day == start + Days::new(16) {
                money::mid_month(connection, CLOSED_MONTHS - month, morning)?;
            }
            if let Some(error) = jobs::run_due(connection, setup, Clock::Fixed(morning))?.pop() {
                return Err(error);
            }
        }
    }
    let coming = first_day + Months::new(CLOSED_MONTHS + 2);
    let file = CatalogFile::parse(&format!("effective_from: {coming}\ngpus: {{t4: {{hourly: 0.29}}}}"))?;
    catalog::apply(connection, &file, false, now)?;
    costs::renew_unbilled_total(connection, now)?;
    Ok(greeting(setup))
}

fn set_up(connection: &mut PgConnection, first_day: NaiveDate) -> Result<()> {
    import(connection, &clients::IMPORT, include_str!("clients.csv"), at_hour(first_day, 0))?;
    apply_catalog(connection, first_day, include_str!("catalog.yaml"))?;
    apply_catalog(connection, first_day, include_str!("texts.yaml"))?;
    set_brand(connection)?;
    // The demo can have no mail server or real gateway, and needs no backup.
    for step in [ChecklistStep::Mail, ChecklistStep::Payment, ChecklistStep::Backup] {
        checklist::add(connection, &Mark::skipped(step))?;
    }
    let format = "email,name,country,e_invoice\nshop@example.com,Beispiel Handel GmbH,DE,xrechnung";
    import(connection, &clients::IMPORT, format, at_hour(first_day, 0))?;
    import(connection, &services::IMPORT, &provider::services(first_day), at_hour(first_day, 0))?;
    import(connection, &services::IMPORT, &hosting::services(first_day), at_hour(first_day, 0))?;
    let agency = clients::find(connection, hosting::CLIENT)?;
    promotions::redeem(connection, agency.id, "CLOUD30", at_hour(first_day, 6))?;
    for client in ["studio@example.com", hosting::CLIENT] {
        let (client, user) =
            (clients::find(connection, client)?, access::find_or_add_user(connection, BOOKKEEPER)?);
        client_users::set_role(connection, client.id, user, ClientRole::Billing, at_hour(first_day, 0))?;
    }
    for (email, _) in SIGN_INS {
        passwords::set(connection, email, PASSWORD)?;
    }
    for role in [Role::Admin, Role::Support, Role::Accountant] {
        let email = format!("{role}@example.com");
        staff::set_role(connection, &email, Some(role))?;
        passwords::set(connection, &email, PASSWORD)?;
    }
    let lab = clients::find(connection, "lab@example.com")?;
    profile::set_payment(connection, lab.id, PaymentTerms::Postpaid, Some(2000.into()))?;
    let shop = clients::find(connection, "shop@example.com")?;
    tax::change(connection, shop.id, at_hour(first_day, 9), |status| {
        (status.vat_id_state, status.vat_id_check) = (VatIdState::Valid, Some("made up for the demo".into()));
    })
    .map(drop)
}

fn set_brand(connection: &mut PgConnection) -> Result<()> {
    let page = |name| Some(format!("https://cloud.example/{name}"));
    let brand = Branding {
        name: Some("Example Cloud".into()),
        colour: Some("#0f6b63".into()),
        support_email: Some("help@cloud.example".into()),
        support_url: page("help"),
        terms_url: page("terms"),
        privacy_url: page("privacy"),
        language: None,
    };
    branding::set(connection, &brand)?;
    let logo =
        Logo::new(include_bytes!("logo.png").into()).map_err(|cause| Error::unreadable("logo", cause))?;
    branding::set_logo(connection, Some(&logo))
}

/// The things that make a month differ from the last.
fn happenings(connection: &mut PgConnection, month: u32, start: NaiveDate) -> Result<()> {
    let last_month = start - Months::new(1);
    match CLOSED_MONTHS - month {
        3 => apply_catalog(connection, start + Days::new(14), "gpus: {t4: {hourly: 0.32}}"),
        1 => {
            let late = format!(
                "id,service,at,direction,bytes\nlate,footage,{},write,180000000000",
                last_month + Days::new(25)
            );
            import(connection, &transfers::IMPORT, &late, at_hour(start, 9))?;
            let bigger = serde_json::json!({"capacity_gb": 3000});
            let footage = services::find(connection, "footage")?;
            changes::resize(connection, footage, at_hour(start + Days::new(11), 15), bigger)
        }
        0 => {
            let blog = services::find(connection, "blog")?;
            changes::cancel(
                connection,
                blog,
                Cancellation { at: at_hour(last_month + Days::new(19), 12), is_by_client: true },
            )
        }
        _ => Ok(()),
    }
}

fn apply_catalog(connection: &mut PgConnection, effective_from: NaiveDate, yaml: &str) -> Result<()> {
    let file = CatalogFile::parse(&format!("effective_from: {effective_from}\n{yaml}"))?;
    catalog::apply(connection, &file, false, at_hour(effective_from, 0)).map(drop)
}

fn import(connection: &mut PgConnection, import: &Import, csv: &str, now: Instant) -> Result<()> {
    import.load_bytes(connection, csv.as_bytes(), &ReadOptions::default(), now).map(drop)
}
