//! Repacks archives so that any tool opens them.
