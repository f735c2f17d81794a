//! A quick look at whether recovery can get anything out of a file, before that is advised.

use std::sync::Arc;

use super::hypothesis::Hypothesis;
use super::input::medium::Medium;
use super::input::transfer::lossy;
use super::input::{Input, text};
use super::repair::MOST_LINE_ENDS;
use super::{RecoverOptions, find};
use crate::codec::Method;
use crate::error::{LossyTransfer, Result};
use crate::limits::Limit;
use crate::monitor::Monitor;
use crate::read::ReadOptions;
use crate::storage::source::Source;

/// To search a larger file would keep the user waiting for a mere hint.
const LARGEST_SEARCHED: u64 = 64 << 20;
/// A spoilt archive shows in this much of its start, and so does a spoilt member.
const HEAD: usize = 64 << 10;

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

    /// The transfer that has spoilt a damaged archive. This is asked for each member that fails, so
    /// it looks only at the start.
    pub fn spoilt(archive: &dyn Source) -> Option<LossyTransfer> {
        lossy::shown_by(&archive.bytes(0, HEAD).ok()?).ok().flatten()
    }

    fn of_input(file: &Arc<dyn Input>) -> Result<Self> {
        if file.length() > LARGEST_SEARCHED {
            return Ok(Self::Unknown);
        }
        if let Some(transfer) = lossy::shown_by(file.source())? {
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
            Some(transfer) if transfer.spares_small_members() && has_mendable_member(file)? => {
                Self::Members
            }
            Some(transfer) => Self::Spoilt(transfer),
            None if find::has_records(view.source(), &options)? => Self::Members,
            None => Self::Nothing,
        })
    }
}

/// Whether a text that has lost the kinds of its line ends has a member that may come back.
fn has_mendable_member(file: &Arc<dyn Input>) -> Result<bool> {
    // A hint must not wait for a bomb to be decoded.
    let limited = ReadOptions::new().limit(Limit::Output, HEAD as u64);
    let options = RecoverOptions::new().read_options(limited);
    let found = text::best_view(find::find(file.clone(), &options)?, &options)?;
    for member in &found.members {
        let Hypothesis { entry, start, has_sizes, .. } = &member.hypothesis;
        let length = member.end.saturating_sub(*start).min(HEAD as u64);
        let data = found.input.source().bytes(*start, length as usize)?;
        let is_mendable = entry.method() == Method::STORE
            || memchr::memchr_iter(b'\n', &data).count() <= MOST_LINE_ENDS;
        if is_mendable && (entry.size() > 0 || !has_sizes) {
            return Ok(true);
        }
    }
    Ok(false)
}
