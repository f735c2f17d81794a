//! `oldzip cat`.

use std::path::PathBuf;

use crate::{Archive, Entry, EntryKind, Error, ErrorKind, Selection};

use crate::cli::exit::{CommandResult, Exit, Failure};
use crate::cli::inputs::DiskArgs;
use crate::cli::options::ReadArgs;
use crate::cli::output::Console;
use crate::cli::password::Prompt;

const EXAMPLES: &str = "\
Each member is checked before any of it is written.

Examples:
  oldzip cat GAME.ZIP file_id.diz --text
  oldzip cat SOURCE.ZIP '*.pas' | grep -i copyright";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The archive, or - for standard input
    archive: PathBuf,

    /// Names or globs, in any letter case
    #[arg(value_name = "MEMBER", required = true)]
    members: Vec<String>,

    /// Turn DOS text into UTF-8 with LF; binaries stay as they are
    #[arg(short = 'a', long)]
    text: bool,

    /// Write what decodes of a damaged member too, though it may be wrong
    #[arg(long, conflicts_with = "text")]
    keep_broken: bool,

    #[command(flatten)]
    disks: DiskArgs,
    #[command(flatten)]
    read: ReadArgs,
}

pub fn run(args: &Args, console: &Console) -> CommandResult {
    let options = args.read.options(console)?;
    let mut archive = args.disks.node(&args.archive, &options)?.open_archive(&options)?;
    let wanted = args.members.iter().try_fold(Selection::all(), |wanted, glob| wanted.only(glob));
    Prompt::new(&args.read.password, console).unlock(&mut archive, &wanted.unwrap_or_default());
    let matched: Vec<_> = args.members.iter().map(|pattern| matches(&archive, pattern)).collect();
    archive.check_output(matched.iter().flatten().flatten().copied())?;

    let mut has_failures = false;
    let mut fail = |error: &Error| {
        has_failures = true;
        console.error(error);
    };
    for entries in &matched {
        for entry in entries.as_deref().inspect_err(|error| fail(error)).unwrap_or_default() {
            if let Err(error) = write(&archive, entry, args, console) {
                if let ErrorKind::Write { cause, .. } = error.kind() {
                    return Err(Failure::Output(cause.kind().into()));
                }
                fail(&error);
            }
        }
    }
    Ok(Exit::of(true, has_failures))
}

/// The members with exactly this name, or else those that match it as a glob.
fn matches<'a>(archive: &'a Archive, pattern: &str) -> crate::Result<Vec<&'a Entry>> {
    let files = || {
        archive
            .entries()
            .iter()
            .filter(|entry| matches!(entry.kind(), EntryKind::File | EntryKind::Symlink))
    };
    let mut found: Vec<&Entry> = files().filter(|entry| entry.name() == pattern).collect();
    if found.is_empty() {
        let selection = Selection::all().only(pattern)?.among(files().map(Entry::name));
        found.extend(files().filter(|entry| selection.includes(entry.name())));
    }
    if found.is_empty() {
        return Err(Error::from(ErrorKind::NoSuchMember(pattern.into())).in_file(archive.path()));
    }
    Ok(found)
}

fn write(archive: &Archive, entry: &Entry, args: &Args, console: &Console) -> crate::Result<()> {
    let verified = if args.text {
        archive.copy_text(entry, &mut console.out())?
    } else {
        if !args.keep_broken {
            archive.test(entry)?;
        }
        archive.copy(entry, &mut console.out())?
    };
    console.notes(archive.path(), Some(entry.name()), &verified.detailed_notes());
    Ok(())
}
