//! From a source to its entries: the end record, then the central records that it points to.

mod cut_end;
pub(super) mod diagnose;
mod encoding;
pub(super) mod end;
pub(crate) mod false_start;
pub(super) mod headless;
pub(super) mod layout;
mod likely_writer;
pub(super) mod name_index;
pub(super) mod records;
pub(crate) mod wrapped;
