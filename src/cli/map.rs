//! Reads the mapfile of `--map`, and tells how it fits the file that it is given for.

use std::ops::Range;
use std::path::Path;

use crate::Error;
use crate::cli::exit::Failure;
use crate::cli::output::{Console, figures, shell};
use crate::cli::streams::open_list;
use crate::lists::Mapfile;
use crate::storage::address::Address;
use crate::walk::{FittedMap, Misfit, Node};

pub struct GivenMap<'a> {
    path: &'a Path,
    map: Mapfile,
    /// The outermost file of the input.
    file: Node,
    /// `None` if the file cannot be looked at, as it is missing or a pipe.
    fitted: Option<FittedMap>,
}

impl<'a> GivenMap<'a> {
    pub fn read(path: &'a Path, input: &Address) -> Result<Self, Failure> {
        let map = Mapfile::read(open_list(path)?).map_err(|it| Error::from(it).in_file(path))?;
        let name = input.split().map_or_else(|| input.path.clone(), |(file, _)| file);
        let file = Node::outermost(input, name);
        let fitted = file.peek().map(|source| FittedMap::new(map.clone(), &source));
        Ok(Self { path, map, file, fitted })
    }

    /// The file that it is given for.
    pub fn file(&self) -> &Node {
        &self.file
    }

    /// The ranges of the file that were not read.
    pub fn unreadable(&self, console: &Console) -> Result<Vec<Range<u64>>, Failure> {
        let Some(fitted) = &self.fitted else { return Ok(self.map.unreadable().collect()) };
        let file = figures::path(self.file.address());
        if let Some(misfit @ Misfit::OfPlainSectors(_)) = fitted.misfit() {
            return Err(Failure::Usage(format!("{file}: {misfit}")));
        }
        if let Some(phrase) = fitted.about_shift() {
            console.remark(format_args!("{file}: {phrase}"));
        }
        if let Some(start) = fitted.likely_start() {
            console.hint(format_args!(
                "if {file} was copied from position {start} of its disk, \
                 `ddrescuelog --shift -i {start} -o 0 {} > shifted.map` makes a mapfile that fits it",
                shell::word(self.path),
            ));
        }
        Ok(fitted.map().unreadable().collect())
    }

    /// Tells if the map has the length neither of its file nor of all that was `searched`, which for
    /// a split archive is more. It is used all the same, as the file may have been cut or padded.
    pub fn remark_on_length(&self, searched: u64, console: &Console) {
        let whole = searched.max(self.file.size());
        let misfit = match &self.fitted {
            Some(fitted) => fitted.misfit().and(Misfit::of_length(fitted.map(), whole)),
            None => Misfit::of_length(&self.map, whole),
        };
        if let Some(misfit) = misfit {
            console.remark(format_args!("{}: {misfit}", figures::path(self.file.address())));
        }
    }
}
