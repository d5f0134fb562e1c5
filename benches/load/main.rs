//! `cargo bench --bench load [JOB...]`: times the real HTTP and close paths on a private, fully durable PostgreSQL,
//! beside what bare PostgreSQL does in the same run.

#![expect(clippy::float_arithmetic, reason = "times and rates are not money")]

mod balance;
mod citus;
mod close;
mod earlier;
mod growth;
mod intake;
mod mail;
mod memory;
mod provider;
mod recovery;
mod spot;
mod statement;
mod uneven;
mod verify;
mod waiting;

const JOBS: [(&str, fn()); 15] = [
    ("batches", intake::batches),
    ("singles", intake::singles),
    ("other-kinds", intake::other_kinds),
    ("close", close::against_baseline),
    ("aging", close::after_three_years),
    ("balance", balance::run),
    ("mail", mail::run),
    ("spot", spot::run),
    ("recovery", recovery::run),
    ("verify", verify::run),
    ("statement", statement::run),
    ("growth", growth::run),
    ("uneven", uneven::run),
    ("waiting", waiting::run),
    ("check", growth::check),
];
/// These need a Citus cluster or another release's program.
const SPECIAL_JOBS: [(&str, fn()); 2] = [("citus", citus::run), ("earlier", earlier::run)];

fn seconds(work: impl FnOnce()) -> f64 {
    let started = std::time::Instant::now();
    work();
    started.elapsed().as_secs_f64()
}

/// Runs the jobs that are named, or else all that need no cluster and no other release.
fn main() {
    let named: Vec<_> = std::env::args().skip(1).filter(|argument| !argument.starts_with('-')).collect();
    let all = || JOBS.into_iter().chain(SPECIAL_JOBS);
    if let Some(unknown) = named.iter().find(|wanted| all().all(|(name, _)| name != *wanted)) {
        panic!("{unknown} is none of: {}", Vec::from_iter(all().map(|(name, _)| name)).join(", "));
    }
    if named.is_empty() {
        JOBS.into_iter().for_each(|(_, run)| run());
    }
    all().filter(|(name, _)| named.iter().any(|wanted| wanted == name)).for_each(|(_, run)| run());
}
