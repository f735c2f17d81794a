//! Parallel work whose results come out in the order that it went in.

use std::collections::VecDeque;
use std::num::NonZeroUsize;
use std::sync::mpsc::{self, Receiver};
use std::{iter, thread};

use rayon::{ScopeFifo, ThreadPoolBuilder};

/// Work in flight holds files open, so there is a ceiling however many cores there are.
const MOST_THREADS: usize = 64;
const MOST_IN_FLIGHT: usize = 96;
/// Enough to keep the other threads busy while the oldest item is slow.
const IN_FLIGHT_A_THREAD: usize = 12;
/// An archive being extracted holds about five, and so does each level of those nested in it.
const OPEN_FILES_AN_ITEM: usize = 16;

#[derive(Clone, Copy)]
pub(crate) struct Workers<'pool, 'work> {
    /// `None` if the calling thread does it all.
    scope: Option<&'pool ScopeFifo<'work>>,
    in_flight: usize,
}

/// Runs `body` with `jobs` threads, or one for each core. It runs with none if the system refuses them.
pub(crate) fn with_workers<'work, T>(
    jobs: Option<NonZeroUsize>,
    body: impl FnOnce(Workers<'_, 'work>) -> T,
) -> T {
    let jobs = jobs
        .or_else(|| thread::available_parallelism().ok())
        .map_or(1, NonZeroUsize::get)
        .min(MOST_THREADS);
    let most = open_file_limit().map_or(MOST_IN_FLIGHT, |files| files / OPEN_FILES_AN_ITEM);
    let in_flight = (jobs * IN_FLIGHT_A_THREAD).min(most.clamp(1, MOST_IN_FLIGHT));
    let jobs = jobs.min(in_flight);
    match (jobs > 1).then(|| ThreadPoolBuilder::new().num_threads(jobs).build()) {
        Some(Ok(pool)) => {
            pool.in_place_scope_fifo(|scope| body(Workers { scope: Some(scope), in_flight }))
        }
        _ => body(Workers { scope: None, in_flight }),
    }
}

/// macOS allows only 256 by default.
#[cfg(unix)]
fn open_file_limit() -> Option<usize> {
    rustix::process::getrlimit(rustix::process::Resource::Nofile).current?.try_into().ok()
}

/// Windows has no limit worth the name.
#[cfg(not(unix))]
fn open_file_limit() -> Option<usize> {
    None
}

/// Runs `body`, whose parallel iterators then have `jobs` threads, or one for each core.
pub(crate) fn on_threads<T: Send>(
    jobs: Option<NonZeroUsize>,
    body: impl FnOnce() -> T + Send,
) -> T {
    match jobs
        .map(|jobs| ThreadPoolBuilder::new().num_threads(jobs.get().min(MOST_THREADS)).build())
    {
        Some(Ok(pool)) => pool.install(body),
        _ => body(),
    }
}

impl<'work> Workers<'_, 'work> {
    /// `work` on each of `items`, of which only a bounded number are taken ahead of the results.
    pub fn map<I: Send + 'work, O: Send + 'work>(
        self,
        items: impl Iterator<Item = I>,
        work: impl Fn(I) -> O + Copy + Send + 'work,
    ) -> impl Iterator<Item = O> {
        let mut items = items.fuse();
        let mut pending: VecDeque<Receiver<O>> = VecDeque::new();
        iter::from_fn(move || {
            let Some(scope) = self.scope else { return items.next().map(work) };
            for item in items.by_ref().take(self.in_flight - pending.len()) {
                let (sender, receiver) = mpsc::sync_channel(1);
                // Nobody listens if the run has stopped early.
                scope.spawn_fifo(move |_| drop(sender.send(work(item))));
                pending.push_back(receiver);
            }
            pending.pop_front()?.recv().ok()
        })
    }
}
