//! Features, written as GeoJSON lines.

use std::io::Write;

use serde_json::{Map, Value, json};

use crate::error::{Error, Result};
use crate::format::lines::excerpt;
use crate::format::{Reader, geojson};
use crate::notes::Notes;
use crate::storage::Spool;
use crate::table::Names;

/// Longitude and latitude.
pub type Position = [f64; 2];

pub fn number(text: &str) -> Result<f64> {
    let number = text.trim().parse().ok().filter(|number: &f64| number.is_finite());
    number.ok_or_else(|| Error::data(format_args!("expected a number, found {}", excerpt(text.as_bytes()))))
}

/// One feature's fields. `name` is always the first.
pub struct Properties {
    values: Map<String, Value>,
    names: Names,
}

impl Properties {
    pub fn new() -> Self {
        let mut properties = Self { values: Map::new(), names: Names::default() };
        properties.set("name", Value::Null);
        properties
    }

    /// Sets a field that the format itself defines.
    pub fn set(&mut self, name: &str, value: impl Into<Value>) {
        if self.values.insert(name.to_owned(), value.into()).is_none() {
            self.names.claim(name);
        }
    }

    /// Adds a field that the file names. It gets a number if another value has that name.
    pub fn add(&mut self, name: &str, value: Value) {
        let name = match self.values.get(name) {
            Some(earlier) if !earlier.is_null() && *earlier != value => self.names.claim(name),
            _ => name.to_owned(),
        };
        self.set(&name, value);
    }

    pub fn get(&self, name: &str) -> Value {
        self.values.get(name).cloned().unwrap_or_default()
    }
}

/// Text as a number, if it is one that keeps all its digits.
pub fn as_number(text: String) -> Value {
    match text.parse::<serde_json::Number>() {
        _ if text.is_empty() => Value::Null,
        Ok(number) if number.is_i64() || crate::table::number::fits_double(&text) => number.into(),
        _ => text.into(),
    }
}

/// The features of one layer so far.
#[derive(Default)]
pub struct FeatureLines {
    spool: Spool,
    line: Vec<u8>,
    pub len: usize,
}

impl FeatureLines {
    pub fn push(&mut self, properties: Properties, geometry: Value) -> Result<()> {
        let mut feature = json!({"type": "Feature"});
        feature["properties"] = properties.values.into();
        feature["geometry"] = geometry;
        self.line.clear();
        serde_json::to_writer(&mut self.line, &feature).map_err(Error::data)?;
        self.line.push(b'\n');
        self.len += 1;
        Ok(self.spool.write_all(&self.line)?)
    }

    pub fn open(self, notes: &Notes) -> Result<Box<dyn Reader>> {
        geojson::open_lon_lat(self.spool.finish()?, notes)
    }
}
