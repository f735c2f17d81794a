//! Goes through many archives.
