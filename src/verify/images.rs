//! Takes the files on disk images for loose files, as if each image were a folder.

use std::collections::HashSet;
use std::sync::Arc;

use super::loose::{Loose, Storage, folded, last_name};
use super::member::Member;
use crate::collection::images::ImageFolder;
use crate::collection::location::Location;
use crate::error::{Error, Result};
use crate::limits::{Budget, Limit};
use crate::read::ReadOptions;

pub(super) struct ImageSearch<'a> {
    options: &'a ReadOptions,
    /// The last names and the sizes of the members. An image that has one may itself be a member.
    names: HashSet<String>,
    sizes: HashSet<u64>,
    pub files: Vec<Loose>,
    pub errors: Vec<Error>,
}

impl<'a> ImageSearch<'a> {
    pub fn new(members: &[Member], options: &'a ReadOptions) -> Self {
        let names = members.iter().map(|member| last_name(&folded(member.name())).into()).collect();
        let sizes = members.iter().filter_map(Member::size).collect();
        Self { options, names, sizes, files: Vec::new(), errors: Vec::new() }
    }

    /// Adds `file`, or the files on it if it is an image. `is_top` if it stands in for the folder
    /// that is searched, so that its name is no part of theirs.
    pub fn add(&mut self, file: Loose, is_top: bool) -> Result<()> {
        self.add_within(file, is_top, 0, &Budget::new(self.options.limits, Limit::Members))
    }

    fn add_within(&mut self, file: Loose, is_top: bool, depth: u64, budget: &Budget) -> Result<()> {
        self.options.monitor.check()?;
        let opened = match &file.storage {
            Storage::Link(_) => Ok(None),
            Storage::Folder => Location::File(file.path.clone().into()).open_image(self.options),
            Storage::Image(own) => {
                ImageFolder::open(&file.path, Arc::new(own.clone()), self.options)
            }
        };
        let list = |image: ImageFolder| {
            let within_depth = self.options.limits.check(Limit::Depth, depth);
            within_depth.map_err(|over| Error::from(over).in_file(&image.path))?;
            image.list(budget, self.options)
        };
        let listed = opened.and_then(|image| image.map(list).transpose());
        let Some(mut listed) = listed.map_err(|error| self.errors.push(error)).ok().flatten()
        else {
            self.files.push(file);
            return Ok(());
        };
        self.errors.append(&mut listed.damage);
        let folder = if is_top { String::new() } else { format!("{}/", file.names[0]) };
        if self.sizes.contains(&file.size)
            || self.names.contains(last_name(&folded(&file.names[0])))
        {
            self.files.push(file);
        }
        for inner in &listed.files {
            let inner = Loose {
                path: listed.path_of(inner),
                names: vec![format!("{folder}{}", inner.path())],
                is_unicode: true,
                size: inner.size(),
                storage: Storage::Image(inner.clone()),
            };
            self.add_within(inner, false, depth + 1, budget)?;
        }
        Ok(())
    }
}
