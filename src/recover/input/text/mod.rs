//! Archives that were turned into text as a whole, so that not even a signature is left as it was.
//!
//! The *text* is the input that holds such an archive, and a *decoding* gives its bytes back. One
//! may lie on another: PowerShell saves Base64 as UTF-16.

mod base64;
mod base64_marks;
mod decoded;
mod widened;

use std::sync::Arc;

use super::{Input, transfer};
use crate::error::{LossyTransfer, Result};
use crate::monitor::Monitor;
use crate::recover::found::Found;
use crate::recover::{RecoverOptions, find};

/// How many decodings may lie on one another.
const DEEPEST: usize = 2;
/// The start of a text that tells what it is. It has nearly every character of its code page.
const SAMPLE_LENGTH: usize = 128 << 10;

/// What is found in the likeliest decoding of an input, if it shows no member `as_it_lies`.
pub(in crate::recover) fn best_view(as_it_lies: Found, options: &RecoverOptions) -> Result<Found> {
    if !as_it_lies.members.is_empty() {
        return Ok(as_it_lies);
    }
    let (options, mut best) = (options.uncounted(), None::<Found>);
    for view in views(&as_it_lies.input, &options.read_options.monitor)? {
        let found = find::find(view.clone(), &options)?;
        let found = match view.loss() == Some(LossyTransfer::WidenedLineEnds) {
            true => transfer::with_single_line_ends(found, &options)?,
            false => found,
        };
        if best.as_ref().is_none_or(|best| transfer::score(&found) > transfer::score(best))
            && transfer::is_faultless(best.insert(found))
        {
            break;
        }
    }
    let tells_something = |found: &Found| !found.members.is_empty() || found.input.loss().is_some();
    Ok(best.filter(tells_something).unwrap_or(as_it_lies))
}

/// Each way to decode `text`, the likeliest first. There is none for any other input.
pub(in crate::recover) fn views(
    text: &Arc<dyn Input>,
    monitor: &Monitor,
) -> Result<Vec<Arc<dyn Input>>> {
    views_within(text, DEEPEST, monitor)
}

fn views_within(
    text: &Arc<dyn Input>,
    depth: usize,
    monitor: &Monitor,
) -> Result<Vec<Arc<dyn Input>>> {
    if depth == 0 {
        return Ok(Vec::new());
    }
    let sample = text.source().bytes(0, SAMPLE_LENGTH)?;
    let mut views = widened::views(text, &sample);
    if views.is_empty() {
        views.extend(base64::view(text, &sample, monitor)?);
    }
    // Text within text is ASCII, which all code pages have alike.
    let Some(first) = views.first() else { return Ok(views) };
    let inner = views_within(first, depth - 1, monitor)?;
    Ok(if inner.is_empty() { views } else { inner })
}
