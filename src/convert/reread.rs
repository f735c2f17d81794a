//! Reads a new archive back from disk, before it is put in place.

use std::fs::File;
use std::io;

use super::ConvertOptions;
use crate::workers::with_workers;

use crate::error::{Error, ErrorKind, Result};
use crate::format::entry::Entry;
use crate::limits::Limit;
use crate::monitor::Monitor;
use crate::read::ReadOptions;
use crate::write::Added;

/// Checks that the archive in `file` lists exactly `members`, and that each decodes to its CRC.
pub(super) fn reread(
    file: File,
    members: &[Added],
    convert: &ConvertOptions,
    monitor: Monitor,
) -> Result<()> {
    let mut options = ReadOptions::new()
        .limit(Limit::Output, u64::MAX)
        .limit(Limit::Members, u64::MAX)
        .monitor(monitor);
    options.passwords.extend(convert.write.password.clone());

    let check = || {
        let archive = options.open_file(file)?;
        let entries = archive.entries();
        let is_listed = |(entry, added): (&Entry, &Added)| {
            entry.raw_name() == added.name().as_bytes() && entry.sums == added.sums
        };
        if entries.len() != members.len() || !entries.iter().zip(members).all(is_listed) {
            return Err(ErrorKind::NoDirectory.into());
        }
        let test = |entry| archive.test(entry).map(drop);
        with_workers(convert.jobs, |workers| workers.map(entries.iter(), test).collect())
    };
    check().map_err(|error: Error| match error.kind() {
        ErrorKind::Cancelled => error,
        _ => Error::output(io::Error::other(format!("the result did not read back: {error}"))),
    })
}

#[cfg(test)]
mod tests {
    use std::fs;
    use std::io::Cursor;

    use super::*;
    use crate::write::{NewMember, Writer};

    #[test]
    fn a_result_that_is_not_what_was_written_is_refused() {
        let options = ConvertOptions::default();
        let mut writer = Writer::new(Vec::new(), options.write.clone());
        let members = [writer.add(&NewMember::file("A"), Cursor::new("abc")).unwrap()];
        let mut bytes = writer.finish().unwrap();

        let file = tempfile::NamedTempFile::new().unwrap();

        fs::write(&file, &bytes).unwrap();
        reread(file.reopen().unwrap(), &members, &options, Monitor::new()).unwrap();
        assert!(reread(file.reopen().unwrap(), &[], &options, Monitor::new()).is_err());
        bytes[32] ^= 1;
        fs::write(&file, &bytes).unwrap();
        let error = reread(file.reopen().unwrap(), &members, &options, Monitor::new()).unwrap_err();
        assert!(error.to_string().contains("did not read back: A: bad CRC"), "{error}");
    }
}
