//! Turns each input into work: an archive into a job, and an image into further inputs.

use std::path::Path;
use std::sync::Arc;

use super::images::ImageFolder;
use super::inputs::{FOLDER_SUFFIX, InputFile};
use super::job::{Budgets, Context, Job};
use super::{Task, nested};
use crate::error::{Error, Result};
use crate::extract::destination::Destination;
use crate::format::entry::Entry;
use crate::format::safe_path::SafePath;
use crate::limits::Limit;
use crate::read::ReadOptions;

/// Something that may be an archive or an image.
pub(super) enum Input {
    /// A file, and the image that it is on, if any.
    File(InputFile, Option<Arc<EnteredImage>>),
    /// The member of an archive that has this index.
    Member(Arc<Job>, usize),
}

pub(super) enum Opened<A> {
    Archive(A),
    Image(Arc<EnteredImage>),
}

/// An image whose files are inputs, and what they inherit from it.
pub(super) struct EnteredImage {
    pub folder: ImageFolder,
    pub options: ReadOptions,
    /// In an extraction, the top of the mirror tree that it is in.
    tree: Option<Destination>,
    /// Its own folder in that tree.
    place: SafePath,
    /// That of the archives on it. An image that is itself an input adds no level.
    depth: u64,
    budgets: Arc<Budgets>,
}

impl EnteredImage {
    /// Its files, and the bytes of the image that are in none of them.
    pub fn inputs(self: &Arc<Self>) -> Result<(impl Iterator<Item = Result<Input>>, u64)> {
        let listed = self.folder.list(&self.budgets.members, &self.options)?;
        let sizes = listed.files.iter().map(|file| file.size());
        let rest = sizes.fold(self.folder.image().size(), u64::saturating_sub);
        let input = |file: Result<InputFile>| Ok(Input::File(file?, Some(Arc::clone(self))));
        Ok((listed.into_inputs_below(&self.place).map(input), rest))
    }
}

impl Context {
    /// `None` if there is no archive there, and none was to be expected.
    pub fn open(&self, input: Input) -> Result<Option<Opened<Job>>> {
        self.settings.options.monitor.check()?;
        match input {
            Input::File(file, image) => {
                let options = image.as_ref().map_or(&self.settings.options, |it| &it.options);
                let opened = self.open_file(&file, image.as_deref(), options);
                if !matches!(opened, Ok(Some(_))) {
                    options.monitor.advance(file.location.size());
                }
                opened
            }
            Input::Member(outer, index) => {
                self.open_member(&outer, &outer.archive.entries()[index])
            }
        }
    }

    fn open_file(
        &self,
        file: &InputFile,
        image: Option<&EnteredImage>,
        options: &ReadOptions,
    ) -> Result<Option<Opened<Job>>> {
        let budgets = image.map_or_else(|| Budgets::new(options), |it| Arc::clone(&it.budgets));
        if budgets.are_overspent() {
            return Ok(None);
        }
        let tree = image.map_or(self.mirror.as_ref(), |image| image.tree.as_ref());
        if self.settings.images.are_entered()
            && let Some(folder) = file.location.open_image(options)?
        {
            let depth = image.map_or(0, |outer| outer.depth + 1);
            let in_file = |error: Error| error.in_file(file.path());
            options.limits.check(Limit::Depth, depth).map_err(|over| in_file(over.into()))?;
            let tree = match (tree, &self.settings.task) {
                (Some(tree), _) => Some(tree.reopened()),
                (None, Task::Extract(top, options)) => {
                    Some(Destination::create(top, options.existing))
                }
                (None, _) => None,
            };
            let (tree, options) = (tree.transpose().map_err(in_file)?, options.clone());
            let place = file.mirror.suffixed(FOLDER_SUFFIX);
            let image = EnteredImage { folder, options, tree, place, depth, budgets };
            return Ok(Some(Opened::Image(Arc::new(image))));
        }
        let Some(archive) = file.open_noticing(options, &self.settings.images)? else {
            return Ok(None);
        };
        let destination = |top: &Path, existing| match tree {
            Some(tree) => tree.subfolder(&file.mirror.suffixed(FOLDER_SUFFIX)),
            None => Destination::create(top, existing),
        };
        let job = self.start(archive, image.map_or(0, |it| it.depth), budgets, destination)?;
        Ok(Some(Opened::Archive(job)))
    }

    fn open_member(&self, outer: &Job, entry: &Entry) -> Result<Option<Opened<Job>>> {
        if outer.budgets.are_overspent() || !nested::could_hold_one(entry) {
            return Ok(None);
        }
        let (archive, images) = (&outer.archive, &self.settings.images);
        let (depth, budgets) = (outer.depth + 1, Arc::clone(&outer.budgets));
        let in_inner = |over| Error::from(over).in_file(&nested::path_of(archive, entry));
        let check_depth = || archive.options.limits.check(Limit::Depth, depth).map_err(in_inner);
        let is_paid_for = self.decodes() && outer.chosen.binary_search(&entry.index).is_ok();
        budgets.output.spend((!is_paid_for).then_some(entry.size())).map_err(in_inner)?;

        images.notice(|| entry.size(), || nested::may_be_image(archive, entry));
        let may_be_image = images.are_entered() && nested::may_be_image(archive, entry);
        if !may_be_image && !nested::may_be_archive(archive, entry) {
            return Ok(None);
        }
        let content = nested::content(archive, entry)?;
        let beside = outer.extraction.as_ref().map(|it| it.place_beside(entry, FOLDER_SUFFIX));
        let (path, options) = (nested::path_of(archive, entry), nested::options(archive));
        if may_be_image && let Some(folder) = ImageFolder::open(&path, content.clone(), &options)? {
            check_depth()?;
            let (tree, place) = beside.unzip();
            let tree = tree.map(Destination::reopened).transpose()?;
            let place = place.unwrap_or_else(|| SafePath::new(entry.name()).0);
            let image = EnteredImage { folder, options, tree, place, depth, budgets };
            return Ok(Some(Opened::Image(Arc::new(image))));
        }
        let Some(inner) = nested::open(archive, entry, content)? else { return Ok(None) };
        check_depth()?;
        let destination = |top: &Path, existing| match &beside {
            Some((tree, place)) => tree.subfolder(place),
            None => Destination::create(top, existing),
        };
        Ok(Some(Opened::Archive(self.start(inner, depth, budgets, destination)?)))
    }
}
