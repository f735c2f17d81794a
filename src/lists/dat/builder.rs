//! Gathers the sets, roms and bad lines that the reader of either syntax comes to.

use std::mem;

use super::rom::Draft;
use super::{Set, Sets};
use crate::error::Result;
use crate::limits::Limit;
use crate::lists::error::{LineError, LineFault};
use crate::read::ReadOptions;

/// Reading stops after this many bad lines, if they are also more than the good ones.
const MOST_BAD_LINES: usize = 1000;
/// In bytes. The folders around a set are repeated in every name, so their length is bounded.
const LONGEST_FOLDER: usize = 1024;
/// In characters.
const FIRST_WORDS: usize = 80;
const NO_BREAK_SPACES: LineFault =
    LineFault::NotDatSyntax("it has no-break spaces, where plain ones belong");

/// A position is an offset into the text.
pub(super) struct Builder<'a> {
    text: &'a str,
    options: &'a ReadOptions,
    sets: Vec<Set>,
    roms: usize,
    /// Where the open set starts, and the length of `folder` there.
    open_set: Option<(usize, usize)>,
    /// The names of the open `dir` entries, each followed by `/`.
    folder: String,
    faults: Vec<(usize, LineFault)>,
}

impl<'a> Builder<'a> {
    pub fn new(text: &'a str, options: &'a ReadOptions) -> Self {
        let (sets, folder, faults) = Default::default();
        Self { text, options, sets, roms: 0, open_set: None, folder, faults }
    }

    /// Whether to read on from `position`.
    ///
    /// # Errors
    /// If there are too many sets or roms, or the work is cancelled.
    pub fn goes_on(&mut self, position: usize) -> Result<bool> {
        self.options.monitor.check()?;
        self.options.limits.check(Limit::Members, self.roms.max(self.sets.len()) as u64)?;
        let is_hopeless = self.faults.len() > self.roms.max(MOST_BAD_LINES);
        if is_hopeless {
            self.fault(position, LineFault::TooManyBadLines);
        }
        Ok(!is_hopeless)
    }

    pub fn fault(&mut self, position: usize, fault: LineFault) {
        self.faults.push((position, fault));
    }

    pub fn bad_syntax(&mut self, position: usize, what: &'static str) {
        self.fault(position, LineFault::NotDatSyntax(what));
    }

    pub fn cut_short(&mut self) {
        self.fault(self.text.len(), LineFault::CutShort);
    }

    pub fn is_in_set(&self) -> bool {
        self.open_set.is_some()
    }

    pub fn open_set(&mut self, position: usize) {
        self.close_set();
        self.open_set = Some((position, self.folder.len()));
        self.sets.push(Set { name: String::new(), parent: None, roms: Vec::new() });
    }

    /// Takes a field of the open set, if it is one that matters.
    pub fn describe_set(&mut self, key: &str, value: &str) {
        let Some(set) = self.sets.last_mut().filter(|_| !value.is_empty()) else { return };
        let is = |name: &str| key.eq_ignore_ascii_case(name);
        if is("name") && set.name.is_empty() {
            set.name = [&self.folder, value].concat();
        } else if is("romof") || (is("cloneof") && set.parent.is_none()) {
            set.parent = Some(value.into());
        }
    }

    /// A set with no name keeps its roms, which their content can still find.
    pub fn close_set(&mut self) {
        let Some(((position, _), set)) = self.open_set.take().zip(self.sets.last_mut()) else {
            return;
        };
        set.roms.shrink_to_fit();
        if set.name.is_empty() {
            let number = self.sets.len();
            self.sets[number - 1].name = format!("unnamed set {number}");
            self.fault(position, LineFault::BadDatValue("a set has no name"));
        }
    }

    /// What `leave_folders` takes to come back here.
    pub fn folder_mark(&self) -> usize {
        self.folder.len()
    }

    pub fn enter_folder(&mut self, position: usize, name: &str) {
        match self.folder.len() + name.len() < LONGEST_FOLDER {
            true => self.folder.extend([name, "/"]),
            false => self.fault(position, LineFault::TooLong),
        }
    }

    pub fn leave_folders(&mut self, mark: usize) {
        self.folder.truncate(mark);
    }

    pub fn add_rom(&mut self, position: usize, draft: Draft) {
        match (draft.finish(), self.open_set.zip(self.sets.last_mut())) {
            (Err(fault), _) => self.fault(position, fault),
            (Ok(_), None) => self.bad_syntax(position, "a file is outside any set"),
            (Ok(mut rom), Some(((_, outside), set))) => {
                if let Some(folder) = self.folder.get(outside..).filter(|it| !it.is_empty()) {
                    rom.name = [folder, &rom.name].concat().into();
                }
                set.roms.push(rom);
                self.roms += 1;
            }
        }
    }

    pub fn finish(mut self) -> Sets {
        self.close_set();
        let bytes = self.text.as_bytes();
        // Zeros may stand where lines were lost, even in a place that is not read.
        let runs = memchr::memchr_iter(0, bytes).filter(|at| *at == 0 || bytes[at - 1] != 0);
        self.faults.extend(runs.take(MOST_BAD_LINES).map(|at| (at, LineFault::NotText)));
        self.faults.sort_by_key(|(position, _)| *position);
        let (mut counted, mut line) = (0, 1);
        let numbered = self.faults.into_iter().map(|(position, fault)| {
            let passed = mem::replace(&mut counted, position)..position;
            line += passed.filter(|at| ends_a_line(bytes, *at)).count() as u64;
            let is_explained = !fault.ends_the_list() && has_no_break_space(self.text, position);
            LineError { line, fault: if is_explained { NO_BREAK_SPACES } else { fault } }
        });
        let mut bad_lines: Vec<_> = numbered.collect();
        bad_lines.dedup_by(|next, first| next.line == first.line && !next.fault.ends_the_list());
        Sets { sets: self.sets, bad_lines, is_encoding_guessed: false }
    }
}

/// A line that was copied from a web page may look right, and have these between its first words.
fn has_no_break_space(text: &str, position: usize) -> bool {
    let start = text.get(position..).unwrap_or_default().chars().take(FIRST_WORDS);
    start.take_while(|it| !matches!(it, '\r' | '\n' | '"')).any(|it| it == '\u{a0}')
}

fn ends_a_line(bytes: &[u8], at: usize) -> bool {
    bytes[at] == b'\n' || (bytes[at] == b'\r' && bytes.get(at + 1) != Some(&b'\n'))
}
