//! Threads that know which process they run in.

use rayon::{ThreadPool, ThreadPoolBuildError, ThreadPoolBuilder};

/// A forked process inherits the pool but none of its threads, and would wait for them for ever.
pub struct Pool {
    /// Taken only when this is dropped.
    threads: Option<ThreadPool>,
    process: u32,
}

impl Pool {
    pub fn start(count: usize) -> Result<Self, ThreadPoolBuildError> {
        let threads = ThreadPoolBuilder::new()
            .num_threads(count)
            .thread_name(|index| format!("rarefy-{index}"))
            .build()?;
        // A thread reserves address space as it starts, which the memory budget has to see.
        threads.broadcast(|_| ());
        Ok(Self { threads: Some(threads), process: std::process::id() })
    }

    /// The threads, unless they were left behind by a fork.
    pub fn get(&self) -> Option<&ThreadPool> {
        // Within a step, the first test spares the system call.
        self.threads.as_ref().filter(|threads| {
            threads.current_thread_index().is_some() || self.process == std::process::id()
        })
    }
}

impl Drop for Pool {
    fn drop(&mut self) {
        // Telling the threads to end takes locks that they may have held at the fork.
        if self.get().is_none() {
            std::mem::forget(self.threads.take());
        }
    }
}
