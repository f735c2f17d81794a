//! The progress bar.

use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::sync::{Arc, Mutex};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use crate::Monitor;
use indicatif::{MultiProgress, ProgressBar, ProgressStyle};

/// Work that ends within one tick shows no bar at all.
const TICK: Duration = Duration::from_millis(150);
const WITHOUT_TOTAL: &str = "{spinner} {bytes} at {bytes_per_sec} {wide_msg}";
const WITH_TOTAL: &str = "[{bar:24}] {percent:>3}% {bytes_per_sec}, {eta} left {wide_msg}";
const WITH_SHARE: &str = "[{bar:24}] {percent:>3}% {wide_msg}";

#[derive(Clone, Default)]
struct State {
    total: Option<u64>,
    /// What the bar shows in place of the monitor's bytes.
    share: Option<Share>,
    message: String,
}

#[derive(Clone, Copy)]
pub struct Share {
    pub part: u64,
    pub whole: u64,
}

type Shared = Arc<Mutex<State>>;

/// A bar with the rate and the time left, drawn by a thread of its own until this is dropped.
pub struct Progress {
    state: Shared,
    /// Dropping the sender stops the thread.
    drawing: Option<(Sender<()>, JoinHandle<()>)>,
}

impl Progress {
    pub(super) fn new(bars: Option<&MultiProgress>, monitor: Monitor) -> Self {
        let state = Shared::default();
        let drawing = bars.cloned().and_then(|bars| {
            let ((stop, stopped), state) = (mpsc::channel(), state.clone());
            let keep_drawing = move || {
                let mut bar = None;
                while stopped.recv_timeout(TICK) == Err(RecvTimeoutError::Timeout) {
                    let state = state.lock().map(|state| state.clone()).unwrap_or_default();
                    draw(
                        bar.get_or_insert_with(|| {
                            // Without this, all that was done so far would count as one instant's work.
                            let bar = ProgressBar::no_length().with_position(monitor.bytes_done());
                            bar.reset_eta();
                            bars.add(bar)
                        }),
                        state,
                        monitor.bytes_done(),
                    );
                }
                bar.inspect(ProgressBar::finish_and_clear);
            };
            Some((stop, thread::Builder::new().spawn(keep_drawing).ok()?))
        });
        Self { state, drawing }
    }

    /// Sets the bytes that the monitor will have counted at the end.
    pub fn set_total(&self, total: u64) {
        update(&self.state, |state| state.total = Some(total));
    }

    /// Like `set_total`, for a total that takes time to find. It is found only if the bar shows.
    pub fn find_total(&self, find: impl FnOnce() -> Option<u64> + Send + 'static) {
        if self.drawing.is_some() {
            let state = self.state.clone();
            let set = move || {
                let total = find();
                update(&state, |state| state.total = total);
            };
            // Without the thread, the bar just has no time left to show.
            let _ = thread::Builder::new().spawn(set);
        }
    }

    /// Sets the text after the bar, which must be safe to print.
    pub fn set_message(&self, message: impl Into<String>) {
        update(&self.state, |state| (state.share, state.message) = (None, message.into()));
    }

    /// Shows `share`, with no rate or time left, until the next message.
    pub fn set_share(&self, share: Share, of_what: &str) {
        update(&self.state, |state| (state.share, state.message) = (Some(share), of_what.into()));
    }
}

fn update(state: &Shared, change: impl FnOnce(&mut State)) {
    if let Ok(mut state) = state.lock() {
        change(&mut state);
    }
}

fn draw(bar: &ProgressBar, State { total, share, message }: State, done: u64) {
    let (template, done, total) = match (share, total) {
        (Some(Share { part, whole }), _) => (WITH_SHARE, part, Some(whole)),
        (None, Some(_)) => (WITH_TOTAL, done, total),
        (None, None) => (WITHOUT_TOTAL, done, None),
    };
    if let Ok(style) = ProgressStyle::with_template(template) {
        bar.set_style(style.progress_chars("=> "));
    }
    bar.update(|progress| {
        total.inspect(|total| progress.set_len(*total));
        progress.set_pos(done.min(total.unwrap_or(done)));
    });
    bar.set_message(message);
}

impl Drop for Progress {
    fn drop(&mut self) {
        if let Some((stop, thread)) = self.drawing.take() {
            drop(stop);
            let _ = thread.join();
        }
    }
}
