//! `lssgis._engine`, the native part of the Python package. `lssgis/_engine.pyi` describes it.
#![deny(unsafe_code)]

mod arguments;
mod errors;
mod geos;
mod reader;
mod shapely;
mod stream;

use std::ffi::OsString;

use lssgis::bindings::{Answer, Call};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyDict;

use self::errors::{DataError, exception_of, without_panic};
use self::reader::Reader;
use self::stream::ArrowStream;

/// Runs a command, and gives the kind of its answer with its rows. A layer is a word or an Arrow stream.
#[pyfunction]
fn run(
    py: Python,
    command: &str,
    layers: Vec<Bound<PyAny>>,
    options: &Bound<PyDict>,
    stream: bool,
) -> PyResult<(&'static str, Option<ArrowStream>)> {
    without_panic(|| {
        let words: Vec<Option<OsString>> = layers.iter().map(|layer| layer.extract().ok()).collect();
        let placeholders = words.iter().map(|word| word.clone().unwrap_or_else(|| "table".into())).collect();
        let mut call = Call::new(command, placeholders, arguments::keywords(options)?).map_err(errors::of_refusal)?;
        let answer = call.answer();
        if stream && answer == Answer::File {
            return Err(PyValueError::new_err("`stream` cannot be used with `output`"));
        }
        // A stream can be read only once, so that waits until the options are known to be sound.
        for (side, layer) in layers.iter().enumerate().filter(|&(side, _)| words[side].is_none()) {
            let (schema, batches) = stream::read_whole(layer)?;
            call.set_table(side, schema, batches);
        }
        let reader = Reader::start(py, call.start().map_err(exception_of)?)?;
        Ok(match answer {
            Answer::File => ("file", None),
            Answer::Rows if stream => ("stream", Some(ArrowStream::new(reader))),
            Answer::Rows => ("table", Some(reader.read_whole(py)?)),
            Answer::Total => ("total", Some(reader.read_whole(py)?)),
        })
    })
}

#[pymodule]
fn _engine(module: &Bound<PyModule>) -> PyResult<()> {
    lssgis::bindings::prepare();
    module.add("DataError", module.py().get_type::<DataError>())?;
    module.add_function(wrap_pyfunction!(run, module)?)?;
    module.add_function(wrap_pyfunction!(shapely::to_wkb, module)?)
}
