//! All parallel work: a stream of items whose results keep their order ([`with_workers`]), and
//! loops over numbered tasks ([`Threads`]).
//!
//! One job, or a target without threads, means the calling thread: nothing is started. Work that
//! is begun from inside a worker starts nothing either, and no global pool is ever used.
//!
//! A panic on any thread goes on, with its payload, in the thread that asked for the work. In a
//! stream it comes in the place of its item's result, as it would with one job.

use std::cell::Cell;
use std::collections::VecDeque;
use std::num::NonZeroUsize;
use std::panic::{self, AssertUnwindSafe};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::mpsc::{self, Receiver};
use std::sync::{Mutex, PoisonError};
use std::{iter, thread};

use rayon_core::{ScopeFifo, ThreadPoolBuilder};

/// Work in flight holds files open, so there is a ceiling however many cores there are.
const MOST_THREADS: usize = 64;
const MOST_IN_FLIGHT: usize = 96;
/// Enough to keep the other threads busy while the oldest item is slow.
const IN_FLIGHT_A_THREAD: usize = 12;
/// An archive being extracted holds about five, and so does each level of those nested in it.
const OPEN_FILES_AN_ITEM: usize = 16;

thread_local! {
    /// Whether the current thread is one of several that share some work.
    static IS_WORKER: Cell<bool> = const { Cell::new(false) };
}

/// How many threads a loop may run on, the calling one included.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Threads(usize);

impl Threads {
    /// `jobs` threads, or one for each core. Asking the system for its cores is slow, so keep this.
    pub fn new(jobs: Option<NonZeroUsize>) -> Self {
        if cfg!(target_family = "wasm") {
            return Self(1);
        }
        let jobs = jobs.or_else(|| thread::available_parallelism().ok());
        Self(jobs.map_or(1, NonZeroUsize::get).min(MOST_THREADS))
    }

    /// The results of the tasks `0..count`, in that order. Each thread makes one state, such as a
    /// buffer, for all its tasks.
    pub fn map<S, T: Send>(
        self,
        count: usize,
        new_state: impl Fn() -> S + Sync,
        task: impl Fn(&mut S, usize) -> T + Sync,
    ) -> Vec<T> {
        let results = Mutex::new(Vec::from_iter(iter::repeat_with(|| None).take(count)));
        self.race(count, new_state, |state, index| {
            let result = task(state, index);
            results.lock().unwrap_or_else(PoisonError::into_inner)[index] = Some(result);
            None::<()>
        });
        results.into_inner().unwrap_or_else(PoisonError::into_inner).into_iter().flatten().collect()
    }

    /// Takes up the tasks `0..count` in order until one finds something. Those under way finish and
    /// the lowest number wins, so the result is what a single thread would have found.
    pub fn race<S, T: Send>(
        self,
        count: usize,
        new_state: impl Fn() -> S + Sync,
        task: impl Fn(&mut S, usize) -> Option<T> + Sync,
    ) -> Option<T> {
        let (next, finds) = (AtomicUsize::new(0), Mutex::new(Vec::new()));
        run_on(self.0.min(count), &|| {
            let mut state = None;
            let found = iter::repeat_with(|| next.fetch_add(1, Relaxed))
                .take_while(|index| *index < count)
                .find_map(|index| {
                    Some((index, task(state.get_or_insert_with(&new_state), index)?))
                });
            if let Some(found) = found {
                next.store(count, Relaxed);
                finds.lock().unwrap_or_else(PoisonError::into_inner).push(found);
            }
        });
        let finds = finds.into_inner().unwrap_or_else(PoisonError::into_inner);
        finds.into_iter().min_by_key(|(index, _)| *index).map(|(_, found)| found)
    }
}

/// Calls `work` on this thread and, at the same time, on up to `threads - 1` others.
fn run_on(threads: usize, work: &(dyn Fn() + Sync)) {
    if threads > 1 && rayon_core::current_thread_index().is_some() {
        // This thread belongs to a pool, whose idle threads join in.
        return rayon_core::scope(|scope| {
            (1..threads.min(rayon_core::current_num_threads()))
                .for_each(|_| scope.spawn(|_| work()));
            work();
        });
    }
    if threads <= 1 || IS_WORKER.get() {
        return work();
    }
    thread::scope(|scope| {
        // If the system refuses a thread, the others do its share.
        let others: Vec<_> = (1..threads)
            .filter_map(|_| thread::Builder::new().spawn_scoped(scope, || as_worker(work)).ok())
            .collect();
        as_worker(work);
        // Left to the scope, a thread's panic would lose its payload.
        for other in others {
            other.join().unwrap_or_else(|payload| panic::resume_unwind(payload));
        }
    });
}

fn as_worker(work: &dyn Fn()) {
    struct Restore(bool);
    impl Drop for Restore {
        fn drop(&mut self) {
            IS_WORKER.set(self.0);
        }
    }
    let _restore = Restore(IS_WORKER.replace(true));
    work();
}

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
    let jobs = if IS_WORKER.get() { 1 } else { Threads::new(jobs).0 };
    let most = open_file_limit().map_or(MOST_IN_FLIGHT, |files| files / OPEN_FILES_AN_ITEM);
    let in_flight = (jobs * IN_FLIGHT_A_THREAD).min(most.clamp(1, MOST_IN_FLIGHT));
    let jobs = jobs.min(in_flight);
    let pool = || ThreadPoolBuilder::new().num_threads(jobs).start_handler(|_| IS_WORKER.set(true));
    match (jobs > 1).then(|| pool().build()) {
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

impl<'work> Workers<'_, 'work> {
    /// `work` on each of `items`, of which only a bounded number are taken ahead of the results.
    pub fn map<I: Send + 'work, O: Send + 'work>(
        self,
        items: impl Iterator<Item = I>,
        work: impl Fn(I) -> O + Copy + Send + 'work,
    ) -> impl Iterator<Item = O> {
        let mut items = items.fuse();
        let mut pending: VecDeque<Receiver<thread::Result<O>>> = VecDeque::new();
        iter::from_fn(move || {
            let Some(scope) = self.scope else { return items.next().map(work) };
            for item in items.by_ref().take(self.in_flight - pending.len()) {
                let (sender, receiver) = mpsc::sync_channel(1);
                scope.spawn_fifo(move |_| {
                    let outcome = panic::catch_unwind(AssertUnwindSafe(|| work(item)));
                    // Nobody listens if the run has stopped early.
                    drop(sender.send(outcome));
                });
                pending.push_back(receiver);
            }
            let outcome = pending.pop_front()?.recv().expect("every job sends its outcome");
            Some(outcome.unwrap_or_else(|payload| panic::resume_unwind(payload)))
        })
    }
}

#[cfg(test)]
mod tests {
    use std::collections::HashSet;
    use std::sync::Barrier;

    use super::*;

    fn threads_used(jobs: usize) -> HashSet<thread::ThreadId> {
        let ids = Threads::new(NonZeroUsize::new(jobs)).map(
            200,
            || (),
            |(), _| {
                thread::yield_now();
                thread::current().id()
            },
        );
        ids.into_iter().collect()
    }

    #[test]
    fn one_job_is_the_calling_thread() {
        assert_eq!(threads_used(1), HashSet::from([thread::current().id()]));
    }

    #[test]
    fn results_keep_their_order_and_the_lowest_find_wins() {
        let threads = Threads::new(NonZeroUsize::new(4));
        assert_eq!(threads.map(100, || (), |(), index| index), Vec::from_iter(0..100));
        assert_eq!(threads.race(100, || (), |(), index| (index > 40).then_some(index)), Some(41));
        assert_eq!(threads.race(0, || (), |(), index| Some(index)), None);
    }

    #[test]
    fn a_loop_inside_a_worker_starts_no_thread() {
        let in_pool: HashSet<_> = with_workers(NonZeroUsize::new(2), |workers| {
            workers.map(0..8, |_| threads_used(8)).flatten().collect()
        });
        let in_loop = Threads::new(NonZeroUsize::new(2)).map(8, || (), |(), _| threads_used(8));
        assert!(in_pool.len() <= 2);
        assert!(in_loop.into_iter().flatten().collect::<HashSet<_>>().len() <= 2);
    }

    /// The text that `action` panics with.
    fn panic_message<T>(action: impl FnOnce() -> T) -> &'static str {
        let payload = panic::catch_unwind(AssertUnwindSafe(action)).err().expect("it panics");
        *payload.downcast().expect("the payload is a literal")
    }

    #[test]
    fn a_panic_in_a_stream_takes_the_place_of_its_result() {
        for jobs in [1, 4] {
            let mut seen = Vec::new();
            let message = panic_message(|| {
                with_workers(NonZeroUsize::new(jobs), |workers| {
                    let work = |item| if item == 5 { panic!("item five") } else { item };
                    workers.map(0..200, work).for_each(|item| seen.push(item));
                    // The stream must not seem to have ended.
                    seen.push(-1);
                })
            });
            assert_eq!((message, seen), ("item five", vec![0, 1, 2, 3, 4]));
        }
    }

    /// A loop of two tasks, of which the one that is not on this thread panics.
    fn panic_on_another_thread() {
        let (caller, both_started) = (thread::current().id(), Barrier::new(2));
        let task = |(): &mut (), _| {
            both_started.wait();
            assert!(thread::current().id() == caller, "another thread");
        };
        Threads::new(NonZeroUsize::new(2)).map(2, || (), task);
    }

    #[test]
    fn a_panic_in_a_loop_reaches_its_caller() {
        assert_eq!(panic_message(panic_on_another_thread), "another thread");
        assert!(!IS_WORKER.get());
    }

    #[test]
    fn a_worker_can_catch_the_panic_of_its_own_loop() {
        let messages: Vec<_> = with_workers(NonZeroUsize::new(2), |workers| {
            workers.map(0..1, |_| panic_message(panic_on_another_thread)).collect()
        });
        assert_eq!(messages, ["another thread"]);
    }
}
