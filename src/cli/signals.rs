//! Turns Ctrl-C and a batch system's SIGTERM into a request to stop after the current step.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, LazyLock};

use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::flag;

use super::Fault;

static STOP: LazyLock<Arc<AtomicBool>> = LazyLock::new(|| {
    let stop = Arc::default();
    // If a handler cannot be set, the signal just ends the process as usual.
    // A second Ctrl-C does not wait: files are written atomically, so that is safe too.
    _ = flag::register_conditional_shutdown(SIGINT, Fault::INTERRUPTED.into(), Arc::clone(&stop));
    _ = flag::register(SIGINT, Arc::clone(&stop));
    _ = flag::register(SIGTERM, Arc::clone(&stop));
    // A file that passes its size limit should be an error like a full disk, not a sudden death.
    #[cfg(unix)]
    let _ = flag::register(signal_hook::consts::SIGXFSZ, Arc::default());
    stop
});

/// Whether a signal has come. The first call starts listening.
pub fn stop_requested() -> bool {
    STOP.load(Ordering::Relaxed)
}
