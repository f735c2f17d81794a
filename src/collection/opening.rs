//! Turns each input into work: an archive into a job, and a disk into further inputs.

use std::path::Path;
use std::sync::Arc;

use super::job::{Context, Job};
use super::task::Task;
use crate::error::{Error, Result};
use crate::extract::destination::Destination;
use crate::format::safe_path::SafePath;
use crate::panics::contained;
use crate::walk::{ContainerKind, EnteredDisk, FOLDER_SUFFIX, InputFile, Listing, glance};

/// Something that may be an archive or a disk.
pub(super) enum Candidate {
    /// A file, and the disk that it is on, if any.
    File(Box<InputFile>, Option<Arc<DiskJob>>),
    /// The member at this position of an archive.
    Member(Arc<Job>, Arc<Listing>, usize),
}

pub(super) enum Opened<A> {
    Archive(A),
    Disk(Arc<DiskJob>),
}

/// A disk whose files are inputs.
pub(super) struct DiskJob {
    pub disk: EnteredDisk,
    /// In an extraction, the top of the mirror tree that it is in.
    tree: Option<Destination>,
}

impl Context {
    /// `None` if there is no archive there, and none was to be expected.
    pub fn open(&self, candidate: Candidate) -> Result<Option<Opened<Job>>> {
        self.settings.options.monitor.check()?;
        match candidate {
            Candidate::File(input, disk) => {
                let tree = disk.as_ref().map_or(self.mirror.as_ref(), |disk| disk.tree.as_ref());
                let opened =
                    contained(input.address(), || self.open_input(&input, tree, input.folder()));
                if !matches!(opened, Ok(Some(_))) {
                    input.scope.options.monitor.advance(input.node.size());
                }
                opened
            }
            Candidate::Member(outer, members, position) => {
                let address = members.address_of(position);
                let opened = contained(&address, || self.open_member(&outer, &members, position));
                opened.map_err(|error| error.in_file(&address))
            }
        }
    }

    /// What is inside `input` is extracted into `folder` of the `tree`, or without one straight
    /// into the task's folder.
    fn open_input(
        &self,
        input: &InputFile,
        tree: Option<&Destination>,
        folder: SafePath,
    ) -> Result<Option<Opened<Job>>> {
        let in_input = |error: Error| error.in_file(input.address());
        if input.scope.is_overspent() {
            return Ok(None);
        }
        if self.settings.images.are_entered()
            && let Some(disk) = input.enter(folder.clone())?
        {
            let tree = match (tree, &self.settings.task) {
                (Some(tree), _) => Some(Ok(tree.reopened())),
                (None, Task::Extract(top, _)) => Some(self.destination(top)),
                (None, _) => None,
            };
            let tree = tree.transpose().map_err(in_input)?;
            return Ok(Some(Opened::Disk(Arc::new(DiskJob { disk, tree }))));
        }
        let Some(archive) = input.open_archive(&self.settings.images)? else { return Ok(None) };
        let scope = input.scope.inside(ContainerKind::Archive).map_err(in_input)?;
        let destination =
            |top: &Path| tree.map_or_else(|| self.destination(top), |tree| tree.subfolder(&folder));
        Ok(Some(Opened::Archive(self.start(archive, scope, destination)?)))
    }

    /// Most members show in a quick look that they are not worth decoding whole and keeping.
    fn open_member(
        &self,
        outer: &Job,
        members: &Listing,
        position: usize,
    ) -> Result<Option<Opened<Job>>> {
        let (archive, images) = (&*outer.archive, &self.settings.images);
        let entry = &archive.entries()[position];
        if outer.scope.is_overspent() {
            return Ok(None);
        }
        let is_paid_for = self.decodes() && outer.chosen.binary_search(&position).is_ok();
        outer.scope.pay_for((!is_paid_for).then_some(entry))?;

        images.notice_if(|| entry.size(), || glance::may_be_image(archive, entry));
        let may_be_image = images.are_entered() && glance::may_be_image(archive, entry);
        if !may_be_image && !glance::may_be_archive(archive, entry) {
            return Ok(None);
        }
        let input = InputFile::member(members, position, &outer.scope_of_members())?;
        let beside = outer.extraction.as_ref().map(|it| it.place_beside(entry, FOLDER_SUFFIX));
        let (tree, folder) = beside.unzip();
        self.open_input(&input, tree, folder.unwrap_or_else(|| input.folder()))
    }
}
