//! Names for the new archives that are made of a run's inputs.

use std::collections::HashSet;

use super::input::InputFile;
use crate::format::safe_path::SafePath;
use crate::read::has_zip_extension;

/// Gives each input a path of its own in a mirror tree.
#[derive(Default)]
pub(crate) struct ZipNames {
    /// The paths given out, in lower case.
    taken: HashSet<String>,
}

impl ZipNames {
    /// The input's own path, with `.zip` added unless it ends so, and a number if that is taken.
    pub fn give(&mut self, input: &InputFile) -> SafePath {
        let own = &input.mirror;
        let first =
            if has_zip_extension(input.address()) { own.clone() } else { own.suffixed(".zip") };
        let mut place = first.clone();
        for number in 2_u64.. {
            // A neighbour that has the name already is the one to keep it.
            let is_a_neighbours = place != *own && input.node.has_neighbour(place.split().1);
            if !is_a_neighbours && self.taken.insert(place.as_str().to_lowercase()) {
                break;
            }
            place = first.marked(&format!("~{number}"));
        }
        place
    }
}
