//! What `list`, `test` and `extract` share: one run over all the archives given, with its messages
//! and its exit code.

mod args;
mod exit_facts;
mod failures;
mod hits;
mod member_names;
mod member_records;
mod methods;
mod passed_over;
mod patterns;
mod summary;

use std::io;
use std::ops::Range;
use std::path::Path;

pub use args::BatchArgs;
use exit_facts::ExitFacts;
pub use failures::Failures;
use hits::Hits;
use member_names::leads_anywhere;
pub use member_records::MemberRecords;
pub use methods::Methods;
pub use passed_over::PassedOver;
use summary::{Detail, Summary};

use crate::cli::exit::{CommandResult, Exit, Failure};
use crate::cli::inputs::Given;
use crate::cli::output::records::Syntax;
use crate::cli::output::{Console, figures};
use crate::cli::password::Prompt;
use crate::collection::{Event, Task};
use crate::image::{Image, Volume};
use crate::storage::address::Address;
use crate::walk::formats;
use crate::{Error, Outcome, ReadOptions, Selection};

/// The archives and members that the arguments stand for.
pub struct Batch<'a> {
    args: &'a BatchArgs,
    console: &'a Console,
    pub given: Given,
    options: ReadOptions,
    selection: Selection,
    /// What a mapfile says was never read of the one image.
    unread: Vec<Range<u64>>,
}

impl<'a> Batch<'a> {
    /// Reads any pipe among the inputs to its end.
    pub fn new(args: &'a BatchArgs, console: &'a Console) -> Result<Self, Failure> {
        // A wrong pattern is told before the wait on a pipe.
        args.select.selection()?;
        let options = args.read.options(console)?;
        let mut given = args.inputs.unexpanded()?;
        let mut names = patterns::resolve(&mut given, &options, console);
        let options = options.guarding(&given.guard().with(&args.map.map));
        names.extend(member_names::take(&mut given, args, &options, console));
        let (selection, unread) =
            (args.select.selection_with(&names)?, args.map.unread(&given, console)?);
        Ok(Self { args, console, given, options, selection, unread })
    }

    /// Runs `task`, prints its errors and notes, and gives each event to `show` for standard output.
    pub fn run(
        &self,
        task: Task,
        mut show: impl FnMut(&Event<'_>) -> io::Result<()>,
    ) -> Result<(Exit, PassedOver), Failure> {
        let Self { args, console, given, selection, .. } = self;
        let mut prompt = Prompt::new(&args.read.password, console);
        let reads_content = !matches!(task, Task::List) || args.reads_content();
        let mut collection =
            args.collection(task, self.options.clone()).selection(selection.clone());
        if reads_content {
            collection = collection.on_open(move |archive| prompt.unlock(archive, selection));
        }
        let inputs = given.inputs()?.with_unread(self.unread.clone());
        let progress = console.progress();
        progress.find_total(given.total_size());

        let (mut facts, mut shown) = (ExitFacts::default(), Ok(()));
        let mut passed_over = PassedOver::default();
        let mut hits = Hits::new(self.search());
        let finished = collection.run(inputs, |event| {
            match event {
                Event::Opened(archive) => progress.set_message(figures::path(archive.path())),
                Event::Image { path, .. } => progress.set_message(figures::path(path)),
                _ => {}
            }
            if shown.is_ok() {
                facts.add(&event);
                passed_over.add(&event);
                shown = hits.pass(&event, |event| show(event).map(|()| announce(event, console)));
                if shown.is_err() {
                    console.monitor().cancel();
                }
                if matches!(event, Event::Failed(error) if self.may_be_a_member(error)) {
                    console.hint(
                        "the first archive has no such member either; \
                         to choose members in all archives, use --only NAME",
                    );
                }
            }
        });
        shown?;
        finished?;
        passed_over.without_hits = hits.left_out();
        let exit = if facts.is_empty() { none_found(given, console) } else { facts.exit() };
        Ok((exit, passed_over))
    }

    /// `test` and `extract`: records, or else a line for each archive, and then the summary.
    pub fn run_and_summarise(&self, task: Task, syntax: Option<Syntax>) -> CommandResult {
        let Self { args, console, .. } = self;
        let mut records =
            syntax.map(|syntax| MemberRecords::new(syntax, &task, args, console)).transpose()?;
        let mut summary = Summary::new(&task, self.detail(), args.hashes(), console);
        let (exit, passed_over) = self.run(task, |event| {
            summary.add(event);
            match &mut records {
                Some(records) => records.write(event),
                None => summary.print_line(event),
            }
        })?;
        summary.print(&passed_over, records.is_none())?;
        passed_over.hint(exit, console);
        Ok(exit)
    }

    /// The selection, if it picks some members out of many archives.
    pub fn search(&self) -> Option<&Selection> {
        Some(&self.selection).filter(|it| !it.is_all() && self.detail() != Detail::OneArchive)
    }

    fn detail(&self) -> Detail {
        let is_image = || self.given.node(&self.options).is_ok_and(|it| formats::is_disk(&it));
        if !self.given.is_one_archive() || self.args.nested {
            Detail::Collection
        } else if self.args.enters_images() && is_image()
            || self.args.all_files && self.given.are_disks
        {
            Detail::OneImage
        } else {
            Detail::OneArchive
        }
    }

    /// Whether `error` is about a missing path that follows an archive, as a member's name would.
    fn may_be_a_member(&self, error: &Error) -> bool {
        let [first, rest @ ..] = &self.given.paths[..] else { return false };
        let is_about =
            |later: &Address| error.path() == Some(&later.path) && !leads_anywhere(later);
        rest.iter().any(is_about) && leads_anywhere(first) && !first.is_folder()
    }
}

/// Says that the inputs held no archive, and gives the exit code for that.
pub fn none_found(given: &Given, console: &Console) -> Exit {
    if given.list.is_some() {
        // One job's share of a list may well be empty.
        console.remark("no archives were found");
        return Exit::Done;
    }
    // An unmounted disk is an empty folder, and must not pass for a sound one.
    console.problem("no archives were found");
    Exit::Nothing
}

fn announce(event: &Event<'_>, console: &Console) {
    match *event {
        Event::Opened(archive) => console.notes(archive.path(), None, archive.notes()),
        Event::Member { archive, entry, report, .. } => {
            console.notes(archive.path(), Some(entry.name()), report.notes());
            if let Some(error) = report.error() {
                console.error(error);
                if let Some(partial) = report.path() {
                    console.remark(format_args!("what decoded is in {}", figures::path(partial)));
                }
            }
        }
        Event::Image { path, image } => announce_image(path, image, console),
        Event::File(report) => {
            console.notes(report.address(), None, report.notes());
            report.errors().for_each(|error| console.error(error));
            if let (Outcome::Failed(_), Some(partial)) = (report.outcome(), report.path()) {
                console.remark(format_args!("what could be read is in {}", figures::path(partial)));
            }
        }
        Event::Failed(error) => console.error(error),
        _ => {}
    }
}

/// Tells what is odd about an image, and what of it is not searched.
pub fn announce_image(path: &Path, image: &Image, console: &Console) {
    console.notes(path, None, image.encoding_note().as_slice());
    let is_unread = |volume: &&Volume| volume.file_system().is_none();
    let unread = image.volumes().iter().filter(is_unread).filter_map(Volume::partition);
    for number in unread {
        let path = figures::path(path);
        console.remark(format_args!(
            "{path}: partition {number} is not searched, as it has no FAT file system"
        ));
    }
    if image.has_hfs_side() {
        let path = figures::path(path);
        console.remark(format_args!(
            "{path}: its HFS side is not searched, and may have files for the Macintosh \
             that the ISO side lacks"
        ));
    }
}
