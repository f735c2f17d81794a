//! The pipeline of a run. Threads open archives and work on units; the calling thread hands out
//! the work, and turns the results into events in the order of the inputs.

use std::cell::RefCell;
use std::collections::HashSet;
use std::iter;
use std::num::NonZeroUsize;
use std::ops::Range;
use std::path::PathBuf;
use std::sync::Arc;

use super::job::{Context, Job};
use super::opening::{Candidate, DiskJob, Opened};
use super::task::{Event, OnOpen, Settings, Task};
use crate::error::{Error, ErrorKind, Result};
use crate::extract::Existing;
use crate::panics::contained;
use crate::read::Unmatched;
use crate::report::MemberReport;
use crate::walk::{Inputs, Listing, glance};
use crate::workers::{Workers, with_workers};

pub(super) fn run(
    mut settings: Settings,
    jobs: Option<NonZeroUsize>,
    on_open: Option<OnOpen<'_>>,
    mut inputs: Inputs<'_>,
    observe: &mut dyn FnMut(Event<'_>),
) -> Result<()> {
    let is_one_archive = inputs.is_one_archive();
    let outputs = match &settings.task {
        Task::Extract(folder, _) if !is_one_archive => vec![folder.clone()],
        _ => Vec::new(),
    };
    let mut guard = inputs.guard();
    // One archive's members could land on another input, even on one that a list names later.
    if !is_one_archive && settings.task.existing() == Existing::Overwrite {
        (inputs, _, guard) = inputs.with_full_guard(&outputs, &settings.options)?;
    }
    settings.options = settings.options.guarding(&guard);
    let mut context = Context { settings, mirror: None };
    context.mirror = outputs.first().map(|top| context.destination(top)).transpose()?;
    let unmatched = context.settings.selection.unmatched();
    let on_open = RefCell::new(on_open);
    let mut reporter = Reporter { observe, unmatched, first: None };
    let inputs = inputs.files(&outputs, &context.settings.options);
    let inputs = inputs.map(|input| Ok(Candidate::File(input?.into(), None)));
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
        inputs: Box<dyn Iterator<Item = Result<Candidate>> + '_>,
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
                Opened::Disk(disk) => Opened::Disk(disk),
            })
        };
        let mut failed = HashSet::new();
        for finished in self.workers.map(units, work) {
            monitor.check()?;
            let (reports, job, range) = match finished {
                Ok(Opened::Archive(finished)) => finished,
                Ok(Opened::Disk(disk)) => {
                    self.enter(&disk, reporter)?;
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

    /// An archive's units. A disk goes along in their place, to be entered in its turn.
    fn units(self, opened: Result<Opened<Job>>) -> impl Iterator<Item = Result<Opened<WorkUnit>>> {
        let first = opened.map(|opened| match opened {
            Opened::Archive(mut job) => {
                // Nothing shares the archive yet.
                let archive = Arc::get_mut(&mut job.archive);
                if let Some((prepare, archive)) = self.on_open.borrow_mut().as_mut().zip(archive) {
                    prepare(archive);
                }
                let range = self.context.unit(&job, 0);
                Opened::Archive((Arc::new(job), range))
            }
            Opened::Disk(disk) => Opened::Disk(disk),
        });
        iter::successors(Some(first), move |previous| match previous {
            Ok(Opened::Archive((job, done))) if done.end < job.chosen.len() => {
                Some(Ok(Opened::Archive((Arc::clone(job), self.context.unit(job, done.end)))))
            }
            _ => None,
        })
    }

    fn enter(self, entered: &Arc<DiskJob>, reporter: &mut Reporter<'_>) -> Result<()> {
        let (disk, mut uncounted) = (&entered.disk, entered.disk.size);
        if let Some(image) = disk.image() {
            (reporter.observe)(Event::Image { path: &disk.address, image });
        }
        match contained(&disk.address, || disk.inputs()) {
            Ok(inputs) => {
                let inputs = inputs.map(|input| {
                    let input = input?;
                    uncounted = uncounted.saturating_sub(input.node.size());
                    Ok(Candidate::File(input.into(), Some(Arc::clone(entered))))
                });
                self.process(Box::new(inputs), reporter)?;
                disk.scope.options.monitor.advance(uncounted);
            }
            Err(error) => {
                disk.scope.options.monitor.check()?;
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
            match contained(job.archive.path(), || Ok(extraction.make_links(&*job.archive))) {
                Ok(reports) => reporter.members(job, &reports),
                Err(error) => reporter.failed(&error),
            }
        }
        job.archive.options.monitor.advance(job.uncounted);
        for error in job.archive.damage() {
            reporter.failed(&error);
        }
        (reporter.observe)(Event::Closed(&job.archive));
        if self.context.settings.nested {
            self.go_into_members(job, failed, reporter)?;
        }
        if let Some(extraction) = &job.extraction {
            extraction.finish_folders(&*job.archive);
        }
        Ok(())
    }

    /// Works on the members that are archives or disks, but for those that have `failed`.
    fn go_into_members(
        self,
        job: &Arc<Job>,
        failed: &HashSet<usize>,
        reporter: &mut Reporter<'_>,
    ) -> Result<()> {
        let selection = self.context.selection_in(&job.archive);
        let members = Arc::new(Listing::of_archive(&job.archive)?);
        let entries = job.archive.entries().iter().filter(|entry| {
            glance::may_be_container(entry)
                && !failed.contains(&entry.index)
                && !selection.excludes(entry.name())
        });
        let candidates = entries
            .map(|entry| Ok(Candidate::Member(Arc::clone(job), Arc::clone(&members), entry.index)));
        self.process(Box::new(candidates), reporter)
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
