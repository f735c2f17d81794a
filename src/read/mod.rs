//! Finds an archive's directory, and turns an entry into verified bytes.
//!
//! A ZIP file is a run of members, then a directory of them, then an end record (APPNOTE 4.3.6).
//! It is read from the back.
//!
//! | Noun | Meaning | In |
//! |---|---|---|
//! | Source | Bytes that can be read at any position: a file, memory, or several disks in a row | `crate::storage` |
//! | Disk | One file of a split archive, or one floppy's share. Offsets count from its own start | `disks` |
//! | Piece | One file of an archive that was cut up afterwards. Offsets take no notice of the cuts | `disks` |
//! | End record | Says where the directory is, and how many members it lists | `directory` |
//! | Directory | One central record for each member | `directory` |
//! | Entry | A central record, decoded: what a member claims to be | `crate::format::entry` |
//! | Layout | What lies before, between and after those parts | `directory` |
//! | Member | A local header, which repeats most of the central record, and then the data | `member` |
//! | Data | A member's bytes as stored: compressed, and perhaps encrypted | `member` |
//! | Content | What the data decodes to | `member` |
//! | Reading | One way to decode the data, where the headers allow several. The CRC decides | `member` |
//!
//! `open` goes from a source to an [`Archive`], and `selection` chooses entries by name.

mod archive;
mod directory;
mod disks;
mod member;
mod open;
mod options;
mod selection;
mod view;

pub use archive::Archive;
pub(crate) use archive::Conversion;
pub(crate) use directory::diagnose::{LARGEST_STUB, kind_of_failure, non_archive, starts_program};
pub use directory::layout::Layout;
pub(crate) use directory::{false_start, wrapped};
pub use disks::files::NamedSources;
pub(crate) use disks::names::{Part, first_part_name, has_zip_extension};
pub(crate) use disks::remains::Remains;
pub use member::as_stored::{LocalHeader, RawReader};
pub use member::reader::MemberReader;
pub use member::verified::Verified;
pub(crate) use member::{descriptor, digest, raw_member, reading, wrapped_size};
pub use options::ReadOptions;
pub use selection::Selection;
pub(crate) use selection::Unmatched;
