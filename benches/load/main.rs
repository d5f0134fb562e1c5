//! `cargo bench --bench load`: times the real HTTP paths on a private, fully durable PostgreSQL.

mod balance;
mod provider;
mod verify;

const JOBS: [(&str, fn()); 2] = [("balance", balance::run), ("verify", verify::run)];

/// Runs the jobs that are named, or else all.
fn main() {
    let named: Vec<_> = std::env::args().skip(1).filter(|argument| !argument.starts_with('-')).collect();
    for (name, run) in JOBS {
        if named.is_empty() || named.iter().any(|wanted| wanted == name) {
            run();
        }
    }
}
