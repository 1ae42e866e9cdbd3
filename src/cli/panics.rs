//! Keeping quiet about the panics that the library catches and returns as errors.

/// A panic in a crate's decoder comes back as an error about the file, and only that error is printed.
/// Any other panic is a bug, and shows as one.
pub fn report_as_errors() {
    let usual_hook = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        if !crate::format::is_decoding() {
            usual_hook(panic);
        }
    }));
}
