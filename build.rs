//! These folders are embedded by macros that do not tell Cargo which files they read.

fn main() {
    for folder in ["assets", "locales", "migrations"] {
        println!("cargo::rerun-if-changed={folder}");
    }
}
