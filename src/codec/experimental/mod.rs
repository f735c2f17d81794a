//! Codecs from papers, under method numbers of our own.

use super::method::method_table;

method_table! {}

/// What is wrong with a stream of an experimental method.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub(crate) enum Flaw {}
