//! The next step after an error, in terms of the program's commands and options.

use std::path::Path;

use crate::{Error, ErrorKind, ForeignFormat, Limit, LossyTransfer, NonArchive, Note};

use super::shell;
use crate::image::{ForeignImage, Image, ImageFault, ImageKind};
use crate::recover::Prospect;
use crate::storage::address;
use crate::walk::Node;

pub const IMAGES: &str = "--images makes list, test, extract, info, convert and verify look into disk \
                          images, and --all-files makes the first three take every file there";
pub const ALL_FILES: &str =
    "--all-files takes every file on an image, and not only its ZIP archives";
const PIECES: &str = "if it is one piece of a cut-up archive, give them all with --disks";
const CODE_PAGE: &str = "a password with accents depends on the code page that it was typed in; \
                         name that with -O, as in -O cp1251";

pub fn for_error(error: &Error, has_accented_password: bool) -> Option<String> {
    let may_be_image = match error.kind() {
        ErrorKind::DamagedImage(_) => false,
        kind => kind.is_damage() || matches!(kind, ErrorKind::NotZip),
    };
    match error.path().filter(|_| may_be_image).and_then(image_kind) {
        Some(ImageKind::Foreign(format)) => {
            return Some(format!(
                "this is a disk image of the kind {format}: {}",
                conversion(format)
            ));
        }
        Some(_) => return Some(IMAGES.into()),
        None => {}
    }
    let hint = match error.kind() {
        ErrorKind::ForeignImage(format) => return Some(conversion(*format)),
        ErrorKind::StartMissing { .. } => {
            "if this is the last piece of a cut-up archive, give them all in order with --disks"
        }
        ErrorKind::NoDirectory | ErrorKind::NotZip => return for_unopened(error),
        ErrorKind::DamagedImage(ImageFault::UnreadUdf | ImageFault::OnlyUdf) => {
            "7-Zip reads UDF, and most systems can mount it"
        }
        ErrorKind::DamagedImage(ImageFault::WrongChecksum) => {
            "members that pass their CRC are right all the same; for the rest, look for another image"
        }
        // The file has no address that could be opened.
        ErrorKind::DamagedImage(_) => {
            let path = error.path()?;
            let disk = address::container_of(path).filter(|_| !path.exists());
            return Some(recover(disk.unwrap_or(path)));
        }
        kind if kind.is_damage() => {
            let path = error.path()?;
            let spoilt = Node::file(path.into()).peek().and_then(|file| Prospect::spoilt(&*file));
            return Some(spoilt.map_or_else(|| recover(path), irreversible));
        }
        ErrorKind::WrongPassword if has_accented_password => CODE_PAGE,
        ErrorKind::WrongPasswordOrDamage(_) => {
            let hint = format!("if the password is right, {}", recover(error.path()?));
            return Some(if has_accented_password { format!("{CODE_PAGE}; {hint}") } else { hint });
        }
        ErrorKind::ForeignFormat(format) => return Some(other_archiver(*format)),
        ErrorKind::DiskImage(_) => IMAGES,
        ErrorKind::PasswordNeeded => "give it with -P or --password-file",
        ErrorKind::Exists(_) => "-o replaces existing files",
        ErrorKind::MissingDisk { path: Some(_), .. } => "put all parts of the set in one folder",
        ErrorKind::MissingDisk { .. } => {
            "put .z01, .z02, ... beside the .zip, or give floppies in order with --disks"
        }
        ErrorKind::NoSuchMember(_) => "`oldzip list` shows the names",
        ErrorKind::LimitExceeded { limit, .. } => {
            return Some(format!(
                "if you trust the archive, raise the limit with {}",
                option_for(*limit)?
            ));
        }
        _ => return None,
    };
    Some(hint.into())
}

/// A note, with the option that answers it if there is one.
pub fn advised(note: &Note) -> String {
    match note {
        Note::LikelyEncoding(encoding) => format!("{note}; use -O {encoding}, or -O auto"),
        _ => note.to_string(),
    }
}

/// The next step for a file that has no directory, or no sign of an archive at all.
fn for_unopened(error: &Error) -> Option<String> {
    let (path, what) = (error.path()?, error.non_archive());
    if let Some(what @ (NonArchive::Empty | NonArchive::Blank(_))) = what {
        return for_non_archive(what).map(String::from);
    }
    // Standard input, or a file within another, cannot be looked at again.
    let prospect = Node::file(path.into()).peek().map(Prospect::of);
    let may_hide_members =
        matches!(what, Some(NonArchive::Base64 | NonArchive::Widened | NonArchive::BlankStart(_)));
    match (prospect, what) {
        (Some(Prospect::Spoilt(transfer)), _) => Some(irreversible(transfer)),
        (Some(Prospect::Nothing), None) => Some(PIECES.into()),
        (_, None) => Some(format!("{}; {PIECES}", recover(path))),
        (Some(Prospect::Members | Prospect::Unknown), _) => Some(recover(path)),
        (None, _) if may_hide_members => Some(recover(path)),
        (_, Some(what)) => for_non_archive(what).map(String::from),
    }
}

/// The next step for such a file, if recovery can find nothing in it.
pub fn for_non_archive(what: NonArchive) -> Option<&'static str> {
    match what {
        NonArchive::Empty | NonArchive::Blank(_) => {
            Some("nothing of an archive is left in it, so look for another copy")
        }
        NonArchive::Html => Some("a browser shows what the server sent in the archive's place"),
        NonArchive::GitLfsPointer => Some("`git lfs pull` fetches the file that it stands for"),
        NonArchive::Uuencoded => Some("`uudecode` gets the file out of it"),
        _ => None,
    }
}

fn irreversible(transfer: LossyTransfer) -> String {
    ErrorKind::Irreversible(transfer).to_string()
}

fn image_kind(path: &Path) -> Option<ImageKind> {
    Image::detect(&Node::file(path.into()).peek()?)
}

fn other_archiver(format: ForeignFormat) -> String {
    if format == ForeignFormat::AppleDouble {
        return "it holds only the attributes of the file whose name lacks the `._`".into();
    }
    format!("oldzip reads only ZIP archives; {} may open this one", tools_for(format))
}

/// The programs that open another archiver's files.
pub fn tools_for(format: ForeignFormat) -> &'static str {
    match format {
        // 7-Zip reads neither.
        ForeignFormat::Arc | ForeignFormat::Zoo => "Deark or unar",
        // Some builds of 7-Zip, such as Debian's, leave it out.
        ForeignFormat::Rar => "unrar or unar",
        _ => "unar or 7-Zip",
    }
}

fn conversion(format: ForeignImage) -> String {
    let tool = match format {
        ForeignImage::Td0 | ForeignImage::CopyQm | ForeignImage::Dsk => {
            "libdsk's `dsktrans -otype raw IN OUT`"
        }
        ForeignImage::CompressedSaveDskF => "Deark",
        ForeignImage::Virtual("CHD") => "MAME's chdman",
        ForeignImage::Virtual(_) => "qemu-img",
        ForeignImage::Ewf => "libewf's ewfexport",
        ForeignImage::Flux("MFI") => "MAME's floptool",
        _ => "HxC Floppy Emulator",
    };
    format!("convert it to a raw image, as with {tool}, and then use `oldzip list --images`")
}

fn recover(archive: &Path) -> String {
    // An archive on an image is recovered with all of that image, whose free space may help.
    let image =
        address::container_of(archive).filter(|it| !archive.exists() && image_kind(it).is_some());
    let archive = image.unwrap_or(archive);
    let word = shell::word(archive);
    // Only after `--` is `-!A.ZIP` no option.
    match archive.to_string_lossy().strip_prefix('-').is_some_and(|rest| !rest.is_empty()) {
        true => format!("`oldzip recover -d DIR -- {word}` may get more back"),
        false => format!("`oldzip recover {word} -d DIR` may get more back"),
    }
}

fn option_for(limit: Limit) -> Option<&'static str> {
    match limit {
        Limit::Output => Some("--max-output"),
        Limit::Members => Some("--max-members"),
        Limit::Depth => Some("the --max-depth of list, test and extract"),
        Limit::Memory => Some("--max-memory"),
    }
}
