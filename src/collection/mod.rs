//! Lists, tests or extracts any number of archives on all cores, and reports in a fixed order.
//!
//! Folders are searched by content, whatever the files are called. One bad archive stops nothing,
//! and neither memory nor the number of open files grows with the collection.
//!
//! | Noun | Meaning |
//! |---|---|
//! | Input | A file, a set of disks or a member that may be an archive |
//! | Mirror tree | Output folders that have the shape of the inputs' folders |
//! | Job | The work on one open archive |
//! | Work unit | Some members of a job, which one thread works on |
//!
//! ```
//! use oldzip::collection::{Collection, Event, Inputs, Task};
//!
//! let mut sound = 0;
//! Collection::new(Task::Test).run(Inputs::paths(["fixtures"]), |event| match event {
//!     Event::Member { report, .. } if report.error().is_none() => sound += 1,
//!     Event::Failed(error) => eprintln!("{error}"),
//!     _ => {}
//! })?;
//! assert!(sound > 0);
//! # Ok::<(), oldzip::Error>(())
//! ```

pub(crate) mod archives;
pub(crate) mod images;
pub(crate) mod inputs;
mod job;
pub(crate) mod location;
mod nested;
mod opening;
pub(crate) mod replay;
mod run;
pub(crate) mod walk;
pub(crate) mod zip_names;

use std::fmt;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

pub use crate::read::digest::Digest;
use images::Images;
pub use inputs::Inputs;

use crate::error::{Error, Result};
use crate::extract::ExtractOptions;
use crate::format::entry::Entry;
use crate::image::Image;
use crate::read::digest::NewDigest;
use crate::read::{Archive, ReadOptions, Selection};
use crate::report::MemberReport;

/// What to do with each member.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Task {
    /// Only name it.
    List,
    /// Decode it and check it.
    Test,
    /// Put it below this folder. One archive given by itself goes straight there. Otherwise
    /// `GAMES/CHESS.ZIP` goes into `GAMES/CHESS.ZIP.d`, and so does a nested archive.
    Extract(PathBuf, ExtractOptions),
}

/// One step of a run. Each `Opened` is followed by that archive's other events and its `Closed`,
/// and then come the archives nested in it.
#[derive(Debug)]
#[non_exhaustive]
pub enum Event<'a> {
    /// Work on an archive starts.
    Opened(&'a Archive),
    /// A member is done with. Members come in the directory's order, except that extracted links
    /// come last.
    #[non_exhaustive]
    Member {
        /// Its archive.
        archive: &'a Archive,
        /// Its description.
        entry: &'a Entry,
        /// What became of it.
        report: &'a MemberReport,
    },
    /// Work on an archive is over.
    Closed(&'a Archive),
    /// Work on a disk image starts, in a run that treats [`images`](Collection::images) as folders.
    /// The archives on it follow.
    #[non_exhaustive]
    Image {
        /// What reports call it.
        path: &'a Path,
        /// Its description.
        image: &'a Image,
    },
    /// An archive could not be opened or lacks members, a folder or a file on an image could not be read, or a pattern
    /// matched nothing.
    Failed(&'a Error),
}

type OnOpen<'a> = Box<dyn FnMut(&mut Archive) + 'a>;

/// A task, and how to go about it.
pub struct Collection<'a> {
    settings: Settings,
    jobs: Option<NonZeroUsize>,
    on_open: Option<OnOpen<'a>>,
}

/// The part of a `Collection` that its threads share.
#[derive(Debug)]
struct Settings {
    task: Task,
    options: ReadOptions,
    selection: Selection,
    nested: bool,
    images: Images,
    digest: Option<NewDigest>,
}

impl<'a> Collection<'a> {
    /// `task` on every member, with the default [`ReadOptions`].
    pub fn new(task: Task) -> Self {
        let (options, selection) = (ReadOptions::new(), Selection::all());
        Self {
            settings: Settings {
                task,
                options,
                selection,
                nested: false,
                images: Images::Ignored,
                digest: None,
            },
            jobs: None,
            on_open: None,
        }
    }

    /// Sets how archives are opened and read. Their monitor counts the bytes of all input files.
    #[must_use]
    pub fn read_options(mut self, options: ReadOptions) -> Self {
        self.settings.options = options;
        self
    }

    /// Sets which members to work on, in every archive.
    #[must_use]
    pub fn selection(mut self, selection: Selection) -> Self {
        self.settings.selection = selection;
        self
    }

    /// Also goes into members that are archives, unless they are excluded, down to
    /// [`Limit::Depth`]. The path of such an archive is `OUTER.ZIP!INNER.ZIP`.
    ///
    /// [`Limit::Depth`]: crate::Limit::Depth
    #[must_use]
    pub fn nested(mut self, nested: bool) -> Self {
        self.settings.nested = nested;
        self
    }

    /// Treats a floppy, hard-disk or CD [image](crate::image) as a folder, whether it is given, is
    /// found in a folder or on another image, or is a member in a [`nested`](Self::nested) run.
    ///
    /// `GAMES/A.ZIP` on `cd.iso` has the path `cd.iso!GAMES/A.ZIP`, and is extracted into
    /// `cd.iso.d/GAMES/A.ZIP.d`. All on one image shares one set of limits, as nested archives do,
    /// and its files count as members.
    #[must_use]
    pub fn images(self, images: bool) -> Self {
        self.treating_images(Images::new(images))
    }

    #[must_use]
    pub(crate) fn treating_images(mut self, images: Images) -> Self {
        self.settings.images = images;
        self
    }

    /// Hashes each member's content with a digest from `new_digest`. A listing then decodes too.
    #[must_use]
    pub fn digest(mut self, new_digest: fn() -> Box<dyn Digest>) -> Self {
        self.settings.digest = Some(new_digest);
        self
    }

    /// Sets the number of threads, which is otherwise that of the cores.
    #[must_use]
    pub fn jobs(mut self, jobs: NonZeroUsize) -> Self {
        self.jobs = Some(jobs);
        self
    }

    /// Calls `prepare` on the calling thread for each archive, before any member of it is read:
    /// the place to ask for a password.
    #[must_use]
    pub fn on_open(mut self, prepare: impl FnMut(&mut Archive) + 'a) -> Self {
        self.on_open = Some(Box::new(prepare));
        self
    }

    /// Does the task, and calls `observe` on the calling thread for each event.
    ///
    /// # Errors
    /// If the run is cancelled through its [`Monitor`](crate::Monitor), or the folder for several
    /// archives cannot be created. Every other failure is an event.
    pub fn run(self, inputs: Inputs<'_>, mut observe: impl FnMut(Event<'_>)) -> Result<()> {
        run::run(self, inputs, &mut observe)
    }
}

impl fmt::Debug for Collection<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Collection").field("settings", &self.settings).finish_non_exhaustive()
    }
}
