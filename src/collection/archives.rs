//! Opens the archives of a collection one at a time, on the calling thread.

use std::sync::Arc;

use super::images::{ImageFolder, Images};
use super::inputs::InputFile;
use super::job::Budgets;
use crate::error::{Error, Result};
use crate::format::entry::Entry;
use crate::limits::Limit;
use crate::read::{Archive, ReadOptions};

type InputFiles = Box<dyn Iterator<Item = Result<InputFile>>>;

/// Each archive with the file that it is in. An error concerns one file, and the rest follow it.
pub(crate) struct Archives {
    inputs: InputFiles,
    /// The files left on each image that has been entered, the innermost last.
    entered: Vec<InputFiles>,
    /// Those of the outermost of these images.
    budgets: Arc<Budgets>,
    options: ReadOptions,
    pub images: Images,
}

impl Archives {
    pub fn new(inputs: InputFiles, options: ReadOptions) -> Self {
        let budgets = Budgets::new(&options);
        Self { inputs, entered: Vec::new(), budgets, options, images: Images::Ignored }
    }

    fn next_input(&mut self) -> Option<Result<InputFile>> {
        while let Some(image) = self.entered.last_mut() {
            match image.next().filter(|_| !self.budgets.are_overspent()) {
                None => drop(self.entered.pop()),
                input => return input,
            }
        }
        self.budgets = Budgets::new(&self.options);
        self.inputs.next()
    }

    fn open(&mut self, input: &InputFile) -> Result<Option<Archive>> {
        self.options.monitor.check()?;
        if self.images.are_entered()
            && let Some(image) = input.location.open_image(&self.options)?
        {
            return self.enter(&image, input).map(|()| None);
        }
        let archive = input.open_noticing(&self.options, &self.images)?;
        if let Some(archive) = archive.as_ref().filter(|_| !self.entered.is_empty()) {
            archive.wrapped_sizes.charge_to(&self.budgets.output);
            self.budgets.members.spend([archive.entries().len() as u64])?;
            self.budgets.output.spend(archive.entries().iter().map(Entry::size))?;
        }
        Ok(archive)
    }

    fn enter(&mut self, image: &ImageFolder, input: &InputFile) -> Result<()> {
        self.options.limits.check(Limit::Depth, self.entered.len() as u64)?;
        let listed = image.list(&self.budgets.members, &self.options)?;
        self.entered.push(Box::new(listed.into_inputs(&input.mirror)));
        Ok(())
    }
}

impl Iterator for Archives {
    type Item = Result<(InputFile, Archive)>;

    fn next(&mut self) -> Option<Self::Item> {
        loop {
            let opened = self.next_input()?.and_then(|input| {
                let archive = self.open(&input).map_err(|it: Error| it.in_file(input.path()))?;
                Ok(archive.map(|archive| (input, archive)))
            });
            if let Some(opened) = opened.transpose() {
                return Some(opened);
            }
        }
    }
}
