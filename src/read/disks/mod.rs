//! Archives that lie in several files (APPNOTE 8): finding the files, ordering them, and reading
//! them as one source.

mod floppies;
pub(super) mod names;
pub(super) mod open;
pub(super) mod set;
