//! Checks loose files against the CRCs of an archive or a list.
