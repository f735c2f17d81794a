//! Measures how well a file can be compressed.
