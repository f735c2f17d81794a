//! The one way through all that holds files: folders, disk images, sets of disks and archives.
//!
//! It is public only for the bindings, and is no part of the API.
//!
//! | Noun | Meaning | In |
//! |---|---|---|
//! | Address | What a user gives and a report prints, such as `cd.iso!GAMES/A.ZIP` | `crate::storage` |
//! | Node | One file, wherever it lies, with its address | `node` |
//! | Container | An open file that holds others, its *children*. It is a disk or an archive | `container` |
//! | ContainerFormat | A kind of container, known by its content | `formats` |
//! | Listing | A container's children, each with an address of its own | `listing` |
//! | Loose file | A file that is no member of an archive, and so has no CRC | `loose` |
//! | Broken file | One on a disk whose file system leads only to a start of it | `node` |
//! | Locator | What goes from an address to its node | `locate` |
//! | Input file | A node that a run meets, and how the run came by it | `input` |
//! | Scope | The depth and the limits that an input inherits from the containers around it | `scope` |
//! | Mirror tree | Output folders that have the shape of the inputs' folders | `mirror` |
//!
//! A run turns its `Inputs` into one `InputFile` for each file. `InputFile::enter` is the one
//! descent: it gives the files on a disk. `Walk` repeats that on one thread, and
//! `crate::collection` on many.

mod container;
mod cross_links;
mod depth_first;
mod disk_image;
mod file_format;
#[cfg(any(unix, windows))]
pub(crate) mod folder;
pub(crate) mod formats;
pub(crate) mod glance;
mod input;
#[cfg(any(unix, windows))]
mod inputs;
mod listing;
mod locate;
mod loose;
mod map_fit;
mod mirror;
mod node;
mod open;
#[cfg(any(unix, windows))]
mod replay;
mod scope;
mod spanned;
mod zip;
mod zip_names;

pub(crate) use container::ContainerKind;
pub(crate) use depth_first::{Met, Walk};
pub use file_format::FileFormat;
pub use formats::is_disk;
pub(crate) use input::{DiskContents, EnteredDisk, Images, InputFile, is_other_file};
#[cfg(any(unix, windows))]
pub use inputs::Inputs;
pub use listing::Listing;
pub(crate) use locate::Locator;
pub use map_fit::{FittedMap, Misfit};
pub(crate) use mirror::FOLDER_SUFFIX;
pub(crate) use node::Description;
pub use node::Node;
#[cfg(any(unix, windows))]
pub(crate) use replay::Replay;
pub(crate) use scope::Scope;
pub(crate) use zip_names::ZipNames;
