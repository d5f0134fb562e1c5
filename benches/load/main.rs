//! `cargo bench --bench load [JOB...]`: times the real HTTP and close paths on a private, fully durable PostgreSQL,
//! beside what bare PostgreSQL does in the same run.

mod balance;
mod close;
mod intake;
mod memory;
mod provider;
mod verify;

const JOBS: [(&str, fn()); 7] = [
    ("batches", intake::batches),
    ("singles", intake::singles),
    ("small-close", || close::against_baseline(10_000)),
    ("close", || close::against_baseline(100_000)),
    ("aging", close::after_three_years),
    ("balance", balance::run),
    ("verify", verify::run),
];

/// Runs the jobs that are named, or else all.
fn main() {
    let named: Vec<_> = std::env::args().skip(1).filter(|argument| !argument.starts_with('-')).collect();
    for (name, run) in JOBS {
        if named.is_empty() || named.iter().any(|wanted| wanted == name) {
            run();
        }
    }
}
