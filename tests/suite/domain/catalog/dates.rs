//! No way of dating a catalog item makes it free.

use crate::domain::invoices::vat::taxed;
use crate::harness::{ANA, Page, Tarifa, Visitor, accepted, admin, event, with_staff};

/// The values that the page's text inputs and lists show, which a browser would send back.
fn shown(page: &Page) -> Vec<(&str, &str)> {
    let remembered = page.body.split(r#"type="hidden" name="shown_"#).skip(1);
    remembered.map(|field| field.split('"').collect::<Vec<_>>()).map(|parts| (parts[0], parts[2])).collect()
}

fn save(admin: &Visitor<'_>, section: &str, name: &str, typed: &[(&str, &str)]) -> Page {
    let path = format!("/admin/catalog/{section}");
    let page = admin.get(&format!("{path}?name={name}"));
    let untouched = shown(&page).into_iter().filter(|(name, _)| typed.iter().all(|(other, _)| other != name));
    admin.send(&path, &page, &Vec::from_iter(untouched.chain(typed.iter().copied())))
}

const LATER_ITEMS: &str = "effective_from: 2026-06-01
cities: {Faro: {country: PT, regional_fee: 2}}
disk_types: {nvme: {monthly: 5}}
meters: {calls: {kind: counter, price: 7}}";

fn bill_for_march(tarifa: &Tarifa) -> Vec<String> {
    let header = "ref,client,kind,city,started_at,disk_type,tariff,capacity_gb";
    tarifa.import("services", &format!("{header}\nbox,{ANA},storage,Faro,2026-03-01,nvme,free,1"));
    tarifa.send(&[event("a", "calls", "box", "2026-03-02T00:00", r#"{"value": 1}"#)]);
    tarifa.close("2026-04-01");
    tarifa.rows("SELECT kind, amount FROM invoice_lines ORDER BY kind")
}

#[test]
fn a_backdated_form_states_the_prices_that_it_shows() {
    let tarifa = Tarifa::new();
    tarifa.apply(LATER_ITEMS);
    tarifa.apply("effective_from: 2026-09-01\ncities: {Faro: {regional_fee: 3}}");
    let site = with_staff(&tarifa);
    let admin = admin(&site);
    for (section, name) in [("cities", "Faro"), ("disk_types", "nvme"), ("meters", "calls")] {
        let warning = save(&admin, section, name, &[("effective_from", "2026-03-01")]);
        warning.assert_shows(&["This is backdated"]);
        accepted(admin.send(&format!("/admin/catalog/{section}"), &warning, &[]));
    }
    assert_eq!(bill_for_march(&tarifa), ["calls 7.00", "regional_fee 3.00", "storage 5.00"]);
}

#[test]
fn a_file_that_names_an_item_earlier_gives_it_its_first_prices() {
    let tarifa = Tarifa::new();
    tarifa.apply(LATER_ITEMS);
    tarifa.apply(
        "effective_from: 2026-03-01\ncities: {Faro: {}}\n\
        disk_types: {nvme: {monthly: 0}}\nmeters: {calls: {}}",
    );
    assert_eq!(bill_for_march(&tarifa), ["calls 7.00", "regional_fee 2.00"]);
}

#[test]
fn saving_the_form_of_an_item_that_is_yet_to_come_changes_nothing() {
    let tarifa = Tarifa::new();
    tarifa.apply(
        "effective_from: 2027-01-01
gpus: {h100: {hourly: 2.50}}
meters: {calls: {kind: counter, price: 7}}
plans: {small: {kind: metered, price: 9}}
service_classes: {gold: {monthly: 4}}",
    );
    let state = || (tarifa.rows("TABLE catalog_items ORDER BY id"), tarifa.rows("TABLE reports.prices"));
    let (before, site) = (state(), with_staff(&tarifa));
    let admin = admin(&site);
    admin.get("/admin/catalog/gpus?name=h100").assert_shows(&["value=\"2.50\"", "its start on 1 January"]);
    for (section, name) in
        [("gpus", "h100"), ("meters", "calls"), ("plans", "small"), ("service_classes", "gold")]
    {
        accepted(save(&admin, section, name, &[]));
    }
    save(&admin, "gpus", "h100", &[("effective_from", "2027-02-01")])
        .assert_refuses(&["earlier but not later"]);
    assert_eq!(state(), before);
}

#[test]
fn a_backdated_form_that_changes_one_price_leaves_no_other_unstated() {
    let tarifa = Tarifa::new();
    tarifa.apply("effective_from: 2026-01-01\ndisk_types: {nvme: {}}");
    tarifa.apply("effective_from: 2026-06-01\ndisk_types: {nvme: {monthly: 5, per_gb_month: 1}}");
    let site = with_staff(&tarifa);
    let admin = admin(&site);
    let warning = save(&admin, "disk_types", "nvme", &[("effective_from", "2026-03-01"), ("monthly", "6")]);
    accepted(admin.send("/admin/catalog/disk_types", &warning, &[]));
    tarifa.apply(
        "effective_from: 2026-03-01\ncities: {Faro: {country: PT}}\n\
        meters: {calls: {kind: counter, price: 0}}",
    );
    assert_eq!(bill_for_march(&tarifa), ["storage 7.00"]);
}

#[test]
fn a_scheduled_vat_rate_or_detail_of_the_seller_is_listed_moved_and_called_off() {
    let tarifa = taxed("{PT: 23, FR: 20}");
    tarifa.apply("effective_from: 2027-01-01\nvat: {FR: 21}\nseller: {payment_days: 30}");
    let site = with_staff(&tarifa);
    let admin = admin(&site);
    admin
        .get("/admin/catalog")
        .assert_shows(&["VAT in France From 1 Jan 2027 Rate: 20% → 21%", "Days to pay: 30"]);

    let edit = "/admin/catalog/vat?name=FR&replacing=2027-01-01T00:00:00Z";
    admin.get(edit).assert_shows(&["value=\"21\""]);
    accepted(admin.confirm(edit, &[("name", "FR"), ("percent", "21"), ("effective_from", "2027-03-01")]));
    let coming = "SELECT valid_from::date, percent FROM vat_rates WHERE valid_from > '2026-12-01'";
    assert_eq!(tarifa.rows(coming), ["2027-03-01 21"]);

    accepted(admin.fill_in("/admin/catalog/call-off?from=2027-01-01&path=seller", &[]));
    tarifa.run("catalog call-off --from 2027-03-01 --path vat.fr");
    assert!(tarifa.rows(coming).is_empty() && !admin.get("/admin/catalog").body.contains("Coming"));
    admin
        .get("/admin/audit")
        .assert_shows(&["Seller · Days to pay: 30 → none", "VAT in France, from 1 Mar 2027"]);
}

#[test]
fn an_agreement_that_has_not_begun_can_be_called_off() {
    let tarifa = Tarifa::new();
    for (from, name) in [("2026-11-01", "begun"), ("2027-01-01", "coming")] {
        tarifa.apply(&format!(
            "effective_from: {from}\nagreements: {{{name}: {{groups: [{name}], discount_percent: 5}}}}"
        ));
    }
    tarifa.refuses("catalog call-off-agreement begun --from 2026-11-01", "", "in force already");
    tarifa.run("catalog call-off-agreement coming --from 2027-01-01");
    assert_eq!(tarifa.rows("SELECT agreement FROM reports.agreements"), ["begun"]);
}
