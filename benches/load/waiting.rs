//! How long events wait while someone else's long work goes on.

use std::io::Write;
use std::process::{Child, Stdio};
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread;
use std::time::Duration;

use serde_json::json;

use crate::provider::{Provider, Server};
use crate::{close, intake, seconds};

const CLIENTS: usize = 100_000;
/// Live events are for the clients before this one, and imported ones for the others.
const FIRST_IMPORTED: usize = 50_000;
const IMPORTED_EVENTS: usize = 800_000;
const KINDS: [&str; 4] = ["requests", "instance.started", "instance.stopped", "job"];

fn event(id: &str, number: usize, client: usize, time: &str) -> String {
    json!({
        "specversion": "1.0", "source": "bench", "id": format!("{id}/{number}"), "type": KINDS[number % KINDS.len()],
        "subject": format!("c{client}-0"), "time": time, "data": {"value": 1, "cpu": 1},
    })
    .to_string()
}

/// Sends requests of that many events, a hundredth of a second apart. One event in ten is late for the close.
fn slowest(server: &Server, id: &str, size: usize, late_time: &str, is_done: &AtomicBool) -> f64 {
    let request = |turn: usize| {
        let events = (turn * size..(turn + 1) * size).map(|number| {
            let time = if number % 10 == 0 { late_time } else { "2026-03-28T11:59:00Z" };
            event(&format!("{id}/{size}"), number, number * 7919 % FIRST_IMPORTED, time)
        });
        thread::sleep(Duration::from_millis(10));
        intake::post(server, &[format!("[{}]", Vec::from_iter(events).join(","))], 1)
    };
    (0..).take_while(|_| !is_done.load(Ordering::Relaxed)).map(request).fold(0.0, f64::max)
}

fn measure(server: &Server, what: &str, late_time: &str, work: impl FnOnce() -> Vec<Child>) {
    let is_done = &AtomicBool::new(false);
    thread::scope(|scope| {
        let senders =
            [1, 100].map(|size| scope.spawn(move || slowest(server, what, size, late_time, is_done)));
        let took =
            seconds(|| work().iter_mut().for_each(|process| assert!(process.wait().unwrap().success())));
        is_done.store(true, Ordering::Relaxed);
        let [single, batch] = senders.map(|sender| 1000.0 * sender.join().unwrap());
        println!(
            "During {what}, in {took:.0} s: the slowest event took {single:.0} ms, and batch of 100 {batch:.0} ms"
        );
    });
}

fn start_close(provider: &Provider, until: &str) -> Child {
    provider.command(&format!("close --until {until}")).stdout(Stdio::null()).spawn().unwrap()
}

fn start_import(provider: &Provider, day: &str) -> Child {
    let mut import = provider.command("import events -").spawn().unwrap();
    let mut input = std::io::BufWriter::new(import.stdin.take().unwrap());
    for number in 0..IMPORTED_EVENTS {
        let client = FIRST_IMPORTED + number * 7919 / KINDS.len() % (CLIENTS - FIRST_IMPORTED);
        let time = format!("{day}T{:02}:00:00Z", number * 24 / IMPORTED_EVENTS);
        writeln!(input, "{}", event(day, number, client, &time)).unwrap();
    }
    import
}

pub fn run() {
    let mut provider = Provider::new(CLIENTS, 3, "2026-01-01");
    close::add_sessions(&mut provider, "2026-01-01");
    // A rehearsal mails nothing, which would take the processor for most of an hour.
    provider.run("rehearsal start", "");
    let server = provider.serve();
    measure(&server, "a close", "2026-01-31T23:00:00Z", || vec![start_close(&provider, "2026-02-01")]);
    measure(&server, "an import, with a close behind it", "2026-02-28T23:00:00Z", || {
        let import = start_import(&provider, "2026-02-20");
        thread::sleep(Duration::from_secs(5));
        vec![import, start_close(&provider, "2026-03-01")]
    });
    assert_eq!(provider.number("SELECT count(*) FROM invoices"), 2 * CLIENTS as i64);
}
