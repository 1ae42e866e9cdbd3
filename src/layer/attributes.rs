//! A layer's attributes, read only for the fields that are asked for.

use std::collections::VecDeque;
use std::ops::Range;
use std::sync::{Arc, Mutex, OnceLock};

use arrow_array::UInt32Array;

use super::Layer;
use crate::error::{Context, Result};
use crate::parallel::{lock, map_in_order};
use crate::table::{Column, ColumnBuilder, ColumnSpool};

/// A chunk's columns, which the first thread to need them decodes.
type Decoded = Arc<OnceLock<Result<Arc<[Column]>>>>;

/// Some fields of a layer that is read more or less in order. It keeps the few chunks that threads are working on.
pub struct Attributes<'a> {
    layer: &'a Layer,
    fields: Vec<usize>,
    /// By chunk number, the latest first.
    recent: Mutex<VecDeque<(usize, Decoded)>>,
}

impl<'a> Attributes<'a> {
    pub fn new(layer: &'a Layer, fields: Vec<usize>) -> Self {
        Self { layer, fields, recent: Mutex::default() }
    }

    /// A column for each field, with a row for each of `positions`.
    pub fn pick(&self, positions: impl Iterator<Item = usize> + Clone) -> Result<Vec<Column>> {
        self.pick_runs(positions.map(|position| (position, 1)))
    }

    /// A column for each field. Each run is a position, and the number of rows that repeat it.
    pub fn pick_runs(&self, runs: impl Iterator<Item = (usize, usize)> + Clone) -> Result<Vec<Column>> {
        if self.fields.is_empty() {
            return Ok(Vec::new());
        }
        let chunks = self.layer.reader()?.chunks();
        let positions = runs.clone().map(|(position, _)| position);
        let chunk = positions.clone().next().map(|first| chunks.partition_point(|chunk| chunk.end <= first));
        // Rows that point into a chunk keep all of it alive, so a few rows are copied instead.
        let shared_chunk = chunk.filter(|&chunk| {
            let is_inside = positions.clone().all(|position| chunks[chunk].contains(&position));
            is_inside && positions.clone().count() >= chunks[chunk].len() / 4
        });
        let mut rows = Vec::new();
        for (run, (position, len)) in runs.enumerate() {
            let row = shared_chunk.map_or(run, |chunk| position - chunks[chunk].start);
            rows.extend(std::iter::repeat_n(row as u32, len));
        }
        let columns = match shared_chunk {
            Some(chunk) => self.chunk(chunk)?.to_vec(),
            None => self.copy_from_chunks(positions, chunks)?,
        };
        let rows = UInt32Array::from(rows);
        Ok(columns.iter().map(|column| column.pick(&rows)).collect())
    }

    fn copy_from_chunks(&self, positions: impl Iterator<Item = usize>, chunks: &[Range<usize>]) -> Result<Vec<Column>> {
        let schema = self.layer.fields()?;
        let mut builders: Vec<_> = self.fields.iter().map(|&field| ColumnBuilder::new(&schema[field], 0)).collect();
        let mut held = 0..0;
        let mut columns: Arc<[Column]> = Arc::default();
        for position in positions {
            if !held.contains(&position) {
                let chunk = chunks.partition_point(|chunk| chunk.end <= position);
                held = chunks[chunk].clone();
                columns = self.chunk(chunk)?;
            }
            for (builder, column) in builders.iter_mut().zip(columns.iter()) {
                builder.push_option(column.get(position - held.start));
            }
        }
        Ok(builders.into_iter().map(ColumnBuilder::finish).collect())
    }

    fn chunk(&self, chunk: usize) -> Result<Arc<[Column]>> {
        let mut recent = lock(&self.recent);
        let decoded = match recent.iter().find(|(number, _)| *number == chunk) {
            Some((_, decoded)) => decoded.clone(),
            None => {
                recent.truncate(rayon::current_num_threads());
                recent.push_front((chunk, Decoded::default()));
                recent[0].1.clone()
            }
        };
        drop(recent);
        decoded.get_or_init(|| self.layer.read_values(chunk, &self.fields).map(Arc::from)).clone()
    }
}

impl Layer {
    /// A column for each of `fields`, for one of the reader's chunks.
    pub fn read_values(&self, chunk: usize, fields: &[usize]) -> Result<Vec<Column>> {
        let reader = self.reader()?;
        if self.skips_values(chunk) {
            let schema = self.fields()?;
            return Ok(fields
                .iter()
                .map(|&field| Column::nulls(&schema[field], reader.chunks()[chunk].len()))
                .collect());
        }
        reader.read_values(chunk, fields).in_file(&self.name)
    }

    /// Whole columns, for access in any order. When large, they lie in temporary files.
    pub fn whole_columns(&self, fields: &[usize]) -> Result<Vec<Column>> {
        if fields.is_empty() {
            return Ok(Vec::new());
        }
        let schema = self.fields()?;
        let mut spools: Vec<_> = fields.iter().map(|&field| ColumnSpool::new(&schema[field])).collect();
        let mut append =
            |columns: Vec<Column>| spools.iter_mut().zip(&columns).try_for_each(|(spool, column)| spool.append(column));
        let chunks = self.reader()?.chunks();
        let needed: Vec<usize> = (0..chunks.len()).filter(|&chunk| !self.skips_values(chunk)).collect();
        // Where most rows are skipped, only the others are held.
        let held: usize = needed.iter().map(|&chunk| chunks[chunk].len()).sum();
        let len = chunks.last().map_or(0, |chunk| chunk.end);
        if held >= len / 2 || u32::try_from(held + 1).is_err() {
            map_in_order(0..chunks.len(), |chunk| self.read_values(chunk, fields), append)?;
            return spools.into_iter().map(ColumnSpool::finish).collect();
        }
        append(fields.iter().map(|&field| Column::nulls(&schema[field], 1)).collect())?;
        map_in_order(needed.iter(), |&chunk| self.read_values(chunk, fields), append)?;
        // Place 0 is the null. Zeros that are never written take no memory.
        let mut places = vec![0u32; len];
        for (place, position) in (1..).zip(needed.iter().flat_map(|&chunk| chunks[chunk].clone())) {
            places[position] = place;
        }
        let places = UInt32Array::from(places);
        spools.into_iter().map(|spool| Ok(spool.finish()?.pick(&places))).collect()
    }
}
