//! The last stage: sorts the members into archives, and says what each has come to.
//!
//! | Noun | Meaning | In |
//! |---|---|---|
//! | Group | The members of one archive, of which a file may hold several | `grouping` |
//! | Loss | A sign of members that have left no name | `ledger` |
//! | Condition | How much of a member there is | `member` |
//! | Change | One piece of damage that a repair has undone | `change` |
//! | Patch | A stretch of data that a member has taken from a copy | `patch` |
//! | Partial content | What is written of a member that is not sound | `partial` |

pub(super) mod change;
pub(super) mod grouping;
pub(super) mod hole;
pub(super) mod ledger;
pub(super) mod member;
pub(super) mod partial;
mod password;
pub(super) mod patch;
pub(super) mod recovery;
