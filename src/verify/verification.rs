//! The steps of a verification: list the files, read them, match them, copy the matches.

use std::collections::HashSet;
use std::fs;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

use super::copy::copy;
use super::evidence::{Fit, Hit};
use super::fingerprint::Fingerprint;
use super::images::look_into_images;
use super::loose::{self, FolderSearch, Loose, folded, last_name};
use super::matching::{Match, Matching};
use super::member::Member;
use super::reference::Reference;
use super::report::{Finding, Report};
use super::root::place_below_root;
use super::scan::{Scan, scan};
use super::sought::Sought;
use crate::error::{Error, Result};
use crate::extract::Existing;
use crate::extract::destination::Destination;
use crate::extract::names::plan_names;
use crate::format::entry::EntryKind;
use crate::monitor::Monitor;
use crate::read::Selection;
use crate::storage::guard::Guard;
use crate::workers::with_workers;

/// Small files go to a thread this many at a time, as handing one over costs more than reading it.
const FILES_A_UNIT: usize = 64;
const BYTES_A_UNIT: u64 = 1 << 20;

/// The choices for a [`Verification`].
#[derive(Clone, Debug, Default)]
pub struct VerifyOptions {
    selection: Selection,
    jobs: Option<NonZeroUsize>,
    copy_to: Option<PathBuf>,
    existing: Existing,
    images: bool,
}

impl VerifyOptions {
    /// Every member, on all cores, and nothing written.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets which members to look for. Files at the paths of the others are passed over.
    #[must_use]
    pub fn selection(self, selection: Selection) -> Self {
        Self { selection, ..self }
    }

    /// Treats each disk [image](crate::image) among the files as a folder. A file on one has a
    /// path such as `cd.iso!DOCS/A.TXT`. An image that has a member's name or size is also checked
    /// as a file.
    #[must_use]
    pub fn images(self, images: bool) -> Self {
        Self { images, ..self }
    }

    /// Sets the number of threads.
    #[must_use]
    pub fn jobs(self, jobs: NonZeroUsize) -> Self {
        Self { jobs: Some(jobs), ..self }
    }

    /// Writes each match into `folder` under its true name, size and date, checking it once
    /// more. If `folder` lies inside the one that is searched, it is left out of the search.
    #[must_use]
    pub fn copy_to(self, folder: impl Into<PathBuf>) -> Self {
        Self { copy_to: Some(folder.into()), ..self }
    }

    /// Sets what to do when a file already has the name of a copy.
    #[must_use]
    pub fn existing(self, existing: Existing) -> Self {
        Self { existing, ..self }
    }
}

/// A folder whose files have been listed, ready to be checked against a reference.
///
/// It reports to the [`Monitor`] that the reference was opened with, and stops with it.
#[derive(Debug)]
pub struct Verification<'a> {
    reference: &'a Reference,
    options: VerifyOptions,
    members: Vec<Member>,
    files: Vec<Loose>,
    errors: Vec<Error>,
    guard: Guard,
}

impl<'a> Verification<'a> {
    /// Lists the files below `folder`, which may also be a single file, even one in an image or an
    /// archive. Links to folders are not followed.
    /// Devices, pipes and the reference itself are passed over.
    ///
    /// # Errors
    /// If `folder` cannot be read, a pattern of the selection matches no member, or
    /// [`Existing::Overwrite`] could replace one of the files.
    pub fn new(
        reference: &'a Reference,
        folder: impl AsRef<Path>,
        options: VerifyOptions,
    ) -> Result<Self> {
        let own = reference.files().into_iter().chain(options.copy_to.clone());
        let passed_over = own.filter_map(|path| fs::canonicalize(path).ok()).collect();
        let top = reference.options.locate(folder.as_ref())?;
        let search = FolderSearch {
            folder: top.address(),
            passed_over,
            encoding: reference.options.encoding,
        };
        let mut members = reference.members().to_vec();
        let (mut files, mut errors) = match top.name() {
            Some(path) => (vec![Loose::within(top.clone(), last_name(path).into())], Vec::new()),
            None => search.files(&members, &reference.options.monitor)?,
        };
        if let (Some(target), Existing::Overwrite) = (&options.copy_to, options.existing) {
            loose::check_none_within(&files, target)?;
        }
        if options.images {
            let wanted = (top.address(), &members[..]);
            files = look_into_images(files, wanted, &mut errors, &reference.options)?;
        }
        place_below_root(&mut files, &members, top.address());
        loose::settle_spellings(&mut members, &files);
        loose::settle_names(&mut members, &files);
        choose(&mut members, &mut files, &options.selection)
            .map_err(|error| error.in_file(reference.path()))?;
        let guard = reference.options.guard.clone().with(reference.files()).with([top.address()]);
        Ok(Self { reference, options, members, files, errors, guard })
    }

    /// The bytes that the monitor will count, or a close guess if matches are copied.
    pub fn total_bytes(&self) -> u64 {
        let read = self.files.iter().map(|file| file.size).fold(0, u64::saturating_add);
        let stated = self.members.iter().map(|member| member.size().unwrap_or(read));
        let copied = stated.fold(0, u64::saturating_add).min(read);
        read.saturating_add(if self.options.copy_to.is_some() { copied } else { 0 })
    }

    /// Reads each file once, matches files with members, and makes any copies.
    ///
    /// # Errors
    /// If the run is cancelled, or the folder for copies cannot be created. Every other failure is
    /// in the report.
    pub fn run(mut self) -> Result<Report> {
        let create =
            |folder| Destination::create(folder, self.options.existing, self.guard.clone());
        let destination = self.options.copy_to.as_deref().map(create).transpose()?;
        let members_at = loose::members_at(&self.files, &self.members);
        let sought = Sought::new(&self.members, &self.files, &members_at);
        let results = self.scan_all(&sought, &members_at);
        self.monitor().check()?;
        let kept = |result: Result<Scan>| result.map_err(|error| self.errors.push(error)).ok();
        let mut scans: Vec<_> = results.into_iter().map(kept).collect();
        self.consult_local_headers(&mut scans, &members_at);

        let matching =
            Matching::new(&self.members, (&self.files, &scans), &members_at, sought.contents.len());
        let (mut findings, strays) = matching.conclude();
        if let Some(destination) = destination {
            self.copy_all(&matching.matches, &destination, &mut findings);
            self.monitor().check()?;
        }
        Ok(Report { findings, strays, errors: self.errors })
    }

    fn monitor(&self) -> &Monitor {
        &self.reference.options.monitor
    }

    fn scan_all(&self, sought: &Sought, members_at: &[Vec<usize>]) -> Vec<Result<Scan>> {
        let scan_one = |index: usize| {
            let file = &self.files[index];
            let expected: Vec<_> =
                members_at[index].iter().map(|member| &self.members[*member]).collect();
            let input = self.monitor().check().and_then(|()| file.node.reader());
            let scanned =
                input.and_then(|input| scan(input, file.size, (sought, &expected), self.monitor()));
            scanned.map_err(|error| error.in_file(file.path()))
        };
        self.in_parallel(self.files.iter().map(|file| file.size), &scan_one)
    }

    /// If a file has its member's size but not its CRC, or the reverse, the directory may be what is
    /// wrong. Decoding the member, which also tries the local header's values, settles that.
    fn consult_local_headers(&mut self, scans: &mut [Option<Scan>], members_at: &[Vec<usize>]) {
        for (scan, expected) in scans.iter_mut().zip(members_at) {
            let (Some(scan), &[index]) = (scan, &expected[..]) else { continue };
            let member = &mut self.members[index];
            let content = Fingerprint::of_crc(Some(scan.size), scan.crc);
            let half_agrees = (member.size() == content.size) != (member.crc32() == Some(scan.crc));
            if half_agrees && self.reference.decoded(member) == Some(content) {
                member.correct(content);
                scan.hits.insert(
                    0,
                    Hit { content, length: scan.size, fit: Fit::Whole, is_blank: false },
                );
            }
        }
    }

    fn copy_all(
        &self,
        matches: &[Option<Match>],
        destination: &Destination,
        findings: &mut [Finding],
    ) {
        // With all members, so that a name does not depend on which others were found.
        let names = self.members.iter().map(|member| (member.name(), EntryKind::File));
        let (planned, _) = plan_names(names, destination);
        let copy_one = |index: usize| {
            let Match { file, hit } = matches[index].filter(|_| !self.monitor().is_cancelled())?;
            let member = (&self.members[index], &planned[index]);
            Some(copy(member, (&self.files[file], hit), destination, self.monitor()))
        };
        let sizes = matches.iter().map(|found| found.map_or(0, |found| found.hit.length));
        for (finding, copied) in findings.iter_mut().zip(self.in_parallel(sizes, &copy_one)) {
            finding.copied = copied;
        }
    }

    /// `work` on the position of each of `sizes`, with the results in order.
    fn in_parallel<T: Send>(
        &self,
        sizes: impl Iterator<Item = u64>,
        work: &(impl Fn(usize) -> T + Sync),
    ) -> Vec<T> {
        let mut sizes = sizes.enumerate();
        let units = std::iter::from_fn(|| {
            let (first, mut bytes) = sizes.next()?;
            let mut end = first + 1;
            while end - first < FILES_A_UNIT && bytes < BYTES_A_UNIT {
                let Some((_, size)) = sizes.next() else { break };
                (end, bytes) = (end + 1, bytes.saturating_add(size));
            }
            Some(first..end)
        });
        with_workers(self.options.jobs, |workers| {
            workers.map(units, |unit| unit.map(work).collect::<Vec<_>>()).flatten().collect()
        })
    }
}

/// Keeps the chosen members, and the files that are not at the path of another one.
fn choose(members: &mut Vec<Member>, files: &mut Vec<Loose>, selection: &Selection) -> Result<()> {
    let mut unmatched = selection.unmatched();
    members.iter().for_each(|member| unmatched.see(member.name()));
    unmatched.errors().next().map_or(Ok(()), Err)?;
    let selection = selection.among(members.iter().map(Member::name));
    let others = members.extract_if(.., |member| !selection.includes(member.name()));
    let others: HashSet<String> = others.map(|member| folded(member.name())).collect();
    if !others.is_empty() {
        files.retain(|file| !file.names.iter().any(|name| others.contains(&folded(name))));
    }
    Ok(())
}
