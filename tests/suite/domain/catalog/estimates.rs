//! The calculator.

use crate::harness::{Tarifa, case_folder, succeeded};

fn estimate(tarifa: &Tarifa, flags: &str, workload: &str) -> String {
    succeeded(tarifa.attempt(&format!("estimate - --format csv {flags}"), workload)).replace('\r', "")
}

#[test]
fn a_gib_more_each_day_costs_326_18_in_a_year_and_543_63_at_0_25() {
    let (tarifa, catalog) = (Tarifa::empty(), case_folder("s3-year").join("catalog.yaml"));
    tarifa.run(&format!("catalog apply {}", catalog.display()));
    let dearer = tarifa.data_dir.path().join("dearer.yaml");
    std::fs::write(&dearer, "meters: {objects: {price: 0.25}}").unwrap();
    let workload = "from: 2011-01-01\ncity: Dublin\nmeters: {objects: {daily_growth: 1}}";
    let table = estimate(
        &tarifa,
        &format!("--catalog {} --catalog {}", catalog.display(), dearer.display()),
        workload,
    );
    assert!(table.contains("before monthly rounding\",326.18,543.63"), "{table}");
    assert_eq!(tarifa.rows("SELECT count(*) FROM users"), ["0"]);
    assert!(!tarifa.run("catalog export").contains("0.25"));
}

#[test]
fn it_compares_cities_and_tariffs_by_the_real_formulas() {
    let workload = "
from: 2027-01-01
services:
  - {count: 2, hours: 100, vcpus: 4, ram_gb: 8, os: debian, gpus: t4, disk_type: free, tariff: free, capacity_gb: 0}
  - {kind: storage, disk_type: ssd, tariff: free, capacity_gb: 10, growth_gb: 5, read_gb: 1500, written_gb: 20}";
    let table = estimate(&Tarifa::new(), "--city Porto --city Oslo --tariff free --tariff metered", workload);
    // 2 × 100 h × 0.39, 10 GB and 20 GB written; 520 GB over the allowance; 3 regional fees.
    assert!(table.contains("Jan 2027,90.00,100.40,99.00,109.40\nFeb 2027,95.00,"), "{table}");
    assert!(table.contains("Total,1410.00,"), "{table}");
}

#[test]
fn a_workload_that_cannot_be_priced_is_refused_with_its_cause() {
    let tarifa = Tarifa::new();
    for (workload, expected) in [
        ("services: []", "name a city"),
        (
            "city: Atlantis\nservices: [{kind: storage, disk_type: ssd, tariff: free, capacity_gb: 1}]",
            "Atlantis",
        ),
        ("city: Atlantis", "Atlantis"),
        ("city: Porto\nservices: [{cpus: 2}]", "no key \"cpus\""),
        ("city: Porto\nservices: [{hours: 800}]", "hours"),
        ("city: Porto\nservices: [{count: 50}, {count: 1}]", "50 services"),
        ("city: Porto\nmeters: {nothing: {monthly: 1}}", "nothing"),
        ("city: Porto\nfrom: 2027-01-15", "first of a month"),
    ] {
        tarifa.refuses("estimate -", workload, expected);
    }
}

#[test]
fn a_stranger_can_use_it_and_leaves_nothing_behind() {
    let tarifa = Tarifa::new();
    let site = tarifa.serve();
    let fields = [
        ("city", "Porto"),
        ("capacity_gb", "10"),
        ("disk_type", "ssd"),
        ("tariff", "free"),
        ("compare", "cities"),
    ];
    let page = site
        .stranger()
        .fill_in("/calculator", &[&fields[..], &[("disk_gb", "40"), ("os", "debian")]].concat());
    page.assert_shows(&["120.00", "156.00", "<svg"]);
    assert_eq!(tarifa.rows("SELECT (SELECT count(*) FROM users), (SELECT count(*) FROM services)"), ["1 0"]);
}
