//! Ctrl-C and its kin: a command that writes files first removes what is unfinished, and then dies
//! by the signal that it received. A shell stops a loop only for a child that died that way.
//!
//! Until [`catch`] is called, and in commands that write nothing, signals have their usual effect.

use std::time::Duration;

pub use platform::{catch, die_if_received, die_interrupted};

/// The exit code that a shell reports for a program that Ctrl-C has killed.
pub const INTERRUPTED: u8 = 130;

/// How long the command has to wind up by itself. It cannot while it waits on a pipe.
const GRACE: Duration = Duration::from_millis(700);

#[cfg(unix)]
mod platform {
    use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
    use std::sync::{Arc, OnceLock};
    use std::{fs, process, thread};

    use nix::sys::signal::{SigSet, Signal, raise};

    use super::GRACE;
    use crate::storage::staging::Unfinished;

    static RECEIVED: OnceLock<Signal> = OnceLock::new();

    /// Sets `stop` when a signal comes. Call this before starting a thread: the signals are blocked
    /// in this thread and those that it starts, and one thread of its own waits for them.
    pub fn catch(stop: Arc<AtomicBool>) {
        // Blocked, passing `ulimit -f` is an error of one write and not the end of the program.
        let _ = SigSet::from(Signal::SIGXFSZ).thread_block();
        let fatal = [Signal::SIGINT, Signal::SIGTERM, Signal::SIGHUP, Signal::SIGQUIT];
        let signals: SigSet = fatal.into_iter().filter(|signal| !is_ignored(*signal)).collect();
        let watch = move || {
            let Ok(signal) = signals.wait() else { return };
            RECEIVED.get_or_init(|| signal);
            stop.store(true, Relaxed);
            thread::sleep(GRACE);
            die(signal);
        };
        if signals.thread_block().is_ok() && thread::Builder::new().spawn(watch).is_err() {
            // The program then just dies, and still no half file has a real name.
            let _ = signals.thread_unblock();
        }
    }

    /// Whether our parent, such as `nohup`, has set the signal to be ignored. Only Linux has to be
    /// asked: the BSDs and macOS discard an ignored signal even while it is blocked.
    fn is_ignored(signal: Signal) -> bool {
        if !cfg!(any(target_os = "linux", target_os = "android")) {
            return false;
        }
        let status = fs::read_to_string("/proc/self/status").unwrap_or_default();
        let mask = status.lines().find_map(|line| line.strip_prefix("SigIgn:"));
        let mask = mask.and_then(|mask| u128::from_str_radix(mask.trim(), 16).ok());
        // In doubt the signal is left as it is.
        mask.is_none_or(|mask| mask >> (signal as i32 - 1) & 1 == 1)
    }

    pub fn die_if_received() {
        if let Some(signal) = RECEIVED.get() {
            die(*signal);
        }
    }

    /// For a command that was cancelled. With no signal, that was by Ctrl-C at a password prompt.
    pub fn die_interrupted() {
        die(RECEIVED.get().copied().unwrap_or(Signal::SIGINT));
    }

    fn die(signal: Signal) {
        Unfinished::remove_all(|| {
            let _ = SigSet::from(signal).thread_unblock().and_then(|()| raise(signal));
            // The first process of a container is immune to its own signals.
            process::exit(128 + signal as i32);
        });
    }
}

/// Windows has no death by a signal, so the exit code has to tell.
#[cfg(not(unix))]
mod platform {
    use std::sync::Arc;
    use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
    use std::{process, thread};

    use super::{GRACE, INTERRUPTED};
    use crate::storage::staging::Unfinished;

    /// Sets `stop` on Ctrl-C or Ctrl-Break.
    pub fn catch(stop: Arc<AtomicBool>) {
        // Without a handler the program just dies, and still no half file has a real name.
        let _ = ctrlc::set_handler(move || {
            stop.store(true, Relaxed);
            thread::sleep(GRACE);
            Unfinished::remove_all(|| process::exit(INTERRUPTED.into()));
        });
    }

    pub fn die_if_received() {}

    pub fn die_interrupted() {}
}
