//! The `epilag` program.

fn main() -> std::process::ExitCode {
    epilag::cli::main()
}
