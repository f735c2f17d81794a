//! Plans members' paths by the rules of the file system that they go to.

use super::destination::Destination;
use crate::format::entry::EntryKind;
use crate::format::safe_path::Platform;
use crate::format::unique_paths::plan;
pub(crate) use crate::format::unique_paths::{Planned, Taken};

pub(crate) fn plan_names<N: AsRef<str>>(
    members: impl IntoIterator<Item = (N, EntryKind)>,
    destination: &Destination,
) -> (Vec<Planned>, Taken) {
    plan(members, Platform::HERE, destination.file_system().letter_case)
}
