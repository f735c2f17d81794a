//! Tells the names of members from the paths of archives, as in `oldzip x A.ZIP README.TXT`.
//!
//! UnZip takes all that follows the archive for members, and oldzip takes any number of archives.
//! So a later argument chooses members if it is no archive or folder, and the first archive has a
//! member that it matches. If the first is a disk image, any file on it or member there will do.

use std::cell::LazyCell;

use super::args::BatchArgs;
use crate::cli::inputs::Given;
use crate::cli::output::{Console, figures};
use crate::read::has_zip_extension;
use crate::storage::address::Address;
use crate::walk::{Images, InputFile, Listing, Locator, Node, Walk, formats, is_other_file};
use crate::{Archive, ReadOptions, Selection};

/// Takes the arguments that choose members out of `given`, and returns them.
pub fn take(
    given: &mut Given,
    args: &BatchArgs,
    options: &ReadOptions,
    console: &Console,
) -> Vec<String> {
    let [first, _, ..] = &given.paths[..] else { return Vec::new() };
    if given.list.is_some() || first.is_folder() {
        return Vec::new();
    }
    let paths = given.paths.iter().filter(|path| !given.are_disks || leads_anywhere(path)).cloned();
    let first = Given { paths: paths.collect(), ..given.clone() };
    let first = LazyCell::new(|| first.node(options).ok());
    let archive = LazyCell::new(|| first.as_ref()?.open_unless_disk(options).ok());
    let is_image =
        |node: &&Node| formats::is_disk(node) && (args.enters_images() || archive.is_none());
    let image = LazyCell::new(|| first.as_ref().filter(is_image));
    let chooses_members = |argument: &Address| {
        let Some(name) = argument.path.to_str() else { return false };
        if !exists(argument) {
            return match *image {
                Some(image) => matches_any_on(name, image, options),
                None => archive.as_ref().is_some_and(|archive| matches_any(name, archive)),
            };
        }
        // An earlier run may have extracted the member right here. Under --all-files, though, any
        // file is an input.
        let is_member = !given.are_disks
            && !args.all_files
            && argument.path.is_file()
            && !has_zip_extension(&argument.path)
            && image.is_none()
            && archive.as_ref().is_some_and(|archive| archive.entry(name).is_ok())
            && !formats::is_disk(&Node::file(argument.path.clone()))
            && options.open(&argument.path).is_err_and(|error| is_other_file(&error));
        if is_member {
            let name = figures::path(&argument.path);
            console.remark(format_args!("{name} is no archive, so it chooses a member"));
        }
        is_member
    };
    let mut are_members: Vec<bool> = given.paths[1..].iter().map(chooses_members).collect();
    // Beside the name of a member, what is neither a member nor a file is a mistyped member.
    if are_members.contains(&true) {
        let mut locator = Locator::new(options);
        for (is_member, argument) in are_members.iter_mut().zip(&given.paths[1..]) {
            let mut is_inner = || locator.node(argument).is_ok_and(|node| node.name().is_some());
            *is_member = *is_member || !(exists(argument) || is_inner());
        }
    }
    let mut are_members = are_members.into_iter();
    let names = given.paths.extract_if(1.., |_| are_members.next() == Some(true));
    names.map(|name| name.path.to_string_lossy().into_owned()).collect()
}

fn exists(input: &Address) -> bool {
    input.held.is_some() || input.path.exists()
}

/// Whether it is a file or a folder, or leads into a file.
pub fn leads_anywhere(input: &Address) -> bool {
    input.split().is_some()
}

pub fn matches_any(pattern: &str, archive: &Archive) -> bool {
    let Ok(selection) = Selection::all().only(pattern) else { return false };
    archive.entries().iter().any(|entry| selection.includes(entry.name()))
}

pub fn matches_any_on(pattern: &str, image: &Node, options: &ReadOptions) -> bool {
    let Ok(selection) = Selection::all().only(pattern) else { return false };
    let is_chosen = |file: &Node| file.name().is_some_and(|name| selection.includes(name));
    let listing = Listing::of_disk(image, options).ok().flatten();
    let mut walk = Walk::over(InputFile::alone(image.clone(), options), Images::Entered);
    let mut archives = std::iter::from_fn(|| walk.next_archive()).flatten();
    listing.is_some_and(|listing| listing.all_nodes().flatten().any(|file| is_chosen(&file)))
        || archives.any(|(_, archive)| matches_any(pattern, &archive))
}
