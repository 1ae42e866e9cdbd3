//! A layer in which only the features that pass a filter are present. The others keep their positions, as nulls.

use std::ops::Range;
use std::sync::{Arc, Mutex};

use arrow_buffer::{BooleanBuffer, BooleanBufferBuilder};

use super::{Features, Layer};
use crate::error::{Context, Result, bail};
use crate::format::Reader;
use crate::message::Setting;
use crate::table::Filter;

/// A filter, and the file whose attributes it reads.
pub struct Selection {
    filter: Filter,
    reader: Option<Arc<dyn Reader>>,
    /// For each of the reader's chunks, whether its statistics show that no feature passes.
    ruled_out: Vec<bool>,
}

impl Selection {
    fn new(filter: Filter, reader: Option<Arc<dyn Reader>>) -> Self {
        let mut ruled_out = Vec::new();
        if let Some(reader) = &reader {
            for chunk in 0..reader.chunks().len() {
                let ranges: Vec<_> = filter.fields.iter().map(|&field| reader.value_range(chunk, field)).collect();
                ruled_out.push(ranges.iter().any(Option::is_some) && !filter.may_select(&ranges));
            }
        }
        Self { filter, reader, ruled_out }
    }

    /// Whether it is known, without reading it, that no feature in this chunk of the reader's is present.
    pub fn rules_out(&self, chunk: usize) -> bool {
        self.ruled_out.get(chunk) == Some(&true)
    }

    /// Whether each of these features is present. A sidecar's chunks need not be those of the reader.
    pub fn present(&self, positions: Range<usize>) -> Result<BooleanBuffer> {
        let Some(reader) = self.reader.as_ref().filter(|_| !self.filter.fields.is_empty()) else {
            return Ok(self.filter.select(&[], positions));
        };
        let chunks = reader.chunks();
        let first = chunks.partition_point(|chunk| chunk.end <= positions.start);
        let mut present = BooleanBufferBuilder::new(positions.len());
        for (number, chunk) in (first..).zip(&chunks[first..]).take_while(|(_, chunk)| chunk.start < positions.end) {
            let rows = positions.start.max(chunk.start) - chunk.start..positions.end.min(chunk.end) - chunk.start;
            if self.rules_out(number) {
                present.append_n(rows.len(), false);
            } else {
                present.append_buffer(&self.filter.select(&reader.read_values(number, &self.filter.fields)?, rows));
            }
        }
        if present.len() != positions.len() {
            bail!("it has fewer features than its sidecar");
        }
        Ok(present.finish())
    }
}

impl Layer {
    /// Whether each of these features is present, if the layer has a filter.
    pub fn presence(&self, positions: Range<usize>) -> Result<Option<BooleanBuffer>> {
        self.selection.as_ref().map(|selection| selection.present(positions).in_file(&self.name)).transpose()
    }

    /// This layer with only the features of which `expression` is true. `setting` is the option that gave it.
    pub fn filtered(&self, expression: &str, setting: Setting) -> Result<Self> {
        // An error in reading the fields is one of the data, unlike those in the expression.
        let fields = self.fields()?;
        let find_field = |name: &str| self.field(name).map(|number| (number, fields[number].kind));
        let filter = Filter::new(expression, &find_field).map_err(|error| error.advise("correct {}", &[setting]));
        let reader = if self.input.is_some() { Some(self.reader()?.clone()) } else { None };
        let selection = Arc::new(Selection::new(filter.in_file(&self.name)?, reader));
        let features = Mutex::new(Arc::new(Features::selected(&self.name, self.features(), selection.clone())));
        Ok(Self { features, selection: Some(selection), ..self.alike() })
    }
}
