//! `oldzip cat`.

use std::io::Write;
use std::path::{Path, PathBuf};

use crate::read::Conversion;
use crate::text::without_dos_marks;
use crate::walk::{Listing, Locator, Node, is_disk};
use crate::{Archive, Entry, EntryKind, Error, ErrorKind, Limit, Note, ReadOptions, Selection};

use crate::cli::exit::{CommandResult, Exit, Failure};
use crate::cli::inputs::{DiskArgs, MapArgs};
use crate::cli::options::ReadArgs;
use crate::cli::output::{Console, figures};
use crate::cli::password::Prompt;
use crate::cli::streams;
use crate::cli::wildcards;

const EXAMPLES: &str = "\
Each member is checked before any of it is written. A file on a disk image
has no CRC: it fails only if it is broken or lies on a bad sector.

Examples:
  oldzip cat GAME.ZIP file_id.diz --text
  oldzip cat SOURCE.ZIP '*.pas' | grep -i copyright
  oldzip cat GAME.ZIP --comment > bbs.ans
  oldzip cat floppy.img letter.txt
  oldzip cat 'floppy.img!LETTER.TXT'";

pub const COMMENT_ON_BAD_SECTOR: &str = "the comment lies on a bad sector";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The archive or disk image, or - for standard input
    #[arg(value_parser = wildcards::one_input())]
    archive: PathBuf,

    /// Names or globs, in any letter case; none if ARCHIVE is the address of the file to print
    #[arg(value_name = "MEMBER")]
    members: Vec<String>,

    /// Turn DOS text into UTF-8 with LF; binaries stay as they are
    #[arg(short = 'a', long)]
    text: bool,

    /// Write what decodes of a damaged member too, though it may be wrong
    #[arg(long, conflicts_with = "text")]
    keep_broken: bool,

    /// Write the archive's comment, byte for byte, in place of a member
    #[arg(long, conflicts_with_all = ["members", "keep_broken"])]
    comment: bool,

    #[command(flatten)]
    disks: DiskArgs,
    #[command(flatten)]
    map: MapArgs,
    #[command(flatten)]
    read: ReadArgs,
}

pub fn run(args: &Args, console: &Console) -> CommandResult {
    let no_member =
        || Failure::Usage("name a member, as in `oldzip cat GAME.ZIP README.TXT`".into());
    let options = args.read.options(console)?;
    let given = args.disks.given(streams::address(&args.archive)?)?;
    let node = match &args.map.unread(&given, console)?[..] {
        [] => given.node(&options)?,
        unread => Locator::new(&options).mapped_image(&given.paths[0], unread)?,
    };
    if args.comment {
        return write_comment(&node.open_unless_disk(&options)?, args, console);
    }
    if args.members.is_empty() {
        node.name().ok_or_else(no_member)?;
        return write_files(&[Ok(vec![&node])], args, &options, console);
    }
    match node.open_unless_disk(&options) {
        Err(_) if is_disk(&node) => write_from_disk(&node, args, &options, console),
        opened => write_members(opened?, args, console),
    }
}

fn write_comment(archive: &Archive, args: &Args, console: &Console) -> CommandResult {
    if args.text {
        console.out().write_all(without_dos_marks(&archive.comment()).as_bytes())?;
    } else {
        console.out().write_all(archive.raw_comment())?;
    }
    // The comment is in the end record, so it is lost with the last disk.
    let mut damage = archive.damage();
    damage.retain(|error| matches!(error.kind(), ErrorKind::MissingDisk { .. }));
    damage.iter().for_each(|error| console.error(error));
    let (cut, others): (Vec<_>, Vec<_>) =
        archive.notes().iter().cloned().partition(|note| matches!(note, Note::CommentCut(_)));
    let mut faults = Vec::from_iter(cut.iter().map(Note::to_string));
    faults.extend(archive.is_comment_on_bad_sector().then(|| COMMENT_ON_BAD_SECTOR.into()));
    for fault in &faults {
        console.problem(format_args!("{}: {fault}", figures::path(archive.path())));
    }
    console.notes(archive.path(), None, &others);
    Ok(Exit::of(true, !damage.is_empty() || !faults.is_empty()))
}

fn write_members(mut archive: Archive, args: &Args, console: &Console) -> CommandResult {
    let wanted = args.members.iter().try_fold(Selection::all(), |wanted, glob| wanted.only(glob));
    Prompt::new(&args.read.password, console).unlock(&mut archive, &wanted.unwrap_or_default());
    let has_content = |entry: &&Entry| matches!(entry.kind(), EntryKind::File | EntryKind::Symlink);
    let entries = Vec::from_iter(archive.entries().iter().filter(has_content));
    let matched = matches(entries.into_iter().map(|it| (it.name(), it)), args, archive.path());
    archive.check_output(matched.iter().flatten().flatten().copied())?;
    write_each(&matched, |entry| write_member(&archive, entry, args, console), console)
}

fn write_from_disk(
    disk: &Node,
    args: &Args,
    options: &ReadOptions,
    console: &Console,
) -> CommandResult {
    let mut listing = Listing::of_disk(disk, options)?.ok_or(Error::from(ErrorKind::NotImage))?;
    let files = listing.all_nodes().collect::<crate::Result<Vec<_>>>()?;
    let named = files.iter().map(|file| (file.name().unwrap_or_default(), file));
    let matched = matches(named, args, disk.address());
    // What was not found may have been in a folder that is damaged.
    if matched.iter().any(Result::is_err) {
        listing.take_other_damage().iter().for_each(|damage| console.error(damage));
    }
    write_files(&matched, args, options, console)
}

fn write_files(
    matched: &[Matched<'_, Node>],
    args: &Args,
    options: &ReadOptions,
    console: &Console,
) -> CommandResult {
    let size = matched.iter().flatten().flatten().map(|it| it.size()).fold(0, u64::saturating_add);
    let refusal = |over| Error::from(over).in_file(&args.archive);
    options.limits.check(Limit::Output, size).map_err(refusal)?;
    write_each(matched, |file| write_file(file, args, options, console), console)
}

/// What one of the names or globs stands for.
type Matched<'a, T> = crate::Result<Vec<&'a T>>;

/// For each pattern, the `files` of a `container` with exactly that name, or else those that match it
/// as a glob.
fn matches<'a, T>(
    files: impl Iterator<Item = (&'a str, &'a T)> + Clone,
    args: &Args,
    container: &Path,
) -> Vec<Matched<'a, T>> {
    let of_pattern = |pattern: &String| {
        let mut found = Vec::from_iter(files.clone().filter(|(name, _)| name == pattern));
        if found.is_empty() {
            let selection = Selection::all().only(pattern)?.among(files.clone().map(|it| it.0));
            found.extend(files.clone().filter(|(name, _)| selection.includes(name)));
        }
        if found.is_empty() {
            return Err(Error::from(ErrorKind::NoSuchMember(pattern.into())).in_file(container));
        }
        Ok(found.into_iter().map(|(_, file)| file).collect())
    };
    args.members.iter().map(of_pattern).collect()
}

/// Goes on after any failure but that of standard output.
fn write_each<T>(
    matched: &[Matched<'_, T>],
    write: impl Fn(&T) -> crate::Result<()>,
    console: &Console,
) -> CommandResult {
    let mut has_failures = false;
    let mut fail = |error: &Error| {
        has_failures = true;
        console.error(error);
    };
    for files in matched {
        for file in files.as_deref().inspect_err(|error| fail(error)).unwrap_or_default() {
            if let Err(error) = write(file) {
                if let ErrorKind::Write { cause, .. } = error.kind() {
                    return Err(Failure::Output(cause.kind().into()));
                }
                fail(&error);
            }
        }
    }
    Ok(Exit::of(true, has_failures))
}

fn write_file(
    file: &Node,
    args: &Args,
    options: &ReadOptions,
    console: &Console,
) -> crate::Result<()> {
    if args.keep_broken && file.check_whole().is_err() {
        file.copy_partial(options, &mut console.out())?;
    }
    let conversion = if args.text { Conversion::Text } else { Conversion::None };
    file.copy((conversion, None), options, &mut console.out()).map(drop)
}

fn write_member(
    archive: &Archive,
    entry: &Entry,
    args: &Args,
    console: &Console,
) -> crate::Result<()> {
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
