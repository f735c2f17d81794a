//! Long work that Ctrl-C can stop.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;
use std::{panic, thread};

use pyo3::prelude::*;

const POLLING_PERIOD: Duration = Duration::from_millis(50);
/// That of a program's main thread on Linux.
const STACK_SIZE: usize = 8 << 20;

/// Runs `work`, which should end soon after its flag is set.
///
/// Python runs signal handlers only on the main thread, when that asks. So the work gets a thread
/// of its own, and the caller's keeps asking. If a handler raises, the work is stopped and cleans
/// up before the exception goes on.
pub fn interruptibly<T: Send>(
    py: Python<'_>,
    work: impl FnOnce(Arc<AtomicBool>) -> T + Send,
) -> PyResult<T> {
    py.detach(|| {
        thread::scope(|scope| {
            let stop = Arc::<AtomicBool>::default();
            let (flag, (working, ended)) = (Arc::clone(&stop), mpsc::channel::<()>());
            let worker =
                thread::Builder::new().stack_size(STACK_SIZE).spawn_scoped(scope, move || {
                    let _working = working;
                    work(flag)
                })?;
            while ended.recv_timeout(POLLING_PERIOD) == Err(RecvTimeoutError::Timeout) {
                Python::attach(|py| py.check_signals())
                    .inspect_err(|_| stop.store(true, Ordering::Relaxed))?;
            }
            Ok(worker.join().unwrap_or_else(|payload| panic::resume_unwind(payload)))
        })
    })
}
