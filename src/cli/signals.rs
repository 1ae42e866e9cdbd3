//! Leaving no half-written file behind when the process is told to stop.

/// Returns once the signals are being watched.
#[cfg(unix)]
pub fn clear_up_on_signals() {
    use signal_hook::consts::{SIGINT, SIGTERM};

    let (ready, wait) = std::sync::mpsc::channel::<()>();
    // Without the thread, a signal only leaves a hidden file.
    let _ = std::thread::Builder::new().spawn(move || {
        let signals = signal_hook::iterator::Signals::new([SIGINT, SIGTERM]);
        drop(ready);
        if let Some(signal) = signals.ok().and_then(|mut signals| signals.forever().next()) {
            let _no_more_files = crate::storage::remove_scratch_files();
            let _ = signal_hook::low_level::emulate_default_handler(signal);
        }
    });
    let _ = wait.recv();
}

#[cfg(not(unix))]
pub fn clear_up_on_signals() {}
