//! The `oldzip` program.

/// The static Linux program is built on musl, whose own allocator makes threads wait for one lock.
#[cfg(target_env = "musl")]
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    oldzip::cli::main(std::env::args_os())
}
