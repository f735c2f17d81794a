//! Locates damage in a stream by the rules that its encoder keeps.
//!
//! A decoder accepts nearly any bits, but an encoder writes few of them: it makes a copy as long as
//! it can, for instance. Noise breaks such a [`Rule`](rule::Rule) within a few copies. To see that takes no CRC
//! and no model of the content.
//!
//! 1. A [`Trace`] notes where a stream breaks each rule. [`Trace::of_stream`] reads one from its
//!    start, and a [`Checker`] takes tokens from anywhere, such as after a hole.
//! 2. [`Habits`] tell which rules the encoder keeps, as no two keep the same.
//! 3. [`Habits::judge`] makes a [`Verdict`] of the two.
//!
//! Time and memory are linear in the content that is read. A wrong literal seldom breaks a rule, so
//! a clean verdict is evidence and no proof.

#![allow(dead_code, unused_imports)]

mod checker;
mod habits;
mod history;
mod rule;
mod stream;
mod trace;

pub(crate) use self::checker::Checker;
pub(crate) use self::habits::{Habits, Verdict};
pub(crate) use self::trace::{Point, Trace};
