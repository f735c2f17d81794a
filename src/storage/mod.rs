//! Bytes and the files that hold them, with no knowledge of any format.
//!
//! | Noun | Meaning | In |
//! |---|---|---|
//! | Source | Bytes that can be read at any position | `source` |
//! | Flaw | A stretch of a source that was never read, or was read with an error | `source` |
//! | Extent | One stretch of a source that is pieced together | `extents` |
//! | Filler | What a formatter or an imager writes where there is no data | `filler` |
//! | Address | A file, and any steps into it, as in `cd.iso!GAMES/A.ZIP` | `address` |
//! | Guard | The files that a run was given to read, which no output may replace | `guard` |
//! | Staged file | An output under a temporary name, until it is complete | `staging` |

pub(crate) mod address;
pub(crate) mod extents;
pub(crate) mod filler;
pub(crate) mod guard;
#[cfg(any(unix, windows))]
pub(crate) mod open_folder;
pub(crate) mod source;
#[cfg(any(unix, windows))]
pub(crate) mod staging;
