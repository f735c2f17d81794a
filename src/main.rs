//! The `oldzip` program.

fn main() -> std::process::ExitCode {
    oldzip::cli::main(std::env::args_os())
}
