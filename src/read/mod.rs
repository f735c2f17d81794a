//! Finds an archive's directory, and turns an entry into verified bytes.

mod archive;
mod diagnose;
pub(crate) mod digest;
mod directory;
mod disk_names;
mod disks;
#[allow(dead_code)]
pub(crate) mod extents;
mod floppies;
mod header_locator;
mod headless;
mod layout;
mod likely_writer;
mod local_header;
mod locate;
mod member;
mod open;
mod open_set;
mod options;
pub(crate) mod raw_member;
mod read_ahead;
mod selection;
pub(crate) mod source;

pub use archive::Archive;
pub(crate) use archive::Conversion;
pub(crate) use disk_names::has_zip_extension;
pub use layout::Layout;
pub use member::{MemberReader, Verified};
pub use options::ReadOptions;
pub use selection::Selection;
pub(crate) use selection::Unmatched;
pub use source::Source;
