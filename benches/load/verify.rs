//! Writing and verifying the evidence of an invoice with a million facts.

use std::io::Write;
use std::process::Command;
use std::time::Instant;

use crate::memory;
use crate::provider::Provider;

pub fn run() {
    let mut provider = Provider::new(1, 1, "2026-02-01");
    provider.execute(
        "INSERT INTO events (client_id, service_id, at, digest, meter_id, recorded_in, source, id, action, value)
        SELECT
            1, 1, timestamptz '2026-02-01' + n * interval '2.4 seconds', n,
            CASE WHEN n % 3 = 0 THEN (SELECT id FROM meters WHERE kind = 'counter') END,
            1, 'hypervisor-1', md5(n::text)::uuid,
            (ARRAY['count', 'read', 'write'])[1 + n % 3], n % 1000 * 100000
        FROM generate_series(1, 1000000) AS n;
        ANALYZE",
    );
    provider.run("close --until 2026-03-01", "");
    let started = Instant::now();
    let evidence = provider.run("evidence INV-2026-000001", "");
    println!(
        "Evidence with a million facts: {} MB, written in {:.2?}",
        evidence.len() / 1_000_000,
        started.elapsed()
    );

    let mut file = tempfile::NamedTempFile::new().unwrap();
    file.write_all(evidence.as_bytes()).unwrap();
    let mut verify = Command::new(env!("CARGO_BIN_EXE_tarifa"));
    verify.arg("verify").arg(file.path()).args(["--key", provider.run("evidence --public-key", "").trim()]);
    let started = Instant::now();
    let peak = memory::peak_of(&mut verify);
    println!("Verified in {:.2?}, with at most {peak} MB", started.elapsed());
}
