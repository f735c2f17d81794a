//! Keeps a bug of ours that one archive sets off from ending the work on all the others.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;

use crate::error::{Error, ErrorKind, Result};

/// The result of `work` on the input at `path`, or an error that names it if `work` panics.
///
/// What inputs share stays usable after a panic: counters, and caches that are only added to.
pub(crate) fn contained<T>(path: &Path, work: impl FnOnce() -> Result<T>) -> Result<T> {
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|payload| {
        let literal = payload.downcast_ref::<&str>().copied();
        let message = literal.or(payload.downcast_ref::<String>().map(String::as_str));
        Err(Error::from(ErrorKind::Panicked(message.unwrap_or("a panic").into())).in_file(path))
    })
}
