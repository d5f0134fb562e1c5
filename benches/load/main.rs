//! `cargo bench --bench load`: times the real HTTP paths on a private, fully durable PostgreSQL.

mod balance;
mod provider;

fn main() {
    balance::run();
}
