//! Archives that lie in several files (APPNOTE 8): finding the files, ordering them, and reading
//! them as one source.

pub(super) mod by_name;
pub(super) mod files;
mod floppies;
pub(super) mod joined;
pub(super) mod names;
mod open;
mod padding;
pub(super) mod remains;
pub(super) mod set;
