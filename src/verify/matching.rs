//! Decides which file stands for which member: by path, then by last name, then by content alone.

use std::collections::{HashMap, HashSet, VecDeque};

use super::evidence::{Fit, FitCounts, Hit, beats_chance};
use super::fingerprint::Fingerprint;
use super::line_endings::LineEnding;
use super::loose::{Loose, folded, last_name};
use super::member::Member;
use super::report::{Finding, LooseFile, Remark, Stray, Verdict};
use super::scan::Scan;

/// A file, by its position, and the part of it that matches.
#[derive(Clone, Copy)]
pub(super) struct Match {
    pub file: usize,
    pub hit: Hit,
}

/// Files and members are known by their positions throughout.
pub(super) struct Matching<'a> {
    members: &'a [Member],
    files: &'a [Loose],
    /// `None` for a file that could not be read.
    scans: &'a [Option<Scan>],
    /// For each member, the files at its path. One that also has its letter case is first.
    files_at: Vec<Vec<usize>>,
    pub matches: Vec<Option<Match>>,
    /// For each file, the first member that it stands for.
    owners: Vec<Option<usize>>,
    /// The kinds of match that the odds allow without a name.
    trusted: HashSet<Fit>,
    /// For each content, a file that has its CRC but was refused, as that may be chance.
    doubts: HashMap<Fingerprint, Match>,
    /// For each content, a file that would be it with other line endings.
    rewritten: HashMap<Fingerprint, (usize, LineEnding)>,
}

impl<'a> Matching<'a> {
    /// `members_at` gives the members at each file's path, and `sought` counts the contents.
    pub fn new(
        members: &'a [Member],
        (files, scans): (&'a [Loose], &'a [Option<Scan>]),
        members_at: &[Vec<usize>],
        sought: usize,
    ) -> Self {
        let mut files_at = vec![Vec::new(); members.len()];
        for (file, expected) in members_at.iter().enumerate() {
            expected.iter().for_each(|member| files_at[*member].push(file));
        }
        for (member, at_path) in members.iter().zip(&mut files_at) {
            at_path.sort_by_key(|file| !files[*file].names.contains(&member.names[0]));
        }
        let mut matching = Self {
            members,
            files,
            scans,
            files_at,
            matches: vec![None; members.len()],
            owners: vec![None; files.len()],
            trusted: HashSet::new(),
            doubts: HashMap::new(),
            rewritten: HashMap::new(),
        };
        matching.match_by_path();
        matching.match_by_last_name();
        // Each round leaves fewer members that could match by chance, which may allow another.
        loop {
            let known = matching.trusted.len();
            matching.weigh_odds(sought);
            matching.match_by_content();
            if matching.trusted.len() == known || matching.trusted.len() == Fit::ALL.len() {
                break;
            }
        }
        matching.find_rewritten();
        matching
    }

    fn assign(&mut self, member: usize, found: Match) {
        self.matches[member] = Some(found);
        self.owners[found.file].get_or_insert(member);
    }

    fn unmatched(&self) -> Vec<usize> {
        (0..self.members.len()).filter(|member| self.matches[*member].is_none()).collect()
    }

    fn hits(&self, file: usize) -> impl Iterator<Item = Match> + use<'a> {
        // Nothing pads the target of a link.
        let is_link = self.files[file].is_link;
        self.scans[file]
            .iter()
            .flat_map(|scan| &scan.hits)
            .filter(move |hit| !is_link || hit.fit == Fit::Whole)
            .map(move |hit| Match { file, hit: *hit })
    }

    /// The matches that a file offers to members at other paths: its longest, and any that only
    /// filler follows. A file that is one member is not also every shorter member that it starts with.
    fn offers(&self, file: usize) -> impl Iterator<Item = Match> + use<'a> {
        let longest = self.hits(file).next().map(|found| found.hit.length);
        self.hits(file).filter(move |Match { hit, .. }| {
            hit.confirms_name()
                && (Some(hit.length) == longest
                    || matches!(hit.fit, Fit::Filler | Fit::WithinFiller))
        })
    }

    fn match_by_path(&mut self) {
        for (index, member) in self.members.iter().enumerate() {
            let hits = self.files_at[index].iter().flat_map(|file| self.hits(*file));
            let hits = hits.filter(|Match { hit, .. }| {
                hit.confirms_name() && member.contents.contains(&hit.content)
            });
            if let Some(found) = hits.min_by_key(|found| found.hit.fit != Fit::Whole) {
                self.assign(index, found);
            }
        }
    }

    /// For a tree that was moved or flattened.
    fn match_by_last_name(&mut self) {
        let key = |name: &str, content| (last_name(&folded(name)).to_owned(), content);
        let mut offers: HashMap<_, VecDeque<Match>> = HashMap::new();
        for file in (0..self.files.len()).filter(|file| self.owners[*file].is_none()) {
            for (found, name) in
                self.offers(file).zip(self.files[file].names.iter().take(1).cycle())
            {
                offers.entry(key(name, found.hit.content)).or_default().push_back(found);
            }
        }
        // Files come in the order of their paths. With the members in that order too, those that
        // have one name and content in several folders pair off folder by folder.
        let mut unmatched = self.unmatched();
        unmatched.sort_by(|a, b| {
            self.members[*a].name().split('/').cmp(self.members[*b].name().split('/'))
        });
        for index in unmatched {
            let member = &self.members[index];
            let take = |content: &Fingerprint| {
                self.take_free(offers.get_mut(&key(member.name(), *content))?)
            };
            if let Some(found) = member.contents.iter().find_map(take) {
                self.assign(index, found);
            }
        }
    }

    fn take_free(&self, queue: &mut VecDeque<Match>) -> Option<Match> {
        std::iter::from_fn(|| queue.pop_front()).find(|found| self.owners[found.file].is_none())
    }

    fn wanted(&self) -> HashSet<Fingerprint> {
        self.unmatched()
            .into_iter()
            .flat_map(|member| &self.members[member].contents)
            .copied()
            .collect()
    }

    /// Trusts each kind of match that is unlikely to be chance, given the number of comparisons
    /// between the files and the members that are still unmatched.
    fn weigh_odds(&mut self, sought: usize) {
        let mut wanted = self.wanted();
        let share = wanted.len() as f64 / sought.max(1) as f64;
        let (mut comparisons, mut matches) = (FitCounts::default(), FitCounts::default());
        for (file, scan) in self.scans.iter().enumerate() {
            let Some(scan) = scan else { continue };
            for fit in Fit::ALL {
                comparisons[fit] = comparisons[fit].saturating_add(scan.comparisons[fit]);
            }
            for Match { hit, .. } in self.offers(file) {
                matches[hit.fit] += u64::from(hit.stands_alone() && wanted.remove(&hit.content));
            }
        }
        let is_trusted =
            |fit: &Fit| beats_chance(matches[*fit].max(1), comparisons[*fit] as f64 * share);
        self.trusted.extend(Fit::ALL.into_iter().filter(is_trusted));
    }

    fn is_no_chance(&self, content: &Fingerprint, fit: Fit) -> bool {
        content.rules_out_chance() || self.trusted.contains(&fit)
    }

    fn is_convincing(&self, Match { hit, .. }: &Match) -> bool {
        hit.stands_alone() && self.is_no_chance(&hit.content, hit.fit)
    }

    /// Members with the same content get a file each while there are some, and then share.
    fn match_by_content(&mut self) {
        let mut offers: Vec<Match> =
            (0..self.files.len()).flat_map(|file| self.offers(file)).collect();
        // Of several files with one content, one without padding is taken first.
        offers.sort_by_key(|found| found.hit.fit);
        let (mut best, mut queues) = (HashMap::new(), HashMap::<_, VecDeque<_>>::new());
        for found in offers {
            if self.is_convincing(&found) {
                best.entry(found.hit.content).or_insert(found);
                queues.entry(found.hit.content).or_default().push_back(found);
            } else if found.hit.length > 0 && self.owners[found.file].is_none() {
                self.doubts.entry(found.hit.content).or_insert(found);
            }
        }
        for index in self.unmatched() {
            let contents = || self.members[index].contents.iter();
            let free = contents().find_map(|content| self.take_free(queues.get_mut(content)?));
            // Sharing another member's file must not hide that the one at this path is damaged.
            let is_spoilt = self.file_at(index).is_some_and(|file| self.owners[file].is_none());
            let shared = contents().find_map(|content| best.get(content)).filter(|_| !is_spoilt);
            if let Some(found) = free.or(shared.copied()) {
                self.assign(index, found);
            }
        }
    }

    fn find_rewritten(&mut self) {
        for (file, scan) in self.scans.iter().enumerate() {
            let is_free = self.owners[file].is_none();
            let Some(scan) =
                scan.as_ref().filter(|scan| is_free && scan.size >= Fit::Slack.fewest_bytes())
            else {
                continue;
            };
            for (ending, content) in &scan.rewritten {
                if self.is_no_chance(content, Fit::Whole) {
                    self.rewritten.entry(*content).or_insert((file, *ending));
                }
            }
        }
    }

    /// The file at a member's path, unless it is rightly that of a member whose name differs in case.
    fn file_at(&self, member: usize) -> Option<usize> {
        let name = |member: usize| self.members[member].name();
        self.files_at[member].iter().copied().find(|file| {
            let is_twin =
                |owner: usize| name(owner) != name(member) && self.files_at[owner].contains(file);
            !self.owners[*file].is_some_and(is_twin)
        })
    }

    fn judge_match(&self, member: usize, Match { file, hit }: Match) -> Judgement {
        let padding = self.scans[file].as_ref().map_or(0, |scan| scan.size - hit.length);
        let is_at_path = self.files_at[member].contains(&file);
        let verdict = match (is_at_path, padding) {
            (true, 0) => Verdict::Ok,
            (true, _) => Verdict::Padded,
            (false, _) => Verdict::Renamed,
        };
        let usurper =
            self.file_at(member).filter(|other| !is_at_path && self.scans[*other].is_some());
        let remarks = [
            (padding > 0).then_some(Remark::Padding(padding)),
            (!is_at_path && self.owners[file] != Some(member)).then_some(Remark::Shared),
            usurper.map(|other| Remark::PathTaken(self.files[other].path().into())),
            (!is_at_path && self.shows_cut_list(member, file)).then_some(Remark::ListCut),
        ];
        (verdict, Some(file), remarks.into_iter().flatten().collect())
    }

    /// Whether the list ends within the name of `member`, going by the `file` that has its content.
    fn shows_cut_list(&self, member: usize, file: usize) -> bool {
        let member = &self.members[member];
        let goes_on = |name: &String| folded(name).starts_with(&folded(member.name()));
        member.is_unended && self.files[file].names.iter().any(goes_on)
    }

    fn judge_file_at_path(&self, member: &Member, file: usize) -> Judgement {
        let Some(scan) = &self.scans[file] else {
            return (
                Verdict::Unchecked,
                None,
                vec![Remark::Unreadable(self.files[file].path().into())],
            );
        };
        if member.contents.is_empty() && member.size() <= Some(scan.size) {
            return (Verdict::Unchecked, Some(file), vec![Remark::NoCrc]);
        }
        let rewritten =
            scan.rewritten.iter().find(|(_, content)| member.contents.contains(content));
        let remark = rewritten.map(|(ending, _)| Remark::LineEndings(*ending));
        let agreeing = member.hashes().filter(|hash| scan.hashes.contains(hash));
        let agreeing = agreeing.map(|hash| Remark::OneHashAgrees(hash.algorithm()));
        (Verdict::Different, Some(file), remark.into_iter().chain(agreeing).collect())
    }

    fn judge_absence(&self, member: &Member) -> Judgement {
        let contents = || member.contents.iter();
        if member.contents.is_empty() {
            return (Verdict::Unchecked, None, vec![Remark::NoCrc]);
        }
        if let Some((file, ending)) = contents().find_map(|content| self.rewritten.get(content)) {
            return (Verdict::Different, Some(*file), vec![Remark::LineEndings(*ending)]);
        }
        let doubt = contents().find_map(|content| self.doubts.get(content)).map(|found| {
            let remark =
                if found.hit.stands_alone() { Remark::MayBeChance } else { Remark::TooLittle };
            remark(self.files[found.file].path().into())
        });
        (
            Verdict::Missing,
            None,
            doubt.or(member.is_empty().then_some(Remark::Empty)).into_iter().collect(),
        )
    }

    fn described(&self, file: usize) -> Option<LooseFile> {
        let Scan { size, crc, ref hashes, .. } = *self.scans[file].as_ref()?;
        Some(LooseFile { path: self.files[file].path().into(), size, crc, hashes: hashes.clone() })
    }

    pub fn conclude(&self) -> (Vec<Finding>, Vec<Stray>) {
        let mut is_named = vec![false; self.files.len()];
        let finding = |(index, member): (usize, &Member)| {
            let (verdict, file, mut remarks) = match (self.matches[index], self.file_at(index)) {
                (Some(found), _) => self.judge_match(index, found),
                (None, Some(file)) => self.judge_file_at_path(member, file),
                (None, None) => self.judge_absence(member),
            };
            remarks.extend((member.names.len() > 1).then_some(Remark::NameGuessed));
            let is_cut = member.has_cut_name() && self.files_at[index].is_empty();
            remarks.extend(is_cut.then_some(Remark::NameCut));
            file.inspect(|file| is_named[*file] = true);
            let file = file.and_then(|file| self.described(file));
            Finding { member: member.clone(), verdict, file, remarks, copied: None }
        };
        let findings = self.members.iter().enumerate().map(finding).collect();

        let matched = self.members.iter().zip(&self.matches).rev();
        let names: HashMap<Fingerprint, &str> = matched
            .filter_map(|(member, found)| Some(((*found)?.hit.content, member.name())))
            .collect();
        let stray = |file| {
            let mut offers = self.offers(file).filter(|found| self.is_convincing(found));
            let original = offers.find_map(|found| names.get(&found.hit.content));
            Some(Stray {
                file: self.described(file)?,
                duplicate_of: original.map(|name| (*name).into()),
            })
        };
        (
            findings,
            (0..self.files.len()).filter(|file| !is_named[*file]).filter_map(stray).collect(),
        )
    }
}

/// A verdict, the file that it is about, and the remarks.
type Judgement = (Verdict, Option<usize>, Vec<Remark>);
