//! Takes the files on disk images for loose files, as if each image were a folder.

use std::collections::HashSet;
use std::path::Path;

use super::loose::{Loose, folded, last_name};
use super::member::Member;
use crate::error::{Error, Result};
use crate::read::ReadOptions;
use crate::walk::{Images, InputFile, Met, Walk};

/// `files`, with each image among them replaced by the files on it. The names of those start with
/// the image's own, unless that is `top`, which stands in for the folder that is searched.
///
/// An image that has the name or the size of one of the `members` may be that member, and stays.
pub(super) fn look_into_images(
    files: Vec<Loose>,
    (top, members): (&Path, &[Member]),
    errors: &mut Vec<Error>,
    options: &ReadOptions,
) -> Result<Vec<Loose>> {
    let names: HashSet<String> = members.iter().map(|member| folded_last(member.name())).collect();
    let sizes: HashSet<u64> = members.iter().filter_map(Member::size).collect();
    let mut found = Vec::new();
    for outer in files {
        let folder =
            if outer.path() == top { String::new() } else { format!("{}/", outer.names[0]) };
        let loose = |input: InputFile| match input.path_on_disk() {
            Some(path) => Loose::within(input.node, folder.clone() + &path),
            None => outer.clone(),
        };
        let input = InputFile::alone(outer.node.clone(), options);
        for met in Walk::over(input, Images::new(!outer.is_link)) {
            options.monitor.check()?;
            match met {
                Met::File(file) => found.push(loose(file)),
                Met::Disk(disk) => found.extend(Some(loose(disk)).filter(|disk| {
                    sizes.contains(&disk.size) || names.contains(&folded_last(&disk.names[0]))
                })),
                Met::ShutDisk(disk, error) => {
                    found.push(loose(disk));
                    errors.push(error);
                }
                Met::Failure(error) => errors.push(error),
            }
        }
    }
    Ok(found)
}

fn folded_last(path: &str) -> String {
    last_name(&folded(path)).into()
}
