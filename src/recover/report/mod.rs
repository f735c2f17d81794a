//! The last stage: sorts the members into archives, and says what each has come to.

pub(super) mod change;
pub(super) mod grouping;
pub(super) mod member;
mod partial;
pub(super) mod patch;
pub(super) mod recovery;
