//! Everything about printing: results to standard output, messages and progress to standard error.

mod capture;
mod console;
pub mod figures;
pub mod hints;
mod progress;
pub mod records;
pub mod row;
pub mod shell;
mod windows_console;

pub use capture::Capture;
pub use console::{Console, Verbosity};
pub use progress::{Progress, Share};
