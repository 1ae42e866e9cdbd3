//! The engine's errors, notes and panics as Python has them.

use std::io;
use std::panic::{AssertUnwindSafe, catch_unwind};

use lssgis::bindings::{Refusal, spell};
use lssgis::{Error, ErrorKind, Note};
use pyo3::exceptions::{PyException, PyRuntimeError, PyTypeError, PyValueError};
use pyo3::prelude::*;

pyo3::create_exception!(lssgis, DataError, PyException, "An input is corrupt, or cannot be used as asked.");

pub fn exception_of(error: Error) -> PyErr {
    let text = error.message().spelled(spell);
    match (error.kind(), error.io_kind()) {
        (ErrorKind::Usage, _) => PyValueError::new_err(text),
        // This is how a decompressor reports damage.
        (_, Some(io::ErrorKind::InvalidData | io::ErrorKind::UnexpectedEof)) => DataError::new_err(text),
        (ErrorKind::Io | ErrorKind::ClosedPipe, kind) => {
            io::Error::new(kind.unwrap_or(io::ErrorKind::Other), text).into()
        }
        _ => DataError::new_err(text),
    }
}

pub fn of_refusal(refusal: Refusal) -> PyErr {
    match refusal {
        Refusal::Type(text) => PyTypeError::new_err(text),
        Refusal::Value(text) => PyValueError::new_err(text),
    }
}

/// Fails if the program has made warnings into errors.
pub fn pass_on(py: Python, note: &Note) -> PyResult<()> {
    let function = if note.is_warning() { "warn" } else { "note" };
    tell(py, function, &note.message().spelled(spell))
}

/// Calls a function of the package's `_messages`.
pub fn tell(py: Python, function: &str, text: &str) -> PyResult<()> {
    py.import("lssgis._messages")?.call_method1(function, (text,)).map(drop)
}

/// PyO3's own exception for a panic passes through `except Exception`, and so would end most programs.
pub fn without_panic<T>(work: impl FnOnce() -> PyResult<T>) -> PyResult<T> {
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|panic| {
        let text = panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref::<&str>().copied());
        Err(PyRuntimeError::new_err(format!("a bug in lssgis: {}", text.unwrap_or("it panicked"))))
    })
}
