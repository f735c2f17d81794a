//! Builds archives.
