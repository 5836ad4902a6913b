//! A value that Python's threads and signal handlers take turns with.

use std::sync::atomic::{AtomicU32, AtomicUsize, Ordering::SeqCst};
use std::sync::{Mutex, PoisonError};

use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;

pub struct Shared<T> {
    value: Mutex<T>,
    /// Held while waiting for the value, so that a run cannot take it straight back.
    queue: Mutex<()>,
    /// How many threads have or await the value, and in which process.
    callers: AtomicUsize,
    process: AtomicU32,
}

impl<T: Send> Shared<T> {
    pub fn new(value: T) -> Self {
        let (queue, callers, process) = Default::default();
        Self { value: Mutex::new(value), queue, callers, process }
    }

    /// Runs `work` without the GIL. No Python code can thus run within it, and ask for a turn that
    /// would never come.
    pub fn with<R: Send>(
        &self,
        py: Python<'_>,
        work: impl FnOnce(&mut T) -> R + Send,
    ) -> PyResult<R> {
        // These change under the GIL, which a fork holds too, so a child sees them agree.
        if self.callers.load(SeqCst) > 0 && self.process.load(SeqCst) != std::process::id() {
            return Err(PyRuntimeError::new_err(
                "this process was forked while another thread was using the simulation, so its \
                 copy may be half way through a step; fork between calls, or resume a checkpoint",
            ));
        }
        self.process.store(std::process::id(), SeqCst);
        self.callers.fetch_add(1, SeqCst);
        let _caller = Caller(&self.callers);
        Ok(py.detach(|| {
            let place = self.queue.lock().unwrap_or_else(PoisonError::into_inner);
            let mut value = self.value.lock().unwrap_or_else(PoisonError::into_inner);
            drop(place);
            work(&mut value)
        }))
    }
}

/// Leaves the count, even on a panic.
struct Caller<'a>(&'a AtomicUsize);

impl Drop for Caller<'_> {
    fn drop(&mut self) {
        self.0.fetch_sub(1, SeqCst);
    }
}
