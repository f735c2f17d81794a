//! The program's two output streams, kept in order with each other and with the progress bar.

use std::cell::{Cell, RefCell};
use std::fmt::Display;
use std::io::{self, BufWriter, IsTerminal, Write};
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use crate::text::printable;
use crate::{Error, ErrorKind, Monitor, Note};
use clap::builder::styling::{AnsiColor, Style};
use indicatif::MultiProgress;

use super::capture::Capture;
use super::hints;
use super::progress::Progress;
use super::windows_console::ConsoleText;
use crate::cli::signals;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Verbosity {
    /// Only problems, without their hints.
    Errors,
    /// Only problems.
    Quiet,
    Normal,
    Verbose,
}

pub struct Console {
    verbosity: Verbosity,
    bars: MultiProgress,
    stdout: RefCell<BufWriter<Stdout>>,
    stop: Arc<AtomicBool>,
    monitor: Monitor,
    latest_hint: RefCell<String>,
    /// The last message that an archive lacks its start.
    latest_lost_start: RefCell<String>,
    has_accented_password: Cell<bool>,
    /// Takes the place of both streams when the command runs inside another program.
    capture: Option<RefCell<Capture>>,
}

impl Console {
    pub fn new(verbosity: Verbosity) -> Self {
        Self::with(verbosity, Arc::default(), None)
    }

    /// A console that touches neither the standard streams nor the signals of the process.
    pub fn captured(stop: Arc<AtomicBool>) -> Self {
        Self::with(Verbosity::Normal, stop, Some(RefCell::default()))
    }

    /// All that a captured console was given to print.
    pub fn into_capture(self) -> Capture {
        self.capture.unwrap_or_default().into_inner()
    }

    fn with(
        verbosity: Verbosity,
        stop: Arc<AtomicBool>,
        capture: Option<RefCell<Capture>>,
    ) -> Self {
        let bars = MultiProgress::new();
        let stdout = Stdout::new(io::stdout().is_terminal().then(|| bars.clone()));
        let monitor = Arc::clone(&stop).into();
        let stdout = BufWriter::with_capacity(64 << 10, stdout).into();
        Self {
            verbosity,
            bars,
            stdout,
            stop,
            monitor,
            latest_hint: RefCell::default(),
            latest_lost_start: RefCell::default(),
            has_accented_password: Cell::default(),
            capture,
        }
    }

    pub fn is_quiet(&self) -> bool {
        self.verbosity <= Verbosity::Quiet
    }

    pub fn is_verbose(&self) -> bool {
        self.verbosity == Verbosity::Verbose
    }

    /// Whether someone sees standard error on a terminal.
    pub fn is_watched(&self) -> bool {
        self.capture.is_none() && io::stderr().is_terminal()
    }

    /// The monitor for all of the command's work.
    pub fn monitor(&self) -> Monitor {
        self.monitor.clone()
    }

    /// For commands that write files: Ctrl-C cancels the monitor, so that unfinished files are
    /// removed. Call this once, before any thread is started, as `progress` does.
    pub fn catch_interrupts(&self) {
        if self.capture.is_none() {
            signals::catch(Arc::clone(&self.stop));
        }
    }

    /// Standard output, buffered.
    pub fn out(&self) -> impl Write + '_ {
        Out(self)
    }

    pub fn flush(&self) -> io::Result<()> {
        self.stdout.borrow_mut().flush()
    }

    /// Tells that no more records follow, so that a later error has none.
    pub fn end_report(&self) {
        self.if_captured(|capture| capture.has_report_ended = true);
    }

    /// Drops what standard output has not taken.
    pub fn discard_output(&self) {
        drop(self.stdout.replace(BufWriter::new(Stdout::new(None))).into_parts());
    }

    /// Shows what has been printed so far, if someone is watching.
    pub fn flush_to_terminal(&self) -> io::Result<()> {
        let is_terminal = self.stdout.borrow().get_ref().bars.is_some();
        if is_terminal { self.flush() } else { Ok(()) }
    }

    /// A bar that follows the monitor's bytes until it is dropped. It shows only on a terminal,
    /// and not when quiet.
    pub fn progress(&self) -> Progress {
        let is_shown = !self.is_quiet() && self.is_watched();
        Progress::new(is_shown.then_some(&self.bars), self.monitor())
    }

    /// Runs `action` with the progress bar out of the way.
    pub fn suspend<T>(&self, action: impl FnOnce() -> T) -> T {
        // A failure of standard output shows again at its next use.
        let _ = self.flush();
        self.bars.suspend(action)
    }

    /// Prints an error, and the next step if there is one and it has not just been given.
    pub fn error(&self, error: &Error) {
        if let (&ErrorKind::StartMissing { bytes }, Some(path)) = (error.kind(), error.path()) {
            // It is the same for every member that is lost, so it is told of the archive, once.
            let message = Error::from(ErrorKind::StartMissing { bytes }).in_file(path).to_string();
            if self.latest_lost_start.replace(message.clone()) == message {
                return;
            }
            self.problem(message);
        } else {
            self.problem(error);
        }
        self.if_captured(|capture| capture.note_error(error));
        if let Some(hint) = hints::for_error(error, self.has_accented_password.get()) {
            self.hint(hint);
        }
    }

    /// Tells of a password that is in use, on which the hint for a wrong one depends.
    pub fn note_password(&self, password: &[u8]) {
        self.has_accented_password.set(self.has_accented_password.get() || !password.is_ascii());
    }

    /// Text from an archive or a file name must have been through `printable`.
    pub fn problem(&self, message: impl Display) {
        self.if_captured(|capture| capture.problems.push(message.to_string()));
        self.labelled(AnsiColor::Red.on_default().bold(), "error", message);
    }

    pub fn hint(&self, hint: impl Display) {
        let hint = hint.to_string();
        if self.verbosity > Verbosity::Errors && *self.latest_hint.borrow() != hint {
            self.labelled(AnsiColor::Cyan.on_default(), "hint", &hint);
            self.latest_hint.replace(hint);
        }
    }

    /// Prints a harmless fact, unless quiet.
    pub fn remark(&self, message: impl Display) {
        if !self.is_quiet() {
            self.labelled(AnsiColor::Yellow.on_default(), "note", message);
        }
    }

    /// Prints the notes on an archive or one of its members: the routine ones only if verbose.
    pub fn notes(&self, archive: &Path, member: Option<&str>, notes: &[Note]) {
        for note in notes.iter().filter(|note| self.is_verbose() || !note.is_routine()) {
            let member = member.map(|name| format!("{}: ", printable(name))).unwrap_or_default();
            let (archive, note) = (super::figures::path(archive), hints::advised(note));
            self.remark(format_args!("{archive}: {member}{note}"));
        }
    }

    /// Prints to standard error as it is, unless quiet.
    pub fn aside(&self, text: impl Display) {
        if !self.is_quiet() {
            self.write_to_stderr(&format!("{text}\n"));
        }
    }

    /// A line of a closing summary. It is an aside if records have standard output.
    pub fn summary_line(&self, line: &str, to_stdout: bool) -> io::Result<()> {
        if to_stdout {
            return writeln!(self.out(), "{line}");
        }
        self.aside(line);
        Ok(())
    }

    fn if_captured(&self, change: impl FnOnce(&mut Capture)) {
        if let Some(capture) = &self.capture {
            change(&mut capture.borrow_mut());
        }
    }

    fn labelled(&self, style: Style, label: &str, message: impl Display) {
        self.write_to_stderr(&format!("{style}{label}:{style:#} {message}\n"));
    }

    fn write_to_stderr(&self, text: &str) {
        if let Some(capture) = &self.capture {
            let message = anstream::adapter::strip_str(text.trim_end()).to_string();
            return capture.borrow_mut().messages.push(message);
        }
        // There is nowhere left to report a failure of standard error.
        let _ = self.suspend(|| anstream::stderr().write_all(text.as_bytes()));
    }
}

struct Out<'a>(&'a Console);

impl Write for Out<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        match &self.0.capture {
            Some(capture) => capture.borrow_mut().report.write(bytes),
            None => self.0.stdout.borrow_mut().write(bytes),
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}

struct Stdout {
    /// The bars to step around, if standard output is a terminal.
    bars: Option<MultiProgress>,
    /// If that terminal is a Windows console.
    text: Option<ConsoleText>,
}

impl Stdout {
    fn new(bars: Option<MultiProgress>) -> Self {
        Self { text: (cfg!(windows) && bars.is_some()).then(ConsoleText::default), bars }
    }

    fn send(&self, bytes: &[u8]) -> io::Result<()> {
        let write = || io::stdout().write_all(bytes).and_then(|()| io::stdout().flush());
        match &self.bars {
            Some(bars) => bars.suspend(write),
            None => write(),
        }
    }
}

impl Write for Stdout {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let text = self.text.as_mut().map(|text| text.push(bytes));
        self.send(text.as_ref().map_or(bytes, String::as_bytes)).map(|()| bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        let rest = self.text.as_mut().map(ConsoleText::rest).filter(|rest| !rest.is_empty());
        rest.map_or(Ok(()), |rest| self.send(rest.as_bytes()))
    }
}
