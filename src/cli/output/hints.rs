//! The next step after an error, in terms of the program's commands and options.

use std::path::Path;

use crate::{Error, ErrorKind, Limit};

use super::figures;

pub fn for_error(error: &Error) -> Option<String> {
    let hint = match error.kind() {
        kind if kind.is_damage() => return Some(recover(error.path()?)),
        ErrorKind::WrongPasswordOrDamage(_) => {
            return Some(format!("if the password is right, {}", recover(error.path()?)));
        }
        ErrorKind::NotZip => {
            "try `oldzip recover` on a disk image or a fragment, and --disks on one of a set"
        }
        ErrorKind::ForeignFormat(_) => {
            "oldzip reads only ZIP archives; unar or 7-Zip may open this one"
        }
        ErrorKind::PasswordNeeded => "give it with -P or --password-file",
        ErrorKind::Exists(_) => "-o replaces existing files",
        ErrorKind::MissingDisk { path: Some(_), .. } => "put all parts of the set in one folder",
        ErrorKind::MissingDisk { .. } => {
            "put .z01, .z02, ... beside the .zip, or give floppies in order with --disks; \
             `oldzip recover` reads parts that were joined into one file"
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

fn recover(archive: &Path) -> String {
    if !archive.exists() {
        return "extract the inner archive, and `oldzip recover` may get more out of it".into();
    }
    let path = figures::path(archive);
    let is_plain =
        path.chars().all(|character| character.is_alphanumeric() || "/._-+,:@".contains(character));
    let word = if is_plain { path } else { format!("'{}'", path.replace('\'', r"'\''")) };
    format!("`oldzip recover {word} -d DIR` may get more back")
}

fn option_for(limit: Limit) -> Option<&'static str> {
    match limit {
        Limit::Output => Some("--max-output"),
        Limit::Members => Some("--max-members"),
        Limit::Depth => Some("--max-depth"),
        Limit::Memory => Some("--max-memory"),
    }
}
