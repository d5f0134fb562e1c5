//! The forms for plans by the hour, pools, add-ons, promotions and spot prices.

use crate::domain::rating::hourly_plans::hosting;
use crate::harness::{ANA, PASSWORD, Tarifa, accepted, admin, serve_with_password, with_staff};

const SIZE: [(&str, &str); 6] = [
    ("kind", "vps"),
    ("vcpus", "2"),
    ("ram_gb", "4"),
    ("capacity_gb", "40"),
    ("disk_type", "ssd"),
    ("tariff", "cloud"),
];

#[test]
fn the_staffs_forms_state_what_a_file_would() {
    let (tarifa, by_file) = (Tarifa::new(), Tarifa::new());
    let site = with_staff(&tarifa);
    let admin = admin(&site);
    let state = |form: &str, typed: &[(&str, &str)]| {
        accepted(admin.confirm(&format!("/admin/catalog/{form}"), typed))
    };
    state(
        "traffic_pools",
        &[("name", "eu"), ("per_extra_gb", "0.01"), ("counts", "read"), ("accrual_hours", "672")],
    );
    state("tariffs", &[("name", "cloud"), ("included_tb", "1"), ("pool", "eu")]);
    state("addons", &[("name", "backup"), ("percent", "20")]);
    let hourly = [("name", "cx"), ("billing", "hourly"), ("hourly", "0.006"), ("monthly_cap", "3.79")];
    // The form hides the price of a term, which still holds what was typed first.
    state(
        "plans",
        &[&hourly[..], &SIZE, &[("billed", "while_exists"), ("price", "5"), ("flavor", "m1")]].concat(),
    );
    state(
        "plans",
        &[&[("name", "spot"), ("billing", "spot"), ("increment_seconds", "60")], &SIZE[..]].concat(),
    );
    state(
        "plans?name=cx",
        &[("billing", "hourly"), ("monthly_cap", ""), ("setup_fee", "2"), ("retired", "true")],
    );
    state(
        "meters",
        &[("name", "link"), ("kind", "sample"), ("aggregate", "p95"), ("priced_by", "price"), ("price", "1")],
    );
    state(
        "promotions",
        &[("name", "SPRING"), ("discount_percent", "30"), ("months", "3"), ("plans", "cx\nspot")],
    );
    state("promotions?name=spring", &[("max_uses", "5"), ("months", "")]);

    let size = "kind: vps, vcpus: 2, ram_gb: 4, capacity_gb: 40, disk_type: ssd, tariff: cloud";
    by_file.apply(&format!(
        "effective_from: 2026-12-01T12:00:00Z
traffic_pools: {{eu: {{per_extra_gb: 0.01, counts: read, accrual_hours: 672}}}}
tariffs: {{cloud: {{included_tb: 1, pool: eu}}}}
addons: {{backup: {{percent: 20}}}}
plans:
  cx: {{{size}, hourly: 0.006, monthly_cap: none, billed: while_exists, flavor: m1, setup_fee: 2, retired: true}}
  spot: {{{size}, spot: true, increment_seconds: 60}}
meters: {{link: {{kind: sample, aggregate: p95, price: 1}}}}
promotions: {{SPRING: {{discount_percent: 30, plans: [cx, spot], max_uses: 5}}}}"
    ));
    assert_eq!(tarifa.run("catalog export"), by_file.run("catalog export"));

    let price = |price| {
        admin.fill_in("/admin/spot-prices/new", &[("plan", "spot"), ("city", "Oslo"), ("price", price)])
    };
    accepted(price("0,02"));
    price("0.03").assert_refuses(&["stored as 0.02"]);
    admin.get("/admin/catalog/sections/plans").assert_shows(&["€0.006 an hour", "Retired", "The spot price"]);
    let shop = site.stranger().get("/prices");
    shop.assert_shows(&["€0.02 an hour", "20% of the service’s price"]);
    assert!(!shop.body.contains("plan=cx"));
}

#[test]
fn a_client_orders_a_spot_server_changes_its_bid_and_moves_to_another_plan() {
    let tarifa = hosting();
    tarifa.run("spot-price spot Oslo 0.03 --at 2026-06-01");
    let site = serve_with_password(&tarifa, ANA);
    let (ana, wish) = (site.signed_in(ANA, PASSWORD), [("plan", "spot"), ("city", "Oslo"), ("name", "vm")]);
    ana.fill_in("/account/order/plan", &wish).assert_refuses(&["Please fill this in"]);
    let ordered = ana
        .confirm("/account/order/plan", &[&wish[..], &[("max_bid", "0.02"), ("addon_ipv4", "yes")]].concat());
    let service = ordered.header("location");
    ana.get(service).assert_shows(&[
        "present spot price of €0.03",
        "above the bid",
        "€0.50 a month for add-ons",
    ]);
    ana.fill_in(&format!("{service}/start"), &[]).assert_refuses(&["above your bid of €0.02"]);
    accepted(ana.fill_in(&format!("{service}/bid"), &[("max_bid", "0.04"), ("restart", "yes")]));
    accepted(ana.fill_in(&format!("{service}/start"), &[]));
    assert_eq!(
        tarifa.rows("SELECT max_bid, restart FROM reports.bids WHERE void_reason IS NULL"),
        ["0.04 true"]
    );
    drop(site);

    tarifa.pass_hours(1);
    let (service, site) = (service.to_owned(), serve_with_password(&tarifa, ANA));
    let (ana, change) =
        (site.signed_in(ANA, PASSWORD), [("plan", "cx22"), ("plan_os", "windows"), ("max_bid", "0.04")]);
    ana.fill_in(&format!("{service}/resize"), &change)
        .assert_shows(&["€18.89 a month", "never more than €3.79"]);
    accepted(ana.confirm(&format!("{service}/resize"), &change));
    assert_eq!(ana.get(&format!("{service}/bid")).status, 404);
}

#[test]
fn the_accounting_model_says_how_each_rule_measures() {
    let tarifa = hosting();
    let site = serve_with_password(&tarifa, ANA);
    let model = site.stranger().get("/accounting-model.json").json(200);
    let charges = model["charges"].as_array().unwrap();
    let of = |name: &str| {
        charges.iter().find(|charge| charge["charge"] == name).unwrap_or_else(|| panic!("{model:#}"))
    };
    assert_eq!(of("compute, of cx22, cx32")["starts"], "The service's start");
    assert_eq!(of("compute, of burst")["counted_in"], "Every started 1 min, counted from the start");
    for name in ["compute, of spot", "setup, of burst, metal", "addon, of backup, ipv4", "overage, of eu"] {
        assert!(
            ["measured", "unit", "starts", "stops"].iter().all(|part| of(name)[part].is_string()),
            "{name}"
        );
    }
}

#[test]
fn a_catalog_of_plans_gives_no_server_of_another_size_away() {
    let tarifa = hosting();
    tarifa.apply("effective_from: 2026-01-01\nvps: {per_vcpu_hour: 0}");
    tarifa.order("vm", "2026-06-01", "--plan cx22 --os debian");
    let site = serve_with_password(&tarifa, ANA);
    let shop = site.stranger().get("/prices");
    shop.assert_shows(&["windows, per hour"]);
    assert!(!shop.body.contains("/order/vps"));

    let api = tarifa.api(&site, "--scope storefront");
    let as_ana = |path: &str, body: &str| api.call("POST", path, &[("tarifa-client", ANA)], body).json(422);
    let size = r#"{"vcpus": 64, "ram_gb": 512, "os": "debian",
        "disk_type": "free", "tariff": "free", "capacity_gb": 1}"#;
    let order =
        format!(r#"{{"ref": "big", "client": "{ANA}", "kind": "vps", "city": "Porto", "size": {size}}}"#);
    assert_eq!(as_ana("/services", &order)["errors"][0]["code"], "required");
    assert_eq!(
        as_ana("/services/vm/resize", r#"{"size": {"plan": "none"}}"#)["errors"][0]["code"],
        "only_for_provider"
    );
}
