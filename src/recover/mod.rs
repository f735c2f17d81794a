//! Salvages and repairs damaged archives, and finds archives in disk images.
//!
//! The input is only read. A member counts as sound only if its CRC and size check out.
//!
//! ```
//! use oldzip::extract::Existing;
//! use oldzip::recover::{Condition, RecoverOptions};
//!
//! # let scratch = tempfile::tempdir()?;
//! # let folder = scratch.path();
//! let mut bytes = std::fs::read("fixtures/sample.zip")?;
//! bytes[200] ^= 4;
//!
//! let recovery = RecoverOptions::new().open_bytes(bytes)?;
//! for member in recovery.members() {
//!     if let Some(repair) = member.repair() {
//!         println!("{}: {repair}", oldzip::text::printable(member.entry().name()));
//!     }
//! }
//! assert!(recovery.is_complete());
//! assert!(recovery.members().any(|member| member.condition() == Condition::Repaired));
//! recovery.extract(folder, Existing::Keep)?;
//! recovery.rebuild(folder.join("SOUND.ZIP"), false)?;
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

// `open` takes an `input` through four stages:
//
// 1. `find` lists the records, pairs them into members, and checks each as it lies.
// 2. `matching` sets them beside those of other copies.
// 3. `repair` tries its strategies on the members that failed.
// 4. `report` sorts the members into archives, and reads on past the holes that are left. The
//    `evidence` for each byte then decides whether it is known.
//
// A `found` member has one or more `hypothesis` of what it is and where its data lies. Mended data
// is a list of extents: ranges of an input, literal bytes, and unknown stretches.

#[cfg(any(unix, windows))]
mod collection;
mod digests;
mod evidence;
mod find;
mod folders;
mod foreign;
mod found;
mod hypothesis;
mod image;
mod input;
mod matching;
mod open;
mod options;
#[cfg(feature = "cli")]
mod prospect;
mod rebuild;
mod recovered;
mod repair;
mod report;
#[cfg(any(unix, windows))]
mod saving;
mod text_mode;
#[doc(hidden)]
pub mod words;

#[cfg(any(unix, windows))]
pub use collection::{Collection, Event};
#[cfg(feature = "cli")]
pub(crate) use foreign::unread_container;
pub use found::Records;
pub use image::remnant::Remnant;
#[cfg(feature = "cli")]
pub(crate) use image::spoils_files;
pub use options::RecoverOptions;
#[cfg(feature = "cli")]
pub(crate) use prospect::Prospect;
pub use report::change::{Change, Damage, GaveUp, Part, Repair};
pub use report::hole::{Hole, HoleKind};
pub use report::ledger::Loss;
pub use report::member::{Condition, Member, Problem};
pub use report::patch::Patch;
pub use report::recovery::{FoundArchive, Recovery};
