//! The agent, measuring the machine that runs the tests.

use std::fs;
use std::process::Child;

use chrono::{Days, Months, Utc};
use serde_json::{Value, json};

use crate::harness::{ANA, Site, Tarifa, assert_refused, eventually, start, text};

const CATALOG: &str = "
effective_from: 2020-01-01
meters: {machine: {kind: record, policy: ByUse}}
policies: ['Policy ByUse { return instance.jobs + ceil(instance.memory)
  + 0 * (instance.cpu + instance.uptime_seconds); }']";

struct Agent(Child);

impl Drop for Agent {
    fn drop(&mut self) {
        let _ = self.0.kill().and(self.0.wait());
    }
}

#[test]
fn it_meters_a_machine_into_an_invoice_through_an_outage_a_restart_and_a_refused_record() {
    let (tarifa, now) = (Tarifa::new(), Utc::now());
    tarifa.set_clock(&(now + Months::new(2)).to_rfc3339());
    tarifa.apply(CATALOG);
    let started_at = (now - Days::new(1)).date_naive();
    tarifa.import(
        "services",
        &format!("ref,client,kind,city,started_at\nbox,{ANA},metered,Porto,{started_at}"),
    );
    let site = tarifa.serve();

    let (spool, file) = (tarifa.data_dir.path().join("spool"), tarifa.data_dir.path().join("agent.yaml"));
    let key = tarifa.run("keys create box --service box");
    let command = format!("agent --config '{}'", file.display());
    let run_agent = |site: &Site| {
        let settings = json!({
            "server": site.address,
            "key": key,
            "spool": spool,
            "sample_seconds": 1,
            "report_seconds": 1,
            "probes": {"jobs": {"command": ["echo", "2"], "kind": "sum"}},
        });
        fs::write(&file, settings.to_string()).unwrap();
        Agent(start(tarifa.command(&command).env_remove("DATABASE_URL")))
    };
    let unsent = || {
        let state: Value = serde_json::from_slice(&fs::read(spool.join("state.json")).unwrap()).unwrap();
        let times = state["unsent"]
            .as_array()
            .unwrap()
            .iter()
            .map(|record| record["time"].as_str().unwrap().to_owned());
        times.collect::<Vec<_>>()
    };
    let received = || tarifa.rows("SELECT id FROM reports.events");

    let agent = run_agent(&site);
    eventually(|| !received().is_empty());
    tarifa.refuses(&command, "", "another agent");
    drop(site);
    eventually(|| unsent().len() >= 3);
    drop(agent);
    let mut spooled = unsent();
    let refused = spooled.remove(1);
    let mut state: Value = serde_json::from_slice(&fs::read(spool.join("state.json")).unwrap()).unwrap();
    state["unsent"][1]["addressed_to"] = json!(["another", "machine"]);
    fs::write(spool.join("state.json"), state.to_string()).unwrap();
    // On a new port, since another test may have been given the old one.
    let site = tarifa.serve();
    let agent = run_agent(&site);
    eventually(|| spooled.iter().all(|id| received().contains(id)));
    drop(agent);

    let set_aside = fs::read_to_string(spool.join("refused.jsonl")).unwrap();
    assert!(set_aside.contains(&refused) && set_aside.contains("this key reports only"), "{set_aside}");

    tarifa.close(&tarifa.now().date_naive().to_string());
    assert_eq!(tarifa.balance(), format!("-{}.00", 3 * received().len()));
    assert!(tarifa.held().is_empty());
    let names = "SELECT DISTINCT jsonb_object_keys(record) FROM events ORDER BY 1";
    assert_eq!(tarifa.rows(names), ["cpu", "jobs", "memory", "uptime_seconds"]);
}

#[test]
fn wrong_settings_are_refused_by_name_and_the_key_is_never_shown() {
    let tarifa = Tarifa::empty();
    for (settings, cause) in [
        ("key: secret", "`server`"),
        ("server: http://127.0.0.1:1", "`key`"),
        ("server: http://127.0.0.1:1\nkey: secret\nreport_seconds: 90", "multiple of `sample_seconds`"),
        ("key: secret\nsample_second: 5", "sample_second"),
    ] {
        let output = tarifa.attempt("agent --config -", settings);
        assert!(!text(&output.stderr).contains("secret"));
        assert_refused(output, cause);
    }
}
