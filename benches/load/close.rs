//! Closing, against one statement that sums the same sessions and inserts invoices and lines.

use crate::provider::Provider;
use crate::seconds;

const PLAIN_TABLES: &str = "
    CREATE TABLE plain_invoices (client_id bigint, number text UNIQUE, total numeric, PRIMARY KEY (client_id, number));
    CREATE TABLE plain_lines (
        client_id bigint, number text, service_id bigint, kind text, amount numeric,
        PRIMARY KEY (client_id, number, service_id, kind),
        FOREIGN KEY (client_id, number) REFERENCES plain_invoices
    )";
const PLAIN_CLOSE: &str = "
    WITH line AS (
        SELECT client_id, 'INV-' || client_id AS number, service_id, kind, round(amount, 2) AS amount
        FROM (
            SELECT client_id, service_id, count(*), sum(extract(epoch FROM closed_at - opened_at)) AS seconds
            FROM sessions
            GROUP BY client_id, service_id
        ) AS used
        CROSS JOIN LATERAL (
            VALUES ('compute', seconds * 0.032 / 3600), ('startup', count * 0.05), ('storage', 7), ('regional_fee', 1.5)
        ) AS charge (kind, amount)
    ),
    invoice AS (INSERT INTO plain_invoices SELECT client_id, number, sum(amount) FROM line GROUP BY client_id, number)
    INSERT INTO plain_lines SELECT * FROM line";

/// Ten sessions of up to a day for each service, in the month that starts on that date.
pub fn add_sessions(provider: &mut Provider, month: &str) {
    for part in 0..10 {
        provider.execute(&format!(
            "INSERT INTO imported_sessions (client_id, service_id, opened_at, closed_at)
            SELECT client_id, id, at, at + (600 + (id * 7919 + turn * 104729) % 80000) * interval '1 second'
            FROM services, generate_series(0, 9) AS turn,
                LATERAL (SELECT timestamptz '{month} 06:00' + turn * interval '60 hours' AS at) AS opening
            WHERE client_id * 10 / (SELECT max(id) + 1 FROM clients) = {part}"
        ));
    }
    provider.execute("VACUUM ANALYZE");
    provider.execute("CHECKPOINT");
}

fn timed_close(clients: usize) -> f64 {
    let mut provider = Provider::new(clients, 3, "2026-01-01");
    add_sessions(&mut provider, "2026-01-01");
    provider.execute(PLAIN_TABLES);
    provider.execute("SET jit = off; SET work_mem = '32MB'");
    let plain = seconds(|| provider.execute(PLAIN_CLOSE));
    provider.execute("CHECKPOINT");
    let own = provider.seconds_to_run("close --until 2026-02-01", "");
    let difference = "SELECT count(*) FROM invoices FULL JOIN plain_invoices AS plain USING (client_id)
        WHERE subtotal IS DISTINCT FROM plain.total";
    assert_eq!(provider.number(difference), 0);
    println!("Close of {clients} clients: {own:.1} s, against {plain:.1} s: {:.2} times", own / plain);
    own
}

pub fn against_baseline() {
    let [few, many] = [10_000, 100_000].map(timed_close);
    println!("Ten times the clients take {:.1} times as long", many / few);
}

pub fn after_three_years() {
    let mut provider = Provider::new(500, 3, "2023-02-01");
    let month = |elapsed: usize| format!("{}-{:02}-01", 2023 + (elapsed + 1) / 12, (elapsed + 1) % 12 + 1);
    let close = |elapsed| {
        add_sessions(&mut provider, &month(elapsed));
        provider.seconds_to_run(&format!("close --until {}", month(elapsed + 1)), "")
    };
    let times: Vec<_> = (0..37).map(close).collect();
    println!(
        "The 37th close: {:.2} s, against {:.2} s: {:.2} times the first",
        times[36],
        times[0],
        times[36] / times[0]
    );
}
