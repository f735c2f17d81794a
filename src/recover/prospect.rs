//! A quick look at whether recovery can get anything out of a file, before that is advised.

use std::sync::Arc;

use super::found::State;
use super::input::medium::Medium;
use super::input::transfer::lossy;
use super::input::{Input, text};
use super::{RecoverOptions, find};
use crate::codec::Method;
use crate::error::{LossyTransfer, Result};
use crate::monitor::Monitor;
use crate::storage::source::Source;

/// To search a larger file would keep the user waiting for a mere hint.
const LARGEST_SEARCHED: u64 = 64 << 20;
/// Compressed data of this size has 32 line ends on average, and seldom few enough to be searched.
const LARGEST_SMALL_MEMBER: u64 = 4096;

/// What `recover` can be expected to make of a file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Prospect {
    /// It has the record of a member, as it lies or once it is decoded.
    Members,
    /// It has, but went through this transfer, which spoils them all.
    Spoilt(LossyTransfer),
    /// It has no record of a member.
    Nothing,
    /// It is too large to tell, or cannot be read.
    Unknown,
}

impl Prospect {
    pub fn of(file: Arc<dyn Source>) -> Self {
        let medium: Arc<dyn Input> = Arc::new(Medium::new(file));
        Self::of_input(&medium).unwrap_or(Self::Unknown)
    }

    /// The transfer that has spoilt a damaged archive. It takes only a look at its start.
    pub fn spoilt(archive: &dyn Source) -> Option<LossyTransfer> {
        lossy::shown_by(archive).ok().flatten()
    }

    fn of_input(file: &Arc<dyn Input>) -> Result<Self> {
        if file.length() > LARGEST_SEARCHED {
            return Ok(Self::Unknown);
        }
        if let Some(transfer) = Self::spoilt(file.source()) {
            return Ok(Self::Spoilt(transfer));
        }
        let options = RecoverOptions::new();
        if find::has_records(file.source(), &options)? {
            return Ok(Self::Members);
        }
        let Some(view) = text::views(file, &Monitor::new())?.into_iter().next() else {
            return Ok(Self::Nothing);
        };
        Ok(match view.loss() {
            Some(transfer) if transfer.spares_small_members() && has_small_member(file)? => {
                Self::Members
            }
            Some(transfer) => Self::Spoilt(transfer),
            None if find::has_records(view.source(), &options)? => Self::Members,
            None => Self::Nothing,
        })
    }
}

/// Whether a text that has lost the kinds of its line ends has a member that may come back.
fn has_small_member(file: &Arc<dyn Input>) -> Result<bool> {
    let options = RecoverOptions::new();
    let found = text::best_view(find::find(file.clone(), &options)?, &options)?;
    Ok(found.members.iter().any(|member| {
        let entry = &member.hypothesis.entry;
        member.state == State::Sound
            || entry.method() == Method::STORE
            || entry.compressed_size() <= LARGEST_SMALL_MEMBER
    }))
}
