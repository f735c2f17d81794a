//! Looks entries up by name in constant time.

use std::collections::HashMap;
use std::sync::OnceLock;

use crate::format::entry::Entry;
use crate::text::folded;

type Positions = HashMap<String, usize>;

/// Each table is built when it is first needed, as most programs only go through the entries.
#[derive(Default)]
pub(crate) struct NameIndex {
    exact: OnceLock<Positions>,
    folded: OnceLock<Positions>,
}

impl NameIndex {
    /// The first entry called `name`, or else the first whose name differs only in letter case.
    /// `entries` must be the same in every call.
    pub fn find<'a>(&self, entries: &'a [Entry], name: &str) -> Option<&'a Entry> {
        let look_up = |table: &OnceLock<Positions>, key: fn(&str) -> String| {
            // Backwards, so that the first of several with one name is the one that stays.
            let pairs = entries.iter().enumerate().rev().map(|(at, entry)| (key(entry.name()), at));
            table.get_or_init(|| pairs.collect()).get(&key(name)).copied()
        };
        let position =
            look_up(&self.exact, str::to_owned).or_else(|| look_up(&self.folded, folded))?;
        entries.get(position)
    }
}
