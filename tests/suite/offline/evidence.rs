//! Signed evidence, and what `verify` makes of it when it is changed.

use ed25519_dalek::{Signer, SigningKey};
use serde_json::{Value, json};
use sha2::{Digest, Sha256};

use crate::domain::rating::cases::run_steps;
use crate::harness::{ANA, Tarifa, assert_refused, succeeded};

const FIRST: &str = "INV-2026-000001";

/// By the documented method, and with another key.
fn signed_anew(mut evidence: Value) -> (String, String) {
    let secret = SigningKey::from_bytes(&[7; 32]);
    evidence.as_object_mut().unwrap().remove("signature");
    evidence.sort_all_objects();
    let (signature, key) =
        (secret.sign(&Sha256::digest(evidence.to_string())), hex::encode(secret.verifying_key()));
    evidence["signature"] = json!({"public_key": key, "ed25519": hex::encode(signature.to_bytes())});
    (evidence.to_string(), format!("--key {key}"))
}

/// The JSON pointer of every value that holds no others.
fn leaves(value: &Value, pointer: String) -> Vec<String> {
    match value {
        Value::Array(all) => {
            (0..).zip(all).flat_map(|(index, value)| leaves(value, format!("{pointer}/{index}"))).collect()
        }
        Value::Object(all) => {
            all.iter().flat_map(|(key, value)| leaves(value, format!("{pointer}/{key}"))).collect()
        }
        _ => vec![pointer],
    }
}

fn changed(evidence: &Value, pointer: &str, value: Value) -> Value {
    let mut copy = evidence.clone();
    *copy.pointer_mut(pointer).unwrap_or_else(|| panic!("{pointer} is not in {evidence:#}")) = value;
    copy
}

fn with_storage_and_a_session() -> (Tarifa, Value) {
    let tarifa = Tarifa::with_settings("currency: EUR\nseller: {name: Seller, country: PT}\nvat: {PT: 23}");
    tarifa.add_storage("disk", ANA, "2026-03-01", "10");
    tarifa.add_write("t", "disk", "2026-03-05", 20);
    tarifa.add_vps("vm", "2026-03-01");
    tarifa.add_session("vm", "2026-03-02", "2026-03-12");
    tarifa.close("2026-04-01");
    let evidence = serde_json::from_str(&tarifa.evidence(FIRST)).unwrap();
    (tarifa, evidence)
}

#[test]
fn every_invoice_of_the_demo_verifies() {
    let tarifa = Tarifa::empty();
    tarifa.run("demo --load-only");
    assert!(tarifa.verify_all("--demo").len() > 20);
}

#[test]
fn any_change_fails_the_signature_but_saving_it_another_way_does_not() {
    let (tarifa, evidence) = with_storage_and_a_session();
    let key = format!("--key {}", tarifa.public_key());
    succeeded(
        tarifa
            .verify(&format!("\u{feff}{evidence:#}").replace('\n', "\r\n").replace("Ana", r"\u0041na"), &key),
    );
    let pointers = leaves(&evidence, String::new());
    assert!(pointers.len() > 100);
    for pointer in pointers {
        assert_refused(
            tarifa.verify(&changed(&evidence, &pointer, "7".into()).to_string(), &key),
            "signature",
        );
    }
    let repeated = evidence.to_string().replacen('{', r#"{"time_zone": "Asia/Tokyo","#, 1);
    assert_refused(tarifa.verify(&repeated, &key), "time_zone twice");
}

#[test]
fn a_change_that_alters_a_line_fails_even_when_signed_anew() {
    let (tarifa, evidence) = with_storage_and_a_session();
    let verify = |evidence: Value| {
        let (json, key) = signed_anew(evidence);
        tarifa.verify(&json, &key)
    };
    succeeded(verify(evidence.clone()));
    for (pointer, value, expected) in [
        ("/facts/disk/0/6", json!("21000000000"), "writes of disk"),
        ("/facts/disk", json!([]), "the facts give nothing"),
        ("/services/1/imported_sessions/0/1", json!("2026-03-11T00:00:00Z"), "compute of vm"),
        ("/services/0/configurations/0/capacity_gb", json!("11"), "storage of disk"),
        ("/price_lists/default/prices/vps//per_vcpu_hour/0/1", json!("0.02"), "compute of vm"),
        ("/vat/2026-04-01/rates/PT", json!("6"), "its VAT"),
        ("/taxes/0/tax", json!("3.32"), "the VAT"),
        ("/document/total", json!("17.72"), "the total"),
        ("/services", json!([]), "the facts give nothing"),
        ("/version", json!(4), "needs a newer Tarifa"),
    ] {
        assert_refused(verify(changed(&evidence, pointer, value)), expected);
    }
    for pointer in leaves(&evidence["lines"], "/lines".into()) {
        let other = match pointer.rsplit('/').next().unwrap() {
            "description" | "working" | "is_correction" => continue,
            "period_start" | "period_end" => json!("2026-02-01"),
            _ => json!("7"),
        };
        assert_refused(verify(changed(&evidence, &pointer, other)), "does not follow from its facts");
    }
}

#[test]
fn a_correction_shows_what_was_billed_before_and_leaves_the_old_evidence_alone() {
    let (tarifa, first) = with_storage_and_a_session();
    tarifa.run("void transfer disk t --reason Wrong");
    tarifa.run("amend session vm 2026-03-02 --closed-at 2026-03-13 --reason Wrong");
    tarifa.run("resize disk --at 2026-03-20 --capacity-gb 41");
    tarifa.close("2026-05-01");
    let all = tarifa.verify_all("");
    let [first_again, second] = [0, 1].map(|index| serde_json::from_str::<Value>(&all[index].1).unwrap());
    assert_eq!(first_again, first);
    assert_eq!(second["billed_elsewhere"][0]["invoice"], FIRST);
    let (json, key) = signed_anew(changed(&second, "/billed_elsewhere/0/amount", "9.99".into()));
    assert_refused(tarifa.verify(&json, &key), "storage of disk from 2026-03-01");
}

#[test]
fn what_staff_set_is_taken_as_stated_and_said_so() {
    let tarifa = Tarifa::new();
    let invoice = tarifa.invoice("40");
    let note = tarifa.run(&format!("credit {invoice} --amount 5 --reason Goodwill"));
    for (number, what) in [(invoice.as_str(), "a one-off charge"), (note.trim(), "a credit")] {
        let said =
            succeeded(tarifa.verify(&tarifa.evidence(number), &format!("--key {}", tarifa.public_key())));
        assert!(
            said.contains("Lines recomputed: 0 of 1") && said.contains(&format!("staff set it: {what}")),
            "{said}"
        );
    }
}

#[test]
fn it_reveals_nothing_of_other_clients_or_of_a_floor() {
    let tarifa = Tarifa::new();
    tarifa.import("clients", "email,name,country\nrival@example.com,Rival,PT");
    tarifa.add_storage("disk", ANA, "2026-03-01", "10");
    tarifa.add_storage("rivals-disk", "rival@example.com", "2026-03-01", "10");
    tarifa.apply(
        "effective_from: 2026-01-01
service_classes: {assured: {monthly: 20, floor_percent: 71.25}}
price_lists: {rivals-list: {disk_types: {ssd: {per_gb_month: 0.4321}}}}
agreements:
  rivals-deal: {clients: [rival@example.com], price_list: rivals-list}
  shared: {services: [disk, rivals-disk], service_class: assured}",
    );
    tarifa.close("2026-04-01");
    let own = tarifa
        .verify_all("")
        .into_iter()
        .find(|(_, evidence)| evidence.contains("Ana Reis"))
        .unwrap()
        .1
        .to_lowercase();
    assert!(
        own.contains("assured")
            && ["rival", "0.4321", "floor", "71.25"].iter().all(|secret| !own.contains(secret)),
        "{own}"
    );
}

#[test]
fn old_evidence_verifies_after_the_key_is_rotated() {
    let tarifa = run_steps("formulas");
    let (old_key, old) = (tarifa.public_key(), tarifa.evidence(FIRST));
    let new_key = tarifa.run("evidence --rotate-key");
    assert_eq!(tarifa.run("evidence --all-keys"), format!("{new_key}{old_key}\n"));
    assert_eq!(tarifa.rows("SELECT count(secret) FROM signing_keys"), ["1"]);
    assert_refused(tarifa.verify(&old, &format!("--key {new_key}")), "by another key");
    for evidence in [old, tarifa.evidence(FIRST)] {
        succeeded(tarifa.verify(&evidence, &format!("--key {new_key} --key {old_key}")));
    }
}

#[test]
fn the_accounting_model_follows_the_catalog() {
    let tarifa = Tarifa::metering(
        "meters: {disk: {kind: gauge, unit: GB, per: month, checkpoint: day_start, price: 1}}",
    );
    let site = tarifa.serve();
    let charge = |name: &str| {
        let model = site.stranger().get("/accounting-model.json").json(200);
        assert_eq!(model["evidence_keys"], json!([tarifa.public_key()]));
        model["charges"].as_array().unwrap().iter().find(|charge| charge["charge"] == name).unwrap().clone()
    };
    assert_eq!(
        (&charge("disk")["unit"], &charge("disk")["client_can_measure"]),
        (&json!("GB-month"), &json!(false))
    );
    tarifa.apply(
        "effective_from: 2026-11-01\nvps: {increment_seconds: 3600}\nmeters: {disk: {measurable: true}}",
    );
    assert_eq!(charge("disk")["client_can_measure"], true);
    assert_eq!(charge("compute, of VPS")["counted_in"], "Every started 1 h, counted from the start");
    site.stranger()
        .get("/accounting-model")
        .assert_shows(&["Each local midnight", "to 0.01 EUR, half away from zero"]);
}
