//! All that `info` tells of one archive, whether as a page or as a record.

use std::io::{self, Read};

use crate::collection::Digest;
use crate::format::platform::{MacBinary, RiscOsType};
use crate::format::safe_path::Platform;
use crate::format::unique_paths::{self, LetterCase};
use crate::read::Conversion;
use crate::read::digest::NewDigest;
use crate::text::figures::counted;
use crate::text::{Encoding, printable, without_dos_marks};
use crate::walk::Node;
use crate::{
    Archive, DosDateTime, Entry, EntryKind, Error, ErrorKind, MemberReport, Outcome, ReadOptions,
};

use crate::cli::commands::cat::COMMENT_ON_BAD_SECTOR;
use crate::cli::hashes::Hashes;
use crate::cli::output::hints;

/// The member in which an upload to a bulletin board describes itself.
const DESCRIPTION: &str = "FILE_ID.DIZ";
/// By convention it has ten lines of 45 characters, but some are whole screens of ANSI art.
const LONGEST_DESCRIPTION: u64 = 64 << 10;

/// What decoding an archive's members has shown.
#[derive(Default)]
pub struct Findings {
    /// The size of all members: as it checked out, or else as stated.
    pub content_size: u64,
    /// The members that failed, and the signs that others are missing.
    pub failures: Vec<String>,
    /// The members that neither checked out nor failed.
    pub unchecked: u64,
    /// What a Macintosh or RISC OS knows of a member, and an extracted file does not show.
    pub of_other_systems: Vec<String>,
    locked: u64,
    oddities: Vec<String>,
    /// The position of the description that lies in the fewest folders, among those that checked out.
    description: Option<(usize, usize)>,
}

impl Findings {
    /// Gives the member's error if that is a failure. The report's digest is from `new_head`.
    pub fn add_member<'a>(
        &mut self,
        archive: &Archive,
        entry: &Entry,
        report: &'a MemberReport,
    ) -> Option<&'a Error> {
        let name = printable(entry.name());
        self.content_size = self.content_size.saturating_add(report.size());
        self.oddities.extend(report.notes().iter().map(|note| format!("{name}: {note}")));
        let platform = describe_platform(archive, entry, report.digest().unwrap_or_default());
        self.of_other_systems.extend(platform.map(|facts| format!("{name}: {facts}")));
        let error = match report.outcome() {
            Outcome::Failed(error) => error,
            Outcome::Done => {
                self.description = self.description.into_iter().chain(as_description(entry)).min();
                return None;
            }
            _ => {
                self.unchecked += 1;
                return None;
            }
        };
        match error.kind() {
            ErrorKind::PasswordNeeded => self.locked += 1,
            // These are facts about the archive, and its description is complete without.
            ErrorKind::UnsupportedMethod(_)
            | ErrorKind::UnsupportedCipher(_)
            | ErrorKind::MissingDisk { .. } => {
                self.oddities.push(format!("{name}: {}", error.kind()));
            }
            kind => {
                self.failures.push(format!("{name}: {kind}"));
                return Some(error);
            }
        }
        self.unchecked += 1;
        None
    }

    pub fn add_failure(&mut self, error: &Error) {
        self.failures.push(error.kind().to_string());
    }
}

pub struct Description<'a> {
    pub archive: &'a Archive,
    pub findings: Findings,
    /// Phrases that are safe to print.
    pub oddities: Vec<String>,
    /// The text of its FILE_ID.DIZ.
    pub text: Option<String>,
    pub hashes: Hashes,
    /// That of the archive's file.
    pub digest: Option<Vec<u8>>,
}

impl<'a> Description<'a> {
    pub fn new(archive: &'a Archive, mut findings: Findings, hashes: Hashes) -> Self {
        let mut oddities = Vec::from_iter(archive.notes().iter().map(hints::advised));
        oddities.extend(archive.is_comment_on_bad_sector().then(|| COMMENT_ON_BAD_SECTOR.into()));
        oddities.extend(unusable_names(archive));
        oddities.append(&mut findings.oddities);
        if findings.locked > 0 {
            let locked = counted(findings.locked, "member");
            oddities.push(format!("{locked} not checked, for want of a password"));
        }
        let mut or_tell =
            |lacking: &str, cause: String| oddities.push(format!("{lacking}: {cause}"));
        let entry = findings.description.map(|(_, position)| &archive.entries()[position]);
        let text = entry.map(|entry| text_of(archive, entry));
        let text = text.and_then(|text| text.map_err(|it| or_tell("no description", it)).ok());
        let digest = NewDigest::of(hashes.0).map(|new| digest_of_archive(archive, new));
        let digest = digest.and_then(|it| it.map_err(|cause| or_tell("no hash", cause)).ok());
        Self { archive, findings, oddities, text, hashes, digest }
    }

    /// The earliest and the latest of the members' dates that the calendar has.
    pub fn dates(&self) -> Option<(DosDateTime, DosDateTime)> {
        let dates = self.archive.entries().iter().map(Entry::modified).filter(|it| it.is_valid());
        dates.clone().min().zip(dates.max())
    }
}

/// The depth and the position of `entry`, if it has the name of a description.
fn as_description(entry: &Entry) -> Option<(usize, usize)> {
    let mut parts = entry.name().rsplit('/');
    let is_called_so = parts.next().is_some_and(|last| last.eq_ignore_ascii_case(DESCRIPTION));
    (is_called_so && entry.kind() == EntryKind::File).then(|| (parts.count(), entry.index))
}

fn text_of(archive: &Archive, entry: &Entry) -> Result<String, String> {
    let reader = archive.rereader(entry).map_err(|error| error.kind().to_string())?;
    let mut bytes = Vec::new();
    reader.take(LONGEST_DESCRIPTION + 1).read_to_end(&mut bytes).map_err(|it| it.to_string())?;
    if bytes.len() as u64 > LONGEST_DESCRIPTION {
        return Err(format!("{DESCRIPTION} has over {}", counted(LONGEST_DESCRIPTION, "byte")));
    }
    Ok(without_dos_marks(&Encoding::decode_comment(archive.options.encoding, &bytes)))
}

fn digest_of_archive(archive: &Archive, new_digest: NewDigest) -> Result<Vec<u8>, String> {
    let source = archive.one_file().ok_or("a set of disks is no one file")?;
    if !source.flaws(0..source.length()).is_empty() {
        return Err("the file lies on a bad sector".into());
    }
    let digest = copy_to_digest(&Node::held(archive.path(), source), new_digest, &archive.options);
    digest.map_err(|error| error.kind().to_string())
}

/// The `hashes` of a file that is no archive, if any are wanted and all of it can be read.
pub fn digest_of(file: &Node, hashes: Hashes, options: &ReadOptions) -> Option<Vec<u8>> {
    let new_digest = NewDigest::of(hashes.0).filter(|_| !file.is_set_of_disks())?;
    copy_to_digest(file, new_digest, options).ok()
}

fn copy_to_digest(
    file: &Node,
    new_digest: NewDigest,
    options: &ReadOptions,
) -> crate::Result<Vec<u8>> {
    let options = options.clone().monitor(options.monitor.uncounted());
    let digest = file.copy((Conversion::None, Some(new_digest)), &options, &mut io::sink())?;
    Ok(digest.unwrap_or_default())
}

/// A phrase for each member that no system could extract under its own name.
fn unusable_names(archive: &Archive) -> impl Iterator<Item = String> {
    let entries = archive.entries().iter().filter(|it| it.kind() != EntryKind::VolumeLabel);
    let names = entries.clone().map(|entry| (entry.name(), entry.kind()));
    let (planned, _) = unique_paths::plan(names, Platform::Unix, LetterCase::Counts);
    let renamed =
        entries.zip(planned).filter_map(|(entry, planned)| Some((entry, planned.rename?)));
    renamed.map(|(entry, reason)| format!("{}: {reason}", printable(entry.name())))
}

fn describe_platform(archive: &Archive, entry: &Entry, head: &[u8]) -> Option<String> {
    let mac = MacBinary::parse(head, entry.size()).map(|header| header.to_string());
    mac.or_else(|| Some(RiscOsType::of(&archive.with_local_fields(entry))?.to_string()))
}

/// A "digest" that is the start of a member's content, by which MacBinary is known.
struct Head(Vec<u8>);

pub fn new_head() -> Box<dyn Digest> {
    Box::new(Head(Vec::new()))
}

impl Digest for Head {
    fn update(&mut self, bytes: &[u8]) {
        self.0.extend(bytes.iter().take(MacBinary::HEADER_LENGTH - self.0.len()));
    }

    fn finish(self: Box<Self>) -> Vec<u8> {
        self.0
    }
}
