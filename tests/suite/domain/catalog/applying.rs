//! Applying catalogs.

use crate::harness::{ANA, CATALOG, Tarifa, succeeded};

#[test]
fn a_dry_run_lists_changes_and_makes_none() {
    let tarifa = Tarifa::new();
    let listed = succeeded(
        tarifa.attempt("catalog apply --dry-run -", "effective_from: 2026-05-01\nvps: {startup: 0.25}"),
    );
    assert_eq!(
        listed.lines().last().unwrap().split_whitespace().collect::<Vec<_>>(),
        ["vps.startup", "0", "0.25"]
    );
    assert_eq!(tarifa.rows("SELECT count(*) FROM prices WHERE term = 'startup'"), ["0"]);
}

#[test]
fn numbers_are_exact_and_norway_is_a_country() {
    let tarifa = Tarifa::new();
    tarifa.apply("effective_from: 2026-05-01\ngpus: {t4: {hourly: 123456789.123456789012}}");
    assert_eq!(tarifa.rows("SELECT max(value) FROM prices"), ["123456789.123456789012"]);
    assert_eq!(tarifa.rows("SELECT country FROM cities WHERE name = 'Oslo'"), ["NO"]);
}

#[test]
fn closed_periods_keep_their_prices() {
    let tarifa = Tarifa::new();
    tarifa.add_storage("disk", ANA, "2026-03-01", "10");
    tarifa.close("2026-04-01");
    let rise = |from: &str| format!("effective_from: {from}\ndisk_types: {{ssd: {{per_gb_month: 2}}}}");
    tarifa.refuses("catalog apply -", &rise("2026-03-31"), "prices cannot change before 2026-04-01");
    tarifa.apply(&rise("2026-04-01"));
    assert_eq!(tarifa.apply(CATALOG), "");
    assert!(tarifa.apply(&CATALOG.replace("  t4:", "  a100: {hourly: 2}\n  t4:")).contains("gpus.a100"));
    tarifa.close("2026-05-01");
    assert_eq!(tarifa.billed(), ["2026-03-01 storage 10.00", "2026-04-01 storage 20.00"]);
}

#[test]
fn a_price_counts_from_its_instant_on_a_periods_edge_or_just_inside() {
    let tarifa = Tarifa::new();
    for (instant, price) in
        [("03-01T00:00", "0.02"), ("04-01T00:00", "0.04"), ("04-30T23:00", "1"), ("07-01T00:00", "9")]
    {
        tarifa.apply(&format!("effective_from: 2026-{instant}:00Z\nvps: {{per_vcpu_hour: {price}}}"));
    }
    tarifa.add_vps("vm", "2026-02-01");
    tarifa.add_session("vm", "2026-02-28 23:00", "2026-05-01 02:00");
    tarifa.close("2026-06-01");
    // April is 719 h at 0.04 and its last at 1.
    assert_eq!(
        tarifa.billed(),
        [
            "2026-02-01 compute 0.01",
            "2026-03-01 compute 14.88",
            "2026-04-01 compute 29.76",
            "2026-05-01 compute 2.00"
        ]
    );
}

#[test]
fn a_restated_price_holds_against_an_earlier_change_made_later() {
    let tarifa = Tarifa::new();
    tarifa.apply("effective_from: 2026-05-01\ndisk_types: {ssd: {per_gb_month: 1}}");
    tarifa.apply("effective_from: 2026-04-01\ndisk_types: {ssd: {per_gb_month: 3}}");
    tarifa.add_storage("disk", ANA, "2026-04-01", "10");
    tarifa.close("2026-06-01");
    assert_eq!(tarifa.billed(), ["2026-04-01 storage 30.00", "2026-05-01 storage 10.00"]);
}

#[test]
fn a_faulty_catalog_is_refused_whole_with_its_cause() {
    let tarifa = Tarifa::new();
    let before = tarifa.rows("TABLE reports.prices");
    for (yaml, cause) in [
        ("tarifs: {}", "unknown field `tarifs`"),
        ("vps: {per_cpu_hour: 1}", "line 3, column 21, vps.per_cpu_hour \"1\": unknown key"),
        ("vps: {startup: -1}", "it must be from 0 to"),
        ("vps: {startup: 1e32}", "vps.startup"),
        ("vps: {startup: .nan}", "not a number"),
        ("vps: {startup: \"1,500\"}", "decimal point"),
        ("vps: {startup: }", "line 3"),
        ("vps: {increment_seconds: 0}", "at least 1"),
        ("vps: {increment_seconds: 1.5}", "at most 0 decimals"),
        ("prorate: sometimes", "true or false"),
        ("currency: USD", "fixed it as EUR"),
        ("time_zone: Asia/Tokyo", "fixed it as UTC"),
        ("cities: {Lima: {regional_fee: 1}}", "needs a `country`"),
        ("cities: {Lima: {country: XX}}", "not a two-letter ISO 3166"),
        ("tariffs: {gold: {}, Gold: {}}", "stated twice"),
        ("vat: {PT: 23}", "needs a `seller`"),
        ("seller: {name: Us, country: PT, iban: PT50123}", "not a valid IBAN"),
    ] {
        tarifa.refuses(
            "catalog apply -",
            &format!("effective_from: 2026-05-01\ngpus: {{t4: {{hourly: 9}}}}\n{yaml}"),
            cause,
        );
    }
    assert_eq!(tarifa.rows("TABLE reports.prices"), before);
}

#[test]
fn the_first_catalog_needs_a_real_currency_and_zone() {
    let tarifa = Tarifa::empty();
    for (yaml, cause) in [
        ("", "must state a currency"),
        ("currency: XAU", "with a minor unit"),
        ("currency: EUR\ntime_zone: Mars/Olympus", "not an IANA zone"),
        ("currency: EUR\ntime_zone: CET", "not an IANA zone"),
    ] {
        tarifa.refuses("catalog apply -", &format!("effective_from: 2026-01-01\n{yaml}"), cause);
    }
    tarifa.refuses("close --until 2026-01-01", "", "no catalog yet");
}
