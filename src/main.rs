//! The `hubsweep` program.

fn main() -> std::process::ExitCode {
    hubsweep::Hubsweep::new().main()
}
