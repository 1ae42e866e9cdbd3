//! Leaving no half-written file behind when the process is told to stop, or when an input is cut short under it.

#[cfg(unix)]
pub use unix::{clear_up_on_signals, report_inputs_cut_short};

#[cfg(not(unix))]
pub fn clear_up_on_signals() {}

/// Windows does not let a mapped file be cut short.
#[cfg(not(unix))]
pub fn report_inputs_cut_short() {}

#[cfg(unix)]
#[allow(unsafe_code)]
mod unix {
    use std::ffi::{c_int, c_void};
    use std::sync::{Mutex, OnceLock};

    use libc::{SIGBUS, SIGHUP, SIGINT, SIGTERM};

    use crate::parallel::lock;
    use crate::storage::mapped::file_mapped_at;
    use crate::storage::{changed_while_read, remove_scratch_files};

    /// What SIGBUS did before, for a fault that is in no input.
    static USUAL_ACTION: OnceLock<libc::sigaction> = OnceLock::new();

    /// Sets a signal's action if one is given, and returns the one that it had.
    fn exchange_action(signal: c_int, new: Option<&libc::sigaction>) -> libc::sigaction {
        // SAFETY: Zeros are a valid `sigaction`, and both pointers are valid or null for the length of the call.
        unsafe {
            let mut old = std::mem::zeroed();
            libc::sigaction(signal, new.map_or(std::ptr::null(), std::ptr::from_ref), &raw mut old);
            old
        }
    }

    /// Returns once the signals are being watched. One that the parent set to be ignored, as `nohup` does, stays so.
    pub fn clear_up_on_signals() {
        let is_heeded = |&signal: &c_int| exchange_action(signal, None).sa_sigaction != libc::SIG_IGN;
        let heeded: Vec<c_int> = [SIGINT, SIGTERM, SIGHUP].into_iter().filter(is_heeded).collect();
        let (ready, wait) = std::sync::mpsc::channel::<()>();
        // Without the thread, a signal only leaves a hidden file.
        let _ = std::thread::Builder::new().spawn(move || {
            let signals = signal_hook::iterator::Signals::new(heeded);
            drop(ready);
            if let Some(signal) = signals.ok().and_then(|mut signals| signals.forever().next()) {
                let _no_more_files = remove_scratch_files();
                let _ = signal_hook::low_level::emulate_default_handler(signal);
            }
        });
        let _ = wait.recv();
    }

    /// Makes the SIGBUS of a mapped input that has been cut short into an error like any other.
    pub fn report_inputs_cut_short() {
        let mut action = *USUAL_ACTION.get_or_init(|| exchange_action(SIGBUS, None));
        action.sa_sigaction = on_bus_error as extern "C" fn(c_int, *mut libc::siginfo_t, *mut c_void) as usize;
        action.sa_flags = libc::SA_SIGINFO;
        exchange_action(SIGBUS, Some(&action));
    }

    /// The signal comes from a read of a map by this very thread. No such read is made within the allocator, or under
    /// the locks that are taken here, so this may do more than a handler usually can.
    extern "C" fn on_bus_error(_signal: c_int, info: *mut libc::siginfo_t, _context: *mut c_void) {
        static FIRST: Mutex<()> = Mutex::new(());
        // SAFETY: With `SA_SIGINFO`, the system passes a valid `siginfo_t`.
        let address = unsafe { (*info).si_addr() } as usize;
        let Some(path) = file_mapped_at(address) else {
            // The fault happens again on return, and then has its usual effect.
            exchange_action(SIGBUS, USUAL_ACTION.get());
            return;
        };
        // Other threads that meet the same fault wait here for the end.
        let _first = lock(&FIRST);
        let _no_more_files = remove_scratch_files();
        let line = format!("error: {}\n", changed_while_read("cut short").in_file(path.display()));
        // SAFETY: The bytes are valid for their length. These calls pass by stderr's lock and the exit handlers,
        // which threads that are stopped in mid-step may hold.
        unsafe {
            libc::write(libc::STDERR_FILENO, line.as_ptr().cast(), line.len());
            libc::_exit(1);
        }
    }
}
