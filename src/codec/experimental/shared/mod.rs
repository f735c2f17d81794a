//! What several experimental codecs need.

pub(super) mod chunks;
pub(super) mod expander;
pub(super) mod low_first;
pub(super) mod runs;
pub(super) mod top_first;
