fn main() -> std::process::ExitCode {
    tarifa::run()
}
