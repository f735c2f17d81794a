//! Goes through inputs, and the disks among them, on the calling thread.

use super::formats;
use super::input::{Images, InputFile};
use crate::error::{Error, Result};
use crate::panics::contained;
use crate::read::Archive;

type InputIterator<'a> = Box<dyn Iterator<Item = Result<InputFile>> + 'a>;

/// What a [`Walk`] comes to next.
pub(crate) enum Met {
    /// A file that is no disk, or that the walk takes as it is.
    File(InputFile),
    /// A disk. What is on it comes next.
    Disk(InputFile),
    /// A disk that cannot be entered, and why.
    ShutDisk(InputFile, Error),
    /// A file or folder that cannot be read.
    Failure(Error),
}

/// Every input, and every file on the disks among them. No disk is held open, so that a caller can
/// keep the files of thousands.
pub(crate) struct Walk<'a> {
    /// What is left of the inputs and of each disk that has been entered, the innermost last.
    levels: Vec<InputIterator<'a>>,
    pub images: Images,
}

impl<'a> Walk<'a> {
    pub fn new(inputs: impl Iterator<Item = Result<InputFile>> + 'a, images: Images) -> Self {
        Self { levels: vec![Box::new(inputs)], images }
    }

    /// A walk that starts with one input.
    pub fn over(input: InputFile, images: Images) -> Self {
        Self::new([Ok(input)].into_iter(), images)
    }

    /// The next archive, with the file that it is in. An error concerns one file, and the rest
    /// follow it. Those on a disk share its limits, as if each were to be decoded whole.
    pub fn next_archive(&mut self) -> Option<Result<(InputFile, Archive)>> {
        loop {
            match self.next()? {
                Met::File(input) => {
                    match contained(input.address(), || self.open_archive(&input)) {
                        Ok(Some(archive)) => return Some(Ok((input, archive))),
                        Ok(None) => {}
                        Err(error) => return Some(Err(error.in_file(input.address()))),
                    }
                }
                Met::Disk(_) => {}
                Met::ShutDisk(_, error) | Met::Failure(error) => return Some(Err(error)),
            }
        }
    }

    fn open_archive(&self, input: &InputFile) -> Result<Option<Archive>> {
        input.scope.options.monitor.check()?;
        let archive = input.open_archive(&self.images)?;
        if let Some(archive) = archive.as_ref().filter(|_| !input.scope.is_outermost()) {
            input.scope.admit(archive, archive.entries())?;
        }
        Ok(archive)
    }

    fn enter(&mut self, input: &mut InputFile) -> Result<()> {
        input.node = input.node.light()?;
        if let Some(disk) = input.enter(input.folder())? {
            self.levels.push(Box::new(disk.inputs()?));
        }
        Ok(())
    }
}

impl Iterator for Walk<'_> {
    type Item = Met;

    fn next(&mut self) -> Option<Met> {
        loop {
            match self.levels.last_mut()?.next() {
                None => drop(self.levels.pop()),
                Some(Err(error)) => return Some(Met::Failure(error)),
                Some(Ok(input)) if input.scope.is_overspent() => {}
                Some(Ok(mut input))
                    if self.images.are_entered() && formats::is_disk(&input.node) =>
                {
                    let address = input.address().to_owned();
                    return Some(match contained(&address, || self.enter(&mut input)) {
                        Ok(()) => Met::Disk(input),
                        Err(error) => Met::ShutDisk(input, error),
                    });
                }
                Some(Ok(input)) => return Some(Met::File(input)),
            }
        }
    }
}
