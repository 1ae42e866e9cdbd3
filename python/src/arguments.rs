//! Python's keyword arguments as the values of flags.

use std::ffi::OsString;

use lssgis::bindings::Value;
use pyo3::prelude::*;
use pyo3::types::{PyBool, PyDict, PyList};

/// The package has made each value a `bool`, a `str` or a list of `str`.
pub fn keywords(options: &Bound<PyDict>) -> PyResult<Vec<(String, Value)>> {
    options.iter().map(|(keyword, value)| Ok((keyword.extract()?, value_of(&value)?))).collect()
}

fn value_of(value: &Bound<PyAny>) -> PyResult<Value> {
    Ok(if value.is_instance_of::<PyBool>() {
        Value::Switch(value.extract()?)
    } else if value.is_instance_of::<PyList>() {
        Value::List(value.extract()?)
    } else {
        Value::One(value.extract::<OsString>()?)
    })
}
