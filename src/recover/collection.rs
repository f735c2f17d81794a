//! Recovers any number of files on all cores, and reports in the order of the inputs.
//!
//! Threads search the files, the calling thread asks for passwords and gives out names, and
//! threads write. Each stage runs only a bounded number of files ahead of the next.

use std::fmt;
use std::path::{Path, PathBuf};

use super::{Member, Problem, RecoverOptions, Recovery};
use crate::cipher::Password;
use crate::error::{Error, ErrorKind, Result};
use crate::extract::Existing;
use crate::extract::destination::Destination;
use crate::extract::metadata::Metadata;
use crate::foreign::ForeignFormat;
use crate::format::entry::Entry;
use crate::format::safe_path::SafePath;
use crate::panics::contained;
use crate::report::{MemberReport, Outcome};
use crate::walk::{InputFile, Inputs, Node, ZipNames, formats};
use crate::workers::with_workers;

type AskForPassword<'a> = Box<dyn FnMut(&Path, &Entry) -> Option<Password> + 'a>;

/// The recovery of many files, or of folders of them.
///
/// Every file in a folder is scanned, so damaged archives and disk images are found whatever they
/// are called. Each has the whole [budget](RecoverOptions::budget), and all serve as each other's
/// [copies](RecoverOptions::with).
///
/// ```
/// use oldzip::collection::Inputs;
/// use oldzip::recover::{Collection, Event, RecoverOptions};
///
/// let mut whole = 0;
/// Collection::new(RecoverOptions::new()).run(Inputs::paths(["fixtures/golden"]), |event| {
///     match event {
///         Event::Recovered { recovery, .. } if recovery.is_complete() => whole += 1,
///         Event::Failed(error) => eprintln!("{error}"),
///         _ => {}
///     }
/// })?;
/// assert!(whole > 0);
/// # Ok::<(), oldzip::Error>(())
/// ```
pub struct Collection<'a> {
    options: RecoverOptions,
    extract_to: Option<PathBuf>,
    rebuild_in: Option<PathBuf>,
    existing: Existing,
    ask: Option<AskForPassword<'a>>,
}

/// What became of one file of a [`Collection`].
#[derive(Debug)]
#[non_exhaustive]
pub enum Event<'a> {
    /// It holds members, and what was asked for has been written.
    #[non_exhaustive]
    Recovered {
        /// The file.
        path: &'a Path,
        /// What was found in it.
        recovery: &'a Recovery,
        /// As from [`Recovery::extract`], or empty if nothing is extracted.
        written: &'a [MemberReport],
        /// The archive that was rebuilt from it or was there already, or why there is none.
        /// `None` if none was asked for, no member is sound, or a file was skipped.
        rebuilt: Option<Result<&'a Path, &'a Error>>,
    },
    /// It could not be read, should be an archive but holds no member, or got no folder.
    Failed(&'a Error),
    /// It is another archiver's, and was not searched. The error's kind is
    /// [`ForeignFormat`](ErrorKind::ForeignFormat).
    PassedOver(&'a Error),
    /// It is no input but a [copy that could not be read](RecoverOptions::unreadable_copies). These
    /// events come last.
    UnreadableCopy(&'a Error),
}

impl<'a> Collection<'a> {
    /// Searches each file with `options`, whose monitor counts the bytes of all, and writes nothing.
    pub fn new(options: RecoverOptions) -> Self {
        Self { options, extract_to: None, rebuild_in: None, existing: Existing::Keep, ask: None }
    }

    /// Puts what is recovered into a tree that mirrors the inputs: `GAMES/CHESS.ZIP` goes into
    /// `GAMES/CHESS.ZIP.d` below `folder`.
    #[must_use]
    pub fn extract(self, folder: impl Into<PathBuf>) -> Self {
        Self { extract_to: Some(folder.into()), ..self }
    }

    /// Writes a [rebuilt](Recovery::rebuild) archive of each file, damaged or not, into a tree
    /// below `folder` that mirrors the inputs. `.zip` is added to a name that does not end so.
    #[must_use]
    pub fn rebuild(self, folder: impl Into<PathBuf>) -> Self {
        Self { rebuild_in: Some(folder.into()), ..self }
    }

    /// Sets what happens to files that are in the way. They are kept unless this says otherwise.
    #[must_use]
    pub fn existing(self, existing: Existing) -> Self {
        Self { existing, ..self }
    }

    /// Calls `ask` on the calling thread, with a file and one of its members that no password
    /// opens, until all are open or it gives `None`. Its answers are tried on later files too.
    #[must_use]
    pub fn on_locked(self, ask: impl FnMut(&Path, &Entry) -> Option<Password> + 'a) -> Self {
        Self { ask: Some(Box::new(ask)), ..self }
    }

    /// Does the work, and calls `observe` on the calling thread for each file that is, or should
    /// be, an archive of any format.
    ///
    /// # Errors
    /// If the run is cancelled through its [`Monitor`](crate::Monitor), a copy is not there, or an
    /// output folder cannot be created. Every other failure is an event.
    pub fn run(self, inputs: Inputs<'_>, mut observe: impl FnMut(Event<'_>)) -> Result<()> {
        let Self { mut options, extract_to, rebuild_in, existing, ask } = self;
        options.copies.check(&options.read_options)?;
        let outputs = Vec::from_iter(extract_to.iter().chain(&rebuild_in).cloned());
        let (inputs, replay, guard) = inputs.with_full_guard(&outputs, &options.read_options)?;
        options.read_options = options.read_options.guarding(&guard);
        let [files, archives] = [extract_to, rebuild_in]
            .map(|top| top.map(|top| Destination::create(&top, existing, options.guard())));
        let trees = &Trees { files: files.transpose()?, archives: archives.transpose()? };
        let options = &options.with_collection(replay).not_searching(outputs.clone());
        let monitor = &options.read_options.monitor;
        let (mut keyring, mut names) = (Keyring { ask, answers: Vec::new() }, ZipNames::default());
        with_workers(options.jobs, |workers| {
            let files = inputs.files(&outputs, &options.read_options);
            let files = files.take_while(|_| !monitor.is_cancelled());
            let searched = workers.map(files, |input| options.search_input(input?));
            let found = searched.filter_map(Result::transpose).map(|found| {
                let (input, recovery) = found?;
                let recovery = keyring.unlock(&input.node, recovery, options)?;
                let has_archive = trees.archives.is_some() && recovery.can_be_rebuilt();
                Ok(Found { zip_name: has_archive.then(|| names.give(&input)), input, recovery })
            });
            for written in workers.map(found, |found: Result<Found, Left>| Ok(trees.write(found?)?))
            {
                monitor.check()?;
                observe(match &written {
                    Ok(written) => written.event(),
                    Err(Left::PassedOver(error)) => Event::PassedOver(error),
                    Err(Left::Failed(error)) => Event::Failed(error),
                });
            }
            for error in options.unreadable_copies() {
                observe(Event::UnreadableCopy(&error));
            }
            monitor.check()
        })
    }
}

impl fmt::Debug for Collection<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Collection").field("options", &self.options).finish_non_exhaustive()
    }
}

/// Why nothing was recovered from a file.
enum Left {
    Failed(Error),
    PassedOver(Error),
}

impl From<Error> for Left {
    fn from(error: Error) -> Self {
        Self::Failed(error)
    }
}

impl RecoverOptions {
    /// `None` for a file that is no archive of its own, and need not be one.
    fn search_input(&self, input: InputFile) -> Result<Option<(InputFile, Recovery)>, Left> {
        let recovery = contained(input.address(), || {
            if input.is_part_of_set() {
                return Ok(None);
            }
            // A ZIP that another archiver has stored is that archiver's to get out.
            if let Some(format) =
                formats::foreign(&input.node).filter(|_| !input.should_be_archive())
            {
                self.read_options.monitor.advance(input.node.size());
                return Err(Error::from(ErrorKind::ForeignFormat(format)).in_file(input.address()));
            }
            self.open_node(&input.node).map(Some)
        });
        let error = match recovery {
            Err(error) if !input.should_be_archive() => error,
            recovery => return Ok(recovery?.map(|recovery| (input, recovery))),
        };
        match error.kind() {
            ErrorKind::NotZip | ErrorKind::ForeignFormat(ForeignFormat::AppleDouble) => Ok(None),
            ErrorKind::ForeignFormat(_) => Err(Left::PassedOver(error)),
            _ => Err(Left::Failed(error)),
        }
    }
}

impl Recovery {
    /// Whether an archive of its sound members would be worth having.
    pub(crate) fn can_be_rebuilt(&self) -> bool {
        self.is_complete() || self.members().any(|member| member.condition().is_sound())
    }

    /// The first member that no password opens.
    pub(crate) fn locked(&self) -> Option<&Entry> {
        let is_locked = |member: &&Member| {
            let Some(Problem::Failed(error)) = member.problem() else { return false };
            matches!(error.kind(), ErrorKind::PasswordNeeded | ErrorKind::WrongPassword)
        };
        self.members().find(is_locked).map(Member::entry)
    }
}

struct Keyring<'a> {
    ask: Option<AskForPassword<'a>>,
    answers: Vec<Password>,
}

impl Keyring<'_> {
    fn unlock(
        &mut self,
        file: &Node,
        mut recovery: Recovery,
        options: &RecoverOptions,
    ) -> Result<Recovery> {
        let mut tried = 0;
        while let Some((entry, ask)) = recovery.locked().zip(self.ask.as_mut()) {
            if tried == self.answers.len() {
                let Some(answer) = ask(file.address(), entry) else { break };
                self.answers.push(answer);
            }
            tried = self.answers.len();
            let mut options = options.uncounted();
            options.read_options.passwords.extend(self.answers.iter().cloned());
            recovery = contained(file.address(), || options.open_node(file))?;
        }
        Ok(recovery)
    }
}

struct Found {
    input: InputFile,
    recovery: Recovery,
    /// Its place among the rebuilt archives, if it gets one.
    zip_name: Option<SafePath>,
}

struct Written {
    found: Found,
    reports: Vec<MemberReport>,
    rebuilt: Option<Result<PathBuf>>,
}

impl Written {
    fn event(&self) -> Event<'_> {
        Event::Recovered {
            path: self.found.input.address(),
            recovery: &self.found.recovery,
            written: &self.reports,
            rebuilt: self.rebuilt.as_ref().map(|rebuilt| rebuilt.as_deref()),
        }
    }
}

/// The tops of the mirror trees.
struct Trees {
    files: Option<Destination>,
    archives: Option<Destination>,
}

impl Trees {
    fn write(&self, found: Found) -> Result<Written> {
        let Found { input, recovery, zip_name } = &found;
        let extract = |tree: &Destination| recovery.extract_into(tree.subfolder(&input.folder())?);
        let rebuild = |(tree, name): (&Destination, _)| {
            let content =
                &mut |output: &mut dyn std::io::Write| recovery.rebuild_to(output).map(drop);
            let tree = tree.reopened().guarding(&recovery.options.guard);
            let placed = tree.put_file(name, Metadata::default(), content)?;
            Ok((!matches!(placed.outcome, Outcome::Skipped)).then_some(placed.path))
        };
        let in_input = |error: Error| error.in_file(input.address());
        let reports = contained(input.address(), || self.files.as_ref().map(extract).transpose())
            .map_err(in_input)?;
        let rebuilt = self.archives.as_ref().zip(zip_name.as_ref());
        let rebuilt = rebuilt.map(|place| contained(input.address(), || rebuild(place)));
        let rebuilt = rebuilt.and_then(|rebuilt| rebuilt.map_err(in_input).transpose());
        Ok(Written { found, reports: reports.unwrap_or_default(), rebuilt })
    }
}
