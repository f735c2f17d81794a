//! The list of found files, as it grows.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::found::{Found, Origin, State};
use super::keys::key;
use super::sums::Sums;
use crate::error::{Error, ErrorKind, Result};
use crate::verify::LooseFile;

/// The searched folder, an image or an archive, as the files in it see it.
#[derive(Clone)]
pub(super) struct Holder {
    /// What their keys start with, up to the `/`.
    pub key: String,
    pub container: Option<Arc<Path>>,
}

/// A container that was read as a file comes before the files in it.
#[derive(Default)]
pub(super) struct Finds {
    pub files: Vec<Arc<Found>>,
    pub errors: Vec<Error>,
}

impl Finds {
    /// Adds the file at `address`, whose key within its `holder` is `name`.
    pub fn add_file(
        &mut self,
        (holder, name): (&Holder, &str),
        (address, origin): (PathBuf, Origin),
        read: Result<Sums>,
    ) {
        let (state, sums) = match read {
            Ok(sums) => (State::Read, sums),
            Err(error) => {
                let is_damaged = error.kind().is_damage()
                    || matches!(error.kind(), ErrorKind::BadSectors { .. });
                self.errors.push(error);
                (if is_damaged { State::Damaged } else { State::Unreadable }, Sums::default())
            }
        };
        self.add((holder, name), (address, origin), state, sums);
    }

    pub fn add_folder(&mut self, holder: &Holder, name: &str) {
        let nowhere = (PathBuf::new(), Origin::Nowhere);
        self.add((holder, &(key(name) + "/")), nowhere, State::Folder, Sums::default());
    }

    /// Tells that the container at `address` has files which cannot be reached, and why.
    pub fn add_shut(&mut self, inside: &Holder, address: &Path, error: Error) {
        self.add((inside, ""), (address.into(), Origin::Nowhere), State::Shut, Sums::default());
        self.errors.push(error.in_file(address));
    }

    fn add(
        &mut self,
        (holder, name): (&Holder, &str),
        (address, origin): (PathBuf, Origin),
        state: State,
        sums: Sums,
    ) {
        self.files.push(Arc::new(Found {
            key: [&holder.key, "/", name].concat().into(),
            own_start: holder.container.as_ref().map_or(0, |_| holder.key.len() + 1),
            container: holder.container.clone(),
            origin,
            state,
            file: LooseFile { path: address, size: sums.size, crc: sums.crc, hashes: sums.hashes },
        }));
    }
}

impl Extend<Self> for Finds {
    fn extend<I: IntoIterator<Item = Self>>(&mut self, parts: I) {
        for mut part in parts {
            self.files.append(&mut part.files);
            self.errors.append(&mut part.errors);
        }
    }
}
