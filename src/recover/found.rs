//! What one input was found to hold, while it is being worked on.
//!
//! A member is *sound* once its CRC and size have checked out. Until then it has one or more
//! [hypotheses](Hypothesis), which the later stages try to mend.

use std::sync::Arc;

use super::find::directory::Directory;
use super::find::doubts::Doubts;
use super::hypothesis::Hypothesis;
use super::input::Input;
use super::matching::Matcher;
use super::report::change::GaveUp;

/// The result of the first stage, which the later ones improve.
pub(super) struct Found {
    /// All positions count in this.
    pub input: Arc<dyn Input>,
    /// In the order of the input.
    pub members: Vec<FoundMember>,
    pub directories: Vec<Directory>,
    /// What copies have for the members, once the second stage has found any in need.
    pub matcher: Option<Matcher>,
}

/// Which of a member's two descriptions were found.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Records {
    /// The local header and the central record.
    Both,
    /// The local header alone, so its attributes and comment are unknown.
    LocalOnly,
    /// The central record alone.
    CentralOnly,
}

/// What checking a member has shown so far.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum State {
    /// Its CRC and size have checked out.
    Sound,
    /// Its data is there, and has not checked out.
    Failed,
    /// Only a central record tells of it, and its data is not where that leads.
    Absent,
    /// Its data is another member's.
    Overlapping,
    /// It would take the output past the limit.
    OverLimit,
}

/// A member of which at least one record was found.
#[derive(Clone)]
pub(super) struct FoundMember {
    /// Where its local header is or was.
    pub at: u64,
    /// Where its bytes end if it is sound, and otherwise where the next thing in the input starts.
    pub end: u64,
    /// Where its successor in the directory was found, or the directory itself after the last
    /// member. The bytes just before that are this member's last.
    pub successor: Option<u64>,
    /// The index of the directory that lists it.
    pub directory: Option<usize>,
    pub records: Records,
    pub doubts: Doubts,
    pub state: State,
    /// Whether it is sound only by a copy, and has no known data in the input.
    pub was_absent: bool,
    /// The one that checked out, or else the likeliest.
    pub hypothesis: Hypothesis,
    /// Other hypotheses that a repair should try.
    pub alternatives: Vec<Hypothesis>,
    /// How many candidates were tried so far. Each adds to the odds that a CRC matches by chance.
    pub tried: u64,
    /// Why the search for a repair stopped early, if it did.
    pub gave_up: Option<GaveUp>,
}

impl FoundMember {
    pub fn new(at: u64, records: Records, state: State, hypothesis: Hypothesis) -> Self {
        Self {
            at,
            end: hypothesis.end(),
            successor: None,
            directory: None,
            records,
            doubts: Doubts::default(),
            state,
            was_absent: false,
            hypothesis,
            alternatives: Vec::new(),
            tried: 0,
            gave_up: None,
        }
    }

    /// Makes the member sound, by a `hypothesis` that has checked out.
    pub fn accept(&mut self, hypothesis: Hypothesis) {
        self.was_absent = self.state == State::Absent && !hypothesis.patches.is_empty();
        (self.state, self.hypothesis, self.gave_up) = (State::Sound, hypothesis, None);
        self.alternatives = Vec::new();
    }
}

impl Found {
    pub fn sound(&self) -> impl Iterator<Item = &FoundMember> {
        self.members.iter().filter(|member| member.state == State::Sound)
    }

    /// What the sound members leave of `limit` bytes of output.
    pub fn output_left(&self, limit: u64) -> u64 {
        self.sound().map(|member| member.hypothesis.entry.size()).fold(limit, u64::saturating_sub)
    }
}
