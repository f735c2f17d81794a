//! Work that Python drives step by step, so that Rust never calls Python or attaches to it.
//!
//! Between two steps Python runs its signal handlers, and reads from a file object whatever the
//! work has asked for. A callback could not do that safely:
//!
//! - `Python::attach` may panic once the interpreter shuts down, when finalizers still run.
//! - Before 3.14, Python ends a daemon thread by unwinding it, which aborts in a Rust frame.
//! - The library takes a failed read for damage and goes on, so an exception would be lost.
//! - The garbage collector cannot see a reference that the library's `Source` holds.
//!
//! This relies on an `Archive` reading its source on the calling thread.

use std::mem;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::sync::{Arc, Mutex, PoisonError};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use pyo3::IntoPyObjectExt;
use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;

use crate::exceptions::exception;
use crate::file_object::{self, Fetched, Request};

/// The longest step of long work, and so the longest that Ctrl-C has to wait.
const POLLING_PERIOD: Duration = Duration::from_millis(50);
/// That of a program's main thread on Linux.
const STACK_SIZE: usize = 8 << 20;

/// A flag that asks work to end.
type Stop = Arc<AtomicBool>;

/// What work came to, waiting to be turned into a Python value or exception.
pub type Answer = Box<dyn FnOnce(Python<'_>) -> PyResult<Py<PyAny>> + Send>;

/// The answer that gives the value, or raises for the error.
pub fn answer<T>(result: oldzip::Result<T>) -> Answer
where
    T: for<'py> IntoPyObject<'py> + Send + 'static,
{
    Box::new(|py| result.map_err(|error| exception(py, &error))?.into_py_any(py))
}

/// How work is run.
#[derive(Clone, Copy)]
pub enum Pace {
    /// On the caller's thread, since starting another would cost more than the work. If it lacks
    /// bytes of a file object, it is run again once they are there, so it must change nothing.
    Brief {
        /// How many bytes it is expected to need in all.
        input: u64,
    },
    /// On a thread of its own, which waits for each read of a file object and can be stopped.
    Long,
}

type Work = Box<dyn Fn(Stop) -> Answer + Send>;

enum State {
    Brief {
        work: Work,
        fetched: Fetched,
    },
    /// Long work starts with its first step. Ctrl-C may come sooner, and nothing would stop it.
    Unstarted(Work),
    Long(Worker),
    Done(Answer),
    Over,
}

#[pyclass(generic, module = "oldzip._native")]
pub struct Job {
    /// Never locked: the mutex only makes the class `Sync`.
    state: Mutex<State>,
    /// The position and count of the bytes that must be supplied before the next step.
    #[pyo3(get)]
    wanted: Option<Request>,
}

impl Job {
    /// `work` should end soon after its flag is set.
    pub fn new(pace: Pace, work: impl Fn(Stop) -> Answer + Send + 'static) -> Self {
        let state = match pace {
            Pace::Brief { input } => {
                State::Brief { work: Box::new(work), fetched: Fetched::expecting(input) }
            }
            Pace::Long => State::Unstarted(Box::new(work)),
        };
        Self { state: state.into(), wanted: None }
    }

    fn state(&mut self) -> &mut State {
        self.state.get_mut().unwrap_or_else(PoisonError::into_inner)
    }
}

#[pymethods]
impl Job {
    /// Takes one step, and tells whether the result is there.
    fn advance(&mut self, py: Python<'_>) -> PyResult<bool> {
        let state = self.state();
        *state = match mem::replace(state, State::Over) {
            State::Unstarted(work) => State::Long(Worker::start(work)?),
            started => started,
        };
        let step = py.detach(|| match state {
            State::Brief { work, fetched } => {
                Some(match fetched.attempt(|| work(Stop::default())) {
                    Ok(answer) => Step::Done(answer),
                    Err(request) => Step::Wants(request),
                })
            }
            State::Long(worker) => worker.next_step(),
            State::Unstarted(_) | State::Done(_) | State::Over => None,
        });
        match step {
            Some(Step::Done(answer)) => {
                if let State::Long(worker) = mem::replace(self.state(), State::Done(answer)) {
                    // A `fork` that comes next must find no thread of ours.
                    py.detach(|| worker.join());
                }
            }
            Some(Step::Wants(request)) => self.wanted = Some(request),
            None => {}
        }
        Ok(matches!(self.state(), State::Done(_) | State::Over))
    }

    /// Gives the bytes that are wanted: all of them, unless the file ends sooner.
    fn supply(&mut self, bytes: &[u8]) {
        match (self.wanted.take(), self.state()) {
            (Some((position, _)), State::Brief { fetched, .. }) => fetched.add(position, bytes),
            // If the worker has died, the next step tells why.
            (Some(_), State::Long(worker)) => drop(worker.replies.send(bytes.into())),
            _ => {}
        }
    }

    fn result(&mut self, py: Python<'_>) -> PyResult<Py<PyAny>> {
        match mem::replace(self.state(), State::Over) {
            State::Done(answer) => answer(py),
            _ => Err(PyRuntimeError::new_err("the job has no result")),
        }
    }

    /// Ends work that is not done, and waits until it has removed its unfinished files.
    fn stop(&mut self, py: Python<'_>) {
        if let State::Long(worker) = mem::replace(self.state(), State::Over) {
            py.detach(|| worker.stop());
        }
    }
}

enum Step {
    Wants(Request),
    Done(Answer),
}

/// The thread of long work.
struct Worker {
    thread: JoinHandle<()>,
    stop: Stop,
    steps: Receiver<Step>,
    replies: Sender<Vec<u8>>,
}

impl Worker {
    fn start(work: impl FnOnce(Stop) -> Answer + Send + 'static) -> std::io::Result<Self> {
        let ((report, steps), (replies, supplied)) = (mpsc::channel(), mpsc::channel());
        let stop = Stop::default();
        let (flag, requests) = (stop.clone(), report.clone());
        let fetch = move |request| {
            requests.send(Step::Wants(request)).ok()?;
            supplied.recv().ok()
        };
        let thread = thread::Builder::new().stack_size(STACK_SIZE).spawn(move || {
            let answer = file_object::fetching_with(fetch, || work(flag));
            // Nobody listens to work that was stopped.
            let _ = report.send(Step::Done(answer));
        })?;
        Ok(Self { thread, stop, steps, replies })
    }

    fn next_step(&self) -> Option<Step> {
        match self.steps.recv_timeout(POLLING_PERIOD) {
            Ok(step) => Some(step),
            Err(RecvTimeoutError::Timeout) => None,
            Err(RecvTimeoutError::Disconnected) => panic!("oldzip's worker thread has panicked"),
        }
    }

    fn stop(self) {
        self.stop.store(true, Ordering::Relaxed);
        self.join();
    }

    fn join(self) {
        // This fails the read that it may be waiting for, and all later ones.
        drop(self.replies);
        // A panic has been told of already, or is of no interest any more.
        let _ = self.thread.join();
    }
}
