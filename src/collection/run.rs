//! The pipeline of a run. Threads open archives and work on units; the calling thread hands out
//! the work, and turns the results into events in the order of the inputs.

use std::cell::RefCell;
use std::collections::HashSet;
use std::iter;
use std::ops::Range;
use std::path::PathBuf;
use std::sync::Arc;

use super::job::{Context, Job};
use super::opening::{EnteredImage, Input, Opened};
use super::{Collection, Event, Inputs, OnOpen, Task};
use crate::error::{Error, ErrorKind, Result};
use crate::extract::destination::Destination;
use crate::read::Unmatched;
use crate::report::MemberReport;
use crate::workers::{Workers, with_workers};

pub(super) fn run(
    collection: Collection<'_>,
    inputs: Inputs<'_>,
    observe: &mut dyn FnMut(Event<'_>),
) -> Result<()> {
    let Collection { settings, jobs, on_open } = collection;
    let is_one_archive = inputs.is_one_archive();
    let (mirror, output) = match &settings.task {
        Task::Extract(folder, options) if !is_one_archive => {
            (Some(Destination::create(folder, options.existing)?), Some(folder.clone()))
        }
        _ => (None, None),
    };
    let context = Context { settings, mirror };
    let unmatched = context.settings.selection.unmatched();
    let on_open = RefCell::new(on_open);
    let mut reporter = Reporter { observe, unmatched, first: None };
    let inputs = inputs.files(output.as_deref()).map(|input| Ok(Input::File(input?, None)));
    with_workers(jobs, |workers| {
        Pipeline { context: &context, workers, on_open: &on_open }
            .process(Box::new(inputs), &mut reporter)
    })?;
    reporter.report_unmatched(is_one_archive);
    Ok(())
}

#[derive(Clone, Copy)]
struct Pipeline<'run, 'work, 'hook> {
    context: &'work Context,
    workers: Workers<'run, 'work>,
    on_open: &'run RefCell<Option<OnOpen<'hook>>>,
}

/// An archive's share of the work: positions in `Job::chosen`. Even an empty archive has one.
type WorkUnit = (Arc<Job>, Range<usize>);

impl Pipeline<'_, '_, '_> {
    fn process(
        self,
        inputs: Box<dyn Iterator<Item = Result<Input>> + '_>,
        reporter: &mut Reporter<'_>,
    ) -> Result<()> {
        let context = self.context;
        let monitor = &context.settings.options.monitor;
        let inputs = inputs.take_while(|_| !monitor.is_cancelled());
        let jobs =
            self.workers.map(inputs, |input| context.open(input?)).filter_map(Result::transpose);
        let units = jobs.flat_map(|job| self.units(job));
        let work = |unit: Result<Opened<WorkUnit>>| {
            unit.map(|unit| match unit {
                Opened::Archive((job, range)) => {
                    Opened::Archive((context.work(&job, range.clone()), job, range))
                }
                Opened::Image(image) => Opened::Image(image),
            })
        };
        let mut failed = HashSet::new();
        for finished in self.workers.map(units, work) {
            monitor.check()?;
            let (reports, job, range) = match finished {
                Ok(Opened::Archive(finished)) => finished,
                Ok(Opened::Image(image)) => {
                    self.enter(&image, reporter)?;
                    continue;
                }
                Err(error) => {
                    reporter.failed(&error);
                    continue;
                }
            };
            if range.start == 0 {
                reporter.opened(&job);
            }
            reporter.members(&job, &reports);
            if context.settings.nested {
                failed.extend(
                    reports
                        .iter()
                        .filter(|report| has_bad_content(report))
                        .map(MemberReport::index),
                );
            }
            if range.end == job.chosen.len() {
                self.finish(&job, &std::mem::take(&mut failed), reporter)?;
            }
        }
        monitor.check()
    }

    /// An archive's units. An image goes along in their place, to be entered in its turn.
    fn units(self, opened: Result<Opened<Job>>) -> impl Iterator<Item = Result<Opened<WorkUnit>>> {
        let first = opened.map(|opened| match opened {
            Opened::Archive(mut job) => {
                if let Some(prepare) = &mut *self.on_open.borrow_mut() {
                    prepare(&mut job.archive);
                }
                let range = self.context.unit(&job, 0);
                Opened::Archive((Arc::new(job), range))
            }
            Opened::Image(image) => Opened::Image(image),
        });
        iter::successors(Some(first), move |previous| match previous {
            Ok(Opened::Archive((job, done))) if done.end < job.chosen.len() => {
                Some(Ok(Opened::Archive((Arc::clone(job), self.context.unit(job, done.end)))))
            }
            _ => None,
        })
    }

    fn enter(self, image: &Arc<EnteredImage>, reporter: &mut Reporter<'_>) -> Result<()> {
        (reporter.observe)(Event::Image { path: &image.folder.path, image: image.folder.image() });
        match image.inputs() {
            Ok((inputs, uncounted)) => {
                self.process(Box::new(inputs), reporter)?;
                image.options.monitor.advance(uncounted);
            }
            Err(error) => {
                image.options.monitor.check()?;
                reporter.failed(&error);
            }
        }
        Ok(())
    }

    fn finish(
        self,
        job: &Arc<Job>,
        failed: &HashSet<usize>,
        reporter: &mut Reporter<'_>,
    ) -> Result<()> {
        if let Some(extraction) = &job.extraction {
            reporter.members(job, &extraction.make_links(&job.archive));
        }
        job.archive.options.monitor.advance(job.uncounted);
        for error in job.archive.damage() {
            reporter.failed(&error);
        }
        (reporter.observe)(Event::Closed(&job.archive));
        if self.context.settings.nested {
            let selection = self.context.selection_in(&job.archive);
            let is_worth_a_look = |index: &usize| {
                !failed.contains(index) && !selection.excludes(job.archive.entries()[*index].name())
            };
            let indexes = (0..job.archive.entries().len()).filter(is_worth_a_look);
            self.process(
                Box::new(indexes.map(|index| Ok(Input::Member(Arc::clone(job), index)))),
                reporter,
            )?;
        }
        if let Some(extraction) = &job.extraction {
            extraction.finish_folders(&job.archive);
        }
        Ok(())
    }
}

fn has_bad_content(report: &MemberReport) -> bool {
    report.error().is_some_and(|error| !matches!(error.kind(), ErrorKind::Exists(_)))
}

struct Reporter<'a> {
    observe: &'a mut dyn FnMut(Event<'_>),
    unmatched: Unmatched<'a>,
    /// The first archive that opened.
    first: Option<PathBuf>,
}

impl Reporter<'_> {
    fn opened(&mut self, job: &Job) {
        self.first.get_or_insert_with(|| job.archive.path().into());
        (self.observe)(Event::Opened(&job.archive));
    }

    fn failed(&mut self, error: &Error) {
        (self.observe)(Event::Failed(error));
    }

    fn members(&mut self, job: &Job, reports: &[MemberReport]) {
        for report in reports {
            let entry = &job.archive.entries()[report.index()];
            self.unmatched.see(entry.name());
            (self.observe)(Event::Member { archive: &job.archive, entry, report });
        }
    }

    fn report_unmatched(self, is_one_archive: bool) {
        let Some(first) = self.first else { return };
        for error in self.unmatched.errors() {
            let error = if is_one_archive { error.in_file(&first) } else { error };
            (self.observe)(Event::Failed(&error));
        }
    }
}
