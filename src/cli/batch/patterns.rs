//! On Windows, tells a wildcard for archives from one for members: `b*.zip` in
//! `oldzip test a*.zip b*.zip` from `*.txt` in `oldzip x *.zip *.txt`.
//!
//! Under Unix, quotes tell them apart. Here a pattern after the first argument chooses members if
//! an input before it has one that matches, unless it also matches other archives on the disk.
//! Where it matches both members and files, a note tells how it was taken.

use std::path::PathBuf;

use super::member_names::{leads_anywhere, matches_any, matches_any_on};
use crate::ReadOptions;
use crate::cli::inputs::Given;
use crate::cli::output::{Console, figures};
use crate::cli::wildcards;
use crate::read::has_zip_extension;
use crate::storage::address::Address;
use crate::walk::{Locator, Node, formats};

/// Expands the patterns in `given` that stand for inputs. Takes out the others, and returns them.
pub fn resolve(given: &mut Given, options: &ReadOptions, console: &Console) -> Vec<String> {
    let (mut inputs, mut names) = (Vec::<Address>::new(), Vec::new());
    for argument in std::mem::take(&mut given.paths) {
        let (found, pattern) =
            (wildcards::matches(&argument.path), argument.path.to_string_lossy());
        let has_members = wildcards::is_pattern(&argument.path)
            && given.list.is_none()
            && has_member(&inputs, &pattern, given.are_disks, options);
        let chooses_members = has_members && !are_other_archives(&found, &inputs, options);
        if has_members && !found.is_empty() {
            let shown = figures::path(&argument.path);
            console.remark(match chooses_members {
                true => format!(r"{shown} chooses members; .\{shown} would choose files"),
                false => format!("{shown} chooses files; --only {shown} would choose members"),
            });
        }
        if chooses_members {
            names.push(pattern.into_owned());
        } else if found.is_empty() {
            inputs.push(argument);
        } else {
            inputs.extend(found.into_iter().map(Address::from));
        }
    }
    given.paths = inputs;
    names
}

/// Nobody means to give an archive twice, so `*` in `oldzip x A.ZIP *` is for members.
fn are_other_archives(found: &[PathBuf], inputs: &[Address], options: &ReadOptions) -> bool {
    // Only opening it tells a self-extractor from any other program.
    let is_container = |path: &PathBuf| {
        has_zip_extension(path)
            || formats::is_disk(&Node::file(path.clone()))
            || options.open(path).is_ok()
    };
    let real = |path: &PathBuf| path.canonicalize().ok();
    let first = inputs.first().and_then(|first| real(&first.path));
    found.iter().any(is_container)
        && (first.is_none() || found.iter().all(|path| real(path) != first))
}

/// Whether `pattern` matches a member of one of `inputs`, or a file on one that is a disk image.
fn has_member(inputs: &[Address], pattern: &str, are_disks: bool, options: &ReadOptions) -> bool {
    let holds_match = |node: Node| match node.open_unless_disk(options) {
        Ok(archive) => matches_any(pattern, &archive),
        Err(_) => formats::is_disk(&node) && matches_any_on(pattern, &node, options),
    };
    let mut locator = Locator::new(options);
    let mut files = inputs.iter().filter(|input| leads_anywhere(input) && !input.is_folder());
    if are_disks {
        let disks = Vec::from_iter(files.cloned());
        return !disks.is_empty() && locator.disks(&disks).is_ok_and(holds_match);
    }
    files.any(|input| locator.node(input).is_ok_and(holds_match))
}
