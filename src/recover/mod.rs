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

mod candidate;
mod change;
mod find;
mod grouping;
mod member;
mod options;
mod rebuild;
mod recovery;
mod repair;
#[cfg(any(unix, windows))]
mod saving;
mod transfer;

pub use candidate::Records;
pub use change::{Change, Damage, GaveUp, Part, Repair};
pub use grouping::Loss;
pub use member::{Condition, Member, Problem};
pub use options::RecoverOptions;
pub use recovery::{FoundArchive, Recovery};
