//! Asks for a password on the terminal.

use std::io::{self, IsTerminal, Write};
use std::path::Path;

use crate::text::printable;
use crate::{Archive, Entry, EntryKind, Error, ErrorKind, Selection};

use crate::cli::options::PasswordArgs;
use crate::cli::output::{Console, figures};

pub const ATTEMPTS: usize = 3;

/// Asks only if no password was given and someone is there to answer. It remembers the answers
/// that fitted, and tries them on later archives.
pub struct Prompt<'a> {
    console: &'a Console,
    may_ask: bool,
    known: Vec<String>,
}

impl<'a> Prompt<'a> {
    pub fn new(given: &PasswordArgs, console: &'a Console) -> Self {
        let may_ask = !given.is_given() && console.is_watched() && io::stdin().is_terminal();
        Self { console, may_ask, known: Vec::new() }
    }

    /// Gives `archive` passwords until its chosen members are open, or the user gives up.
    pub fn unlock(&mut self, archive: &mut Archive, selection: &Selection) {
        if !self.may_ask {
            return;
        }
        self.known.iter().for_each(|password| archive.add_password(password.as_str()));
        let selection = selection.among(archive.entries().iter().map(Entry::name));
        for index in 0..archive.entries().len() {
            let entry = &archive.entries()[index];
            if selection.includes(entry.name())
                && is_locked(archive, entry)
                && !self.ask(archive, index)
            {
                return;
            }
        }
    }

    /// `None` if we may not ask, or get no answer.
    pub fn ask_for(&self, entry: &Entry, archive: &Path) -> Option<String> {
        let monitor = self.console.monitor();
        if !self.may_ask || monitor.is_cancelled() {
            return None;
        }
        let question = format!(
            "Password for {} in {} (Enter to skip): ",
            printable(entry.name()),
            figures::path(archive)
        );
        let answer = self.console.suspend(|| {
            // Ctrl-D leaves the cursor after the question.
            let is_ended = |error: &io::Error| error.kind() == io::ErrorKind::UnexpectedEof;
            let answer = rpassword::prompt_password(question);
            if answer.as_ref().is_err_and(is_ended) {
                let _ = writeln!(io::stderr());
            }
            answer
        });
        if answer.as_ref().is_err_and(|error| error.kind() == io::ErrorKind::Interrupted) {
            monitor.cancel();
        }
        let password = answer.ok().filter(|password| !password.is_empty())?;
        self.console.note_password(password.as_bytes());
        Some(password)
    }

    fn ask(&mut self, archive: &mut Archive, index: usize) -> bool {
        for _ in 0..ATTEMPTS {
            let Some(password) = self.ask_for(&archive.entries()[index], archive.path()) else {
                break;
            };
            archive.add_password(password.as_str());
            // One wrong password in 256 passes the header's check, so the content has the last word.
            let tested = archive.test(&archive.entries()[index]);
            let is_refused = |error: Error| {
                matches!(
                    error.kind(),
                    ErrorKind::WrongPassword | ErrorKind::WrongPasswordOrDamage(_)
                )
            };
            if !tested.is_err_and(is_refused) {
                self.known.push(password);
                return true;
            }
            self.console.problem("that password did not open it");
        }
        false
    }
}

fn is_locked(archive: &Archive, entry: &Entry) -> bool {
    let wants_password =
        |error: Error| matches!(error.kind(), ErrorKind::PasswordNeeded | ErrorKind::WrongPassword);
    entry.cipher().is_some()
        && entry.kind() != EntryKind::Folder
        && archive.reader(entry).is_err_and(wants_password)
}
