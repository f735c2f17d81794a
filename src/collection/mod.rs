//! Lists, tests or extracts any number of archives on all cores, and reports in a fixed order.
//!
//! Folders are searched by content, whatever the files are called. One bad archive stops nothing,
//! even if it sets off a panic. Neither memory nor the number of open files grows with the collection.
//!
//! | Noun | Meaning |
//! |---|---|
//! | Input | A file, a set of disks or a member that may be an archive |
//! | Mirror tree | Output folders that have the shape of the inputs' folders |
//! | Job | The work on one open archive |
//! | Loose file | A file that is no member of an archive, and so has no CRC |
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

mod file_report;
mod job;
mod loose;
mod opening;
mod reporter;
mod run;
mod task;

use std::fmt;
use std::num::NonZeroUsize;

pub use crate::read::digest::Digest;
pub use crate::walk::{FileFormat, Inputs};
pub use file_report::FileReport;
pub use task::{Event, Task};

use crate::error::Result;
use crate::read::digest::NewDigest;
use crate::read::{Archive, ReadOptions, Selection};
use task::{OnOpen, Settings};

/// A task, and how to go about it.
pub struct Collection<'a> {
    settings: Settings,
    jobs: Option<NonZeroUsize>,
    on_open: Option<OnOpen<'a>>,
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
                images: false,
                all_files: false,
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
    ///
    /// Without this, an image is passed over, and one that is given by name is a failure.
    #[must_use]
    pub fn images(mut self, images: bool) -> Self {
        self.settings.images = images;
        self
    }

    /// Goes into [`images`](Self::images), and gives an [`Event::File`] for every input and for every
    /// file on an image, whatever it is.
    ///
    /// An extraction puts `LETTER.TXT` on `disk.img` at `disk.img.d/LETTER.TXT`, and an archive both
    /// as `GAME.ZIP` and into `GAME.ZIP.d`. The selection, the limits and the extraction's options
    /// hold for those files as for members. One that lies on a bad sector or is broken fails, and
    /// what there is of it is kept as `NAME.partial`.
    #[must_use]
    pub fn all_files(mut self, all_files: bool) -> Self {
        self.settings.all_files = all_files;
        self
    }

    /// Hashes each member's content with a digest from `new_digest`. A listing then decodes too.
    #[must_use]
    pub fn digest(mut self, new_digest: fn() -> Box<dyn Digest>) -> Self {
        self.settings.digest = Some(NewDigest::Callers(new_digest));
        self
    }

    /// Like `digest`, with our own hashes. There may be none.
    #[cfg(feature = "cli")]
    pub(crate) fn hashes(mut self, algorithms: crate::hash::Algorithms) -> Self {
        self.settings.digest = NewDigest::of(algorithms);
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
        run::run(self.settings, self.jobs, self.on_open, inputs, &mut observe)
    }
}

impl fmt::Debug for Collection<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Collection").field("settings", &self.settings).finish_non_exhaustive()
    }
}
