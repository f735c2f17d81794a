//! The members of an archive whose directory is gone or damaged, as `recover` finds them.

use super::member::{Member, has_content};
use crate::error::Result;
use crate::note::Note;
use crate::read::ReadOptions;
use crate::recover::{FoundArchive, RecoverOptions};
use crate::walk::Node;

pub(super) struct Salvaged {
    pub members: Vec<Member>,
    /// Whether nothing suggests further members.
    pub is_complete: bool,
    pub encoding_note: Option<Note>,
}

/// Every member of which a local header or a central record is left.
pub(super) fn salvage(file: &Node, options: &ReadOptions) -> Result<Salvaged> {
    let reading = options.clone().monitor(options.monitor.uncounted());
    let recovering = RecoverOptions::new().read_options(reading).repair(false);
    let recovery = recovering.open_node(file)?;
    let members = recovery.members().filter(|member| has_content(member.entry()));
    let members = members.map(|member| Member::of_entry(member.entry(), member.stated_crc()));
    let is_whole = |archive: &FoundArchive| archive.losses().is_empty() && !archive.is_cut_off();
    Ok(Salvaged {
        members: members.collect(),
        is_complete: recovery.archives().iter().all(is_whole)
            && recovery.missing_disks().is_empty(),
        encoding_note: recovery.archives().iter().find_map(|it| it.encoding_note.clone()),
    })
}
