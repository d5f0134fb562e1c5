use std::io::{self, Write};
use std::process::ExitCode;

fn main() {
    let has_failed = tarifa::run() != ExitCode::SUCCESS;
    let _ = io::stdout().flush();
    // Without exit handlers: OpenSSL's would crash a thread that is still connecting to PostgreSQL.
    signal_hook::low_level::exit(has_failed.into())
}
