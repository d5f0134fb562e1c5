//! No way of dating a catalog item makes it free.

use crate::harness::{ANA, Page, Tarifa, Visitor, event};
use crate::web::admin::{accepted, admin, with_staff};

/// The values that the page's text inputs and lists show, which a browser would send back.
fn shown(page: &Page) -> Vec<(&str, &str)> {
    let remembered = page.body.split(r#"type="hidden" name="shown_"#).skip(1);
    remembered.map(|field| field.split('"').collect::<Vec<_>>()).map(|parts| (parts[0], parts[2])).collect()
}

fn save(admin: &Visitor<'_>, section: &str, name: &str, typed: &[(&str, &str)]) -> Page {
    let path = format!("/admin/catalog/{section}");
    let page = admin.get(&format!("{path}?name={name}"));
    admin.send(&path, &page, &[&shown(&page), typed].concat())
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
        let warning = save(&admin, section, name, &[("effective_from", "2026-03-01"), ("country", "PT")]);
        warning.assert_shows(&["This is backdated"]);
        accepted(admin.send(&format!("/admin/catalog/{section}"), &warning, &[]));
    }
    assert_eq!(bill_for_march(&tarifa), ["calls 7.00", "regional_fee 3.00", "storage 5.00"]);
}

#[test]
fn a_file_that_names_an_item_earlier_gives_it_its_first_prices() {
    let tarifa = Tarifa::new();
    tarifa.apply(LATER_ITEMS);
    tarifa.apply("effective_from: 2026-03-01\ncities: {Faro: {}}\ndisk_types: {nvme: {monthly: 0}}\nmeters: {calls: {}}");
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
    admin.get("/admin/catalog/gpus?name=h100").assert_shows(&["value=\"2.50\"", "its start on 1 Jan"]);
    for (section, name) in
        [("gpus", "h100"), ("meters", "calls"), ("plans", "small"), ("service_classes", "gold")]
    {
        accepted(save(&admin, section, name, &[]));
    }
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
    tarifa.apply("effective_from: 2026-03-01\ncities: {Faro: {country: PT}}\nmeters: {calls: {kind: counter, price: 0}}");
    assert_eq!(bill_for_march(&tarifa), ["storage 7.00"]);
}
