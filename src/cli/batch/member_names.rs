//! Tells the names of members from the paths of archives, as in `oldzip x A.ZIP README.TXT`.
//!
//! UnZip takes all that follows the archive for members, and oldzip takes any number of archives.
//! So a later argument chooses members if it is no archive or folder, and the first archive has a
//! member that it matches. If the first is a disk image, any archive on it will do.

use std::cell::LazyCell;

use crate::cli::inputs::Given;
use crate::cli::output::{Console, figures};
use crate::collection::Inputs;
use crate::collection::archives::Archives;
use crate::collection::images::Images;
use crate::collection::inputs::is_other_file;
use crate::collection::location::{Location, Named};
use crate::read::has_zip_extension;
use crate::{Archive, ReadOptions, Selection};

/// Takes the arguments that choose members out of `given`, and returns them.
pub fn take(
    given: &mut Given,
    enters_images: bool,
    options: &ReadOptions,
    console: &Console,
) -> Vec<String> {
    let [first, _, ..] = &given.paths[..] else { return Vec::new() };
    if given.list.is_some() || first.is_folder() {
        return Vec::new();
    }
    let location = match given.are_disks {
        true => Location::Disks(given.paths.iter().filter(|it| exists(it)).cloned().collect()),
        false => Location::File(first.clone()),
    };
    let archive = LazyCell::new(|| location.open(options).ok());
    let image = (enters_images && !given.are_disks && location.is_image()).then(|| first.clone());
    let chooses_members = |argument: &Named| {
        let Some(name) = argument.path.to_str() else { return false };
        if !exists(argument) {
            return match &image {
                Some(image) => matches_any_on(name, image, options),
                None => archive.as_ref().is_some_and(|archive| matches_any(name, archive)),
            };
        }
        // An earlier run may have extracted the member right here.
        let is_member = !given.are_disks
            && image.is_none()
            && argument.path.is_file()
            && !has_zip_extension(&argument.path)
            && archive.as_ref().is_some_and(|archive| archive.entry(name).is_ok())
            && !Location::File(argument.clone()).is_image()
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
        for (is_member, argument) in are_members.iter_mut().zip(&given.paths[1..]) {
            *is_member |= !exists(argument);
        }
    }
    let mut are_members = are_members.into_iter();
    let names = given.paths.extract_if(1.., |_| are_members.next() == Some(true));
    names.map(|name| name.path.to_string_lossy().into_owned()).collect()
}

pub fn exists(input: &Named) -> bool {
    input.source.is_some() || input.path.exists()
}

fn matches_any(pattern: &str, archive: &Archive) -> bool {
    let Ok(selection) = Selection::all().only(pattern) else { return false };
    archive.entries().iter().any(|entry| selection.includes(entry.name()))
}

fn matches_any_on(pattern: &str, image: &Named, options: &ReadOptions) -> bool {
    let inputs = Inputs::paths_named(vec![image.clone()]).files(None);
    let mut archives = Archives::new(inputs, options.clone());
    archives.images = Images::Entered;
    archives.flatten().any(|(_, archive)| matches_any(pattern, &archive))
}
