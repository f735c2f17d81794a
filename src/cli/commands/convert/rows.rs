//! The `jsonl` and `csv` records of `oldzip convert`.

use std::io::{self, Write};
use std::path::Path;

use crate::cli::output::Console;
use crate::cli::output::records::{MEMBER_COLUMNS, Records, Syntax, Value, member_fields};
use crate::convert::Converted;
use crate::write::{Added, WriteNote};
use crate::{Archive, Entry, Error};

const COLUMNS: [&str; 6] =
    ["status", "detail", "path", "new_name", "new_method", "new_compressed_size"];

pub struct Rows<'a>(Records<Box<dyn Write + 'a>>);

impl<'a> Rows<'a> {
    pub fn new(syntax: Syntax, console: &'a Console) -> io::Result<Self> {
        let output: Box<dyn Write> = Box::new(console.out());
        Records::new(syntax, MEMBER_COLUMNS.into_iter().chain(COLUMNS), output).map(Self)
    }

    /// A record for each chosen member, after those for any failure of the archive as a whole.
    pub fn converted(
        &mut self,
        archive: &Archive,
        output: &Path,
        converted: &Converted,
    ) -> io::Result<()> {
        let (input, failures) = (Some(archive.path()), converted.failures());
        let mut of_the_archive = failures.iter().filter(|error| error.member().is_none());
        of_the_archive.try_for_each(|error| self.failure(input, error))?;
        let mut written = converted.members().iter();
        converted.attempts.iter().try_for_each(|attempt| {
            let entry = Some(&archive.entries()[attempt.entry]);
            if let Some(failure) = attempt.failure {
                return self.write(
                    input,
                    entry,
                    "failed",
                    failures[failure].kind().to_string(),
                    None,
                );
            }
            let Some(added) = written.next() else {
                return self.write(
                    input,
                    entry,
                    "skipped",
                    "the archive was not written".into(),
                    None,
                );
            };
            let notes: Vec<_> = added.notes().iter().map(WriteNote::to_string).collect();
            self.write(input, entry, "ok", notes.join(". "), Some((output, added)))
        })
    }

    pub fn failure(&mut self, input: Option<&Path>, error: &Error) -> io::Result<()> {
        self.write(input.or(error.path()), None, "failed", error.reason(), None)
    }

    pub fn skipped(&mut self, input: &Path) -> io::Result<()> {
        self.write(Some(input), None, "skipped", "already there".into(), None)
    }

    fn write(
        &mut self,
        input: Option<&Path>,
        entry: Option<&Entry>,
        status: &str,
        detail: String,
        written: Option<(&Path, &Added)>,
    ) -> io::Result<()> {
        let (output, added) = written.unzip();
        let own = [
            status.into(),
            detail.into(),
            output.into(),
            added.map(Added::name).into(),
            added.map(|added| Value::shown(added.method())).into(),
            added.map(Added::compressed_size).into(),
        ];
        self.0.write(member_fields(input, entry).into_iter().chain(own))
    }
}
