//! Writes a match under its true name, size and date.

use std::io::{self, Read, Write};

use super::evidence::Hit;
use super::fingerprint::Summer;
use super::loose::Loose;
use super::member::Member;
use super::report::Copied;
use crate::error::{Error, ErrorKind, Result};
use crate::extract::destination::Destination;
use crate::extract::metadata::Metadata;
use crate::extract::names::Planned;
use crate::format::date::DosDateTime;
use crate::monitor::Monitor;
use crate::report::Outcome;

const CHUNK: u64 = 256 << 10;

pub(super) fn copy(
    (member, planned): (&Member, &Planned),
    (file, hit): (&Loose, Hit),
    destination: &Destination,
    monitor: &Monitor,
) -> Copied {
    let mut content = |output: &mut dyn Write| {
        copy_checked(file, hit, output, monitor).map_err(|error| error.in_file(file.path()))
    };
    match destination.put_file(&planned.path, metadata(member, file), &mut content) {
        Ok(placed) => {
            let notes = placed.notes(planned.rename).collect();
            Copied { outcome: placed.outcome, path: Some(placed.path), notes }
        }
        Err(error) => {
            let outcome = Outcome::Failed(error.in_member(member.name()));
            Copied { outcome, path: None, notes: Vec::new() }
        }
    }
}

/// Without a date in the reference, the file's own is the best there is. A link's copy is a plain
/// file that holds its target, and must not get a link's open permissions.
fn metadata(member: &Member, file: &Loose) -> Metadata {
    match member.entry().filter(|_| !member.is_link()) {
        Some(entry) => entry.into(),
        None => {
            let modified =
                member.modified().map(DosDateTime::to_system_time).or_else(|| file.modified());
            Metadata { modified, ..Metadata::default() }
        }
    }
}

/// The file may have changed, or a failing disk may give other bytes this time.
fn copy_checked(file: &Loose, hit: Hit, output: &mut dyn Write, monitor: &Monitor) -> Result<()> {
    let mut input = file.node.reader()?.take(hit.length);
    let mut summer = Summer::new(hit.content.algorithms());
    let mut chunk = Vec::with_capacity(hit.length.min(CHUNK) as usize);
    while input.by_ref().take(CHUNK).read_to_end(&mut chunk)? > 0 {
        monitor.check()?;
        summer.update(&chunk);
        output.write_all(&chunk).map_err(Error::output)?;
        monitor.advance(chunk.len() as u64);
        chunk.clear();
    }
    if input.limit() > 0 || !hit.content.fits(&summer.fingerprint()) {
        return Err(ErrorKind::Read(io::Error::other("it has changed since it was checked")).into());
    }
    Ok(())
}
