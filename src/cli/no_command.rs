//! Answers `oldzip GAME.ZIP`, where a file stands in the command's place, with commands for it.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use clap::error::{ContextKind, ErrorKind as Mistake};

use crate::cli::output::{Console, figures, shell};
use crate::cli::wildcards;
use crate::storage::address;
use crate::walk::{FileFormat, Locator};
use crate::{Error, ReadOptions};

/// The first of the `arguments` after the program's name and options, if that is the cause of the
/// `refusal`, and is meant as a path and not as a command.
pub fn path_in_its_place(refusal: &clap::Error, arguments: &[OsString]) -> Option<PathBuf> {
    if refusal.kind() != Mistake::InvalidSubcommand {
        return None;
    }
    let mut words = arguments.iter().skip(1).filter(|it| !it.as_encoded_bytes().starts_with(b"-"));
    let path = Path::new(words.next()?);
    let text = path.to_string_lossy();
    // `oldzip help GAME.ZIP` is refused for its second word.
    if refusal.get(ContextKind::InvalidSubcommand)?.to_string() != text {
        return None;
    }
    let looks_like_path = text.contains(['.', '/', '\\', ':', '*', '?']);
    // In `oldzip tests A.ZIP`, a folder called `tests` is a coincidence.
    let is_mistyped =
        refusal.get(ContextKind::SuggestedSubcommand).is_some() && words.next().is_some();
    (looks_like_path || path.exists() && !is_mistyped).then(|| path.into())
}

/// Prints what `path` is, and the commands to try on it.
pub fn suggest(path: &Path, console: &Console) {
    let first_match = wildcards::matches(path).into_iter().next();
    let subject = first_match.as_deref().unwrap_or(path);
    console.problem(format_args!("a command must come before {}", figures::path(path)));
    let (what, suggestions) = match examine(subject) {
        Ok(kind) => kind.suggestions(),
        Err(error) => {
            console.error(&error);
            return console.aside("\n`oldzip --help` lists the commands.");
        }
    };
    let word = shell::word(path);
    let mut text = format!("\n{} {what}. Try one of these:\n", figures::path(subject));
    for (purpose, command, options) in suggestions {
        text += format!("  {purpose:22}oldzip {command} {word} {options}").trim_end();
        text += "\n";
    }
    console.aside(text + "\n`oldzip --help` lists all commands.");
}

enum Kind {
    Archive,
    DamagedArchive,
    Image,
    Folder,
    Checksums,
    Other,
    Missing,
}

/// What a command is good for, the command, and the options that follow the path.
type Suggestion = (&'static str, &'static str, &'static str);

impl Kind {
    fn suggestions(self) -> (&'static str, &'static [Suggestion]) {
        const LIST: Suggestion = ("See what is in it:", "list", "");
        const EXTRACT: Suggestion = ("Get the files out:", "extract", "-d out");
        const TEST: Suggestion = ("Check for damage:", "test", "");
        const RECOVER: Suggestion = ("Save what is left:", "recover", "-d saved");
        match self {
            Self::Archive => ("is a ZIP archive", &[LIST, EXTRACT, TEST]),
            Self::DamagedArchive => ("is a damaged or incomplete ZIP archive", &[TEST, RECOVER]),
            Self::Image => (
                "is a disk image",
                &[
                    ("See what is on it:", "list", "--all-files"),
                    ("Get the files out:", "extract", "--all-files -d out"),
                    ("Find lost archives:", "recover", "-d saved"),
                ],
            ),
            Self::Folder => (
                "is a folder",
                &[
                    ("List its archives:", "info", ""),
                    ("Check them all:", "test", ""),
                    ("Extract them all:", "extract", "-d out"),
                ],
            ),
            Self::Checksums => {
                ("looks like a list of checksums", &[("Check the files:", "verify", "")])
            }
            Self::Other => (
                "is neither a ZIP archive nor a disk image",
                &[("See what it is:", "info", ""), ("Find lost archives:", "recover", "-d saved")],
            ),
            Self::Missing => ("was not found, so check its name", &[LIST, EXTRACT, TEST]),
        }
    }
}

/// Fails for a file that cannot be read, or has a format that only another program reads.
fn examine(path: &Path) -> Result<Kind, Error> {
    let Some(file) = address::outermost(path) else { return Ok(Kind::Missing) };
    if !file.is_file() {
        // A look at a pipe would use it up.
        return Ok(if file.is_dir() { Kind::Folder } else { Kind::Other });
    }
    let options = ReadOptions::new();
    let node = Locator::new(&options).node(&path.into())?;
    node.source()?;
    let opened = node.open_unless_disk(&options);
    let format = match &opened {
        Ok(archive) if archive.damage().is_empty() => return Ok(Kind::Archive),
        Ok(_) => return Ok(Kind::DamagedArchive),
        Err(_) => FileFormat::of_disk(&node, &options).or(FileFormat::of_archive(&opened)),
    };
    match format {
        Some(FileFormat::Zip) => Ok(Kind::DamagedArchive),
        Some(FileFormat::Image(_)) => Ok(Kind::Image),
        Some(_) => opened.map(|_| Kind::Other),
        None if is_named_like_checksums(path) => Ok(Kind::Checksums),
        None => Ok(Kind::Other),
    }
}

fn is_named_like_checksums(path: &Path) -> bool {
    let name = path.to_string_lossy().to_ascii_lowercase();
    [".sfv", ".md5", ".sha1", ".sha256", "sums"].iter().any(|ending| name.ends_with(ending))
}
