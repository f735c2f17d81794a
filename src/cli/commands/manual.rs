//! `oldzip completions` and `oldzip man`, both made from the command line's definition.

use std::fs;
use std::io::Write;
use std::path::PathBuf;

use clap::Command;
use clap_complete::Shell;

use crate::cli::exit::{CommandResult, Exit};
use crate::cli::output::{Console, figures};

#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  oldzip completions bash > ~/.local/share/bash-completion/completions/oldzip"
)]
pub struct CompletionsArgs {
    /// The shell
    shell: Shell,
}

pub fn completions(
    args: &CompletionsArgs,
    mut program: Command,
    console: &Console,
) -> CommandResult {
    // Through a buffer, since the generator panics if its writer fails.
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut program, "oldzip", &mut script);
    console.out().write_all(&script)?;
    Ok(Exit::Done)
}

#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  oldzip man | man -l -\n  oldzip man -d ~/.local/share/man/man1"
)]
pub struct ManArgs {
    /// Write oldzip.1, and a page for each command, into this folder
    #[arg(short, long, value_name = "DIR")]
    directory: Option<PathBuf>,
}

pub fn man(args: &ManArgs, program: Command, console: &Console) -> CommandResult {
    let Some(folder) = &args.directory else {
        clap_mangen::Man::new(program).render(&mut console.out())?;
        return Ok(Exit::Done);
    };
    match fs::create_dir_all(folder).and_then(|()| clap_mangen::generate_to(program, folder)) {
        Ok(()) => Ok(Exit::Done),
        Err(error) => {
            console.problem(format_args!("cannot write {}: {error}", figures::path(folder)));
            Ok(Exit::Nothing)
        }
    }
}
