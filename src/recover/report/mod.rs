//! The last stage: sorts the members into archives, and says what each has come to.
//!
//! | Noun | Meaning | In |
//! |---|---|---|
//! | Group | The members of one archive, of which a file may hold several | `grouping` |
//! | Loss | A sign of members that have left no name | `ledger` |
//! | Condition | How much of a member there is | `member` |
//! | Change | One piece of damage that a repair has undone | `change` |
//! | Patch | A stretch of data that a member has taken from a copy | `patch` |
//! | Known | Content of a partial member that is right if its holes are its only damage | `partial` |

pub(super) mod change;
pub(super) mod grouping;
pub(super) mod ledger;
pub(super) mod member;
mod partial;
pub(super) mod patch;
pub(super) mod recovery;
