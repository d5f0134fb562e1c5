//! How soon a server answers after it starts, and after its database is killed.

use std::thread::sleep;
use std::time::Duration;

use nix::sys::signal::{Signal, kill};
use nix::unistd::Pid;

use crate::provider::{Provider, Server};
use crate::seconds;

fn wait_until_healthy(server: &Server) {
    while !server.answers("/health") {
        sleep(Duration::from_millis(5));
    }
}

pub fn run() {
    let mut provider = Provider::new(1000, 3, "2026-03-01");
    provider.execute("CHECKPOINT");
    let start = |_| seconds(|| wait_until_healthy(&provider.serve()));
    println!("Ready after a start, the slowest of 5: {:.2} s", (0..5).map(start).fold(0.0, f64::max));

    let server = provider.serve();
    let crash = |_| {
        wait_until_healthy(&server);
        let killed = provider.database_process();
        seconds(|| {
            kill(Pid::from_raw(killed.unwrap()), Signal::SIGKILL).unwrap();
            while provider.database_process() == killed {
                sleep(Duration::from_millis(5));
            }
            wait_until_healthy(&server);
        })
    };
    println!(
        "Ready after the database is killed, the slowest of 5: {:.2} s",
        (0..5).map(crash).fold(0.0, f64::max)
    );
}
