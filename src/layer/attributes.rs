//! A layer's attributes, read only for the fields that are asked for.

use std::collections::VecDeque;
use std::ops::Range;
use std::sync::{Arc, Mutex, OnceLock};

use arrow_array::UInt32Array;

use super::Layer;
use crate::error::{Context, Error, Result};
use crate::parallel::{lock, map_in_order};
use crate::table::{Column, ColumnBuilder, ColumnSpool, Field};

impl Layer {
    pub fn fields(&self) -> Result<&[Field]> {
        if self.input.is_none() { Ok(&[]) } else { self.reader()?.fields().in_file(&self.name) }
    }

    /// The field of exactly this name, or else the only one that differs in letter case alone.
    pub fn field(&self, name: &str) -> Result<usize> {
        let fields = self.fields()?;
        let alike: Vec<usize> =
            (0..fields.len()).filter(|&n| fields[n].name.to_lowercase() == name.to_lowercase()).collect();
        let list =
            |numbers: &mut dyn Iterator<Item = usize>| numbers.map(|n| &*fields[n].name).collect::<Vec<_>>().join(", ");
        let problem = match (fields.iter().position(|field| field.name == name), &alike[..]) {
            (Some(field), _) | (None, &[field]) => return Ok(field),
            _ if fields.is_empty() => format!("it has no field `{name}`, nor any other"),
            (None, []) => format!("it has no field `{name}`; its fields are: {}", list(&mut (0..fields.len()))),
            (None, _) => format!("`{name}` could be any of the fields {}", list(&mut alike.iter().copied())),
        };
        Err(Error::data(problem).in_file(&self.name))
    }

    /// The field to print as a feature's id, if that is not its position.
    pub fn id_field(&self, name: Option<&str>) -> Result<Option<usize>> {
        name.or(self.is_store().then_some("id")).map(|name| self.field(name)).transpose()
    }

    /// `*` stands for all.
    pub fn fields_named(&self, names: &[String]) -> Result<Vec<usize>> {
        let each = |name: &String| {
            if name == "*" { Ok((0..self.fields()?.len()).collect()) } else { Ok(vec![self.field(name.trim())?]) }
        };
        Ok(names.iter().map(each).collect::<Result<Vec<Vec<usize>>>>()?.concat())
    }
}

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

    /// A column for each field, with a row for each of `positions`, which may repeat.
    pub fn pick(&self, positions: impl Iterator<Item = usize> + Clone) -> Result<Vec<Column>> {
        if self.fields.is_empty() {
            return Ok(Vec::new());
        }
        let chunks = self.layer.reader()?.chunks();
        if let Some(first) = positions.clone().next() {
            let chunk = chunks.partition_point(|chunk| chunk.end <= first);
            let held = &chunks[chunk];
            if positions.clone().all(|position| held.contains(&position)) {
                let rows = UInt32Array::from_iter_values(positions.map(|position| (position - held.start) as u32));
                return Ok(self.chunk(chunk)?.iter().map(|column| column.pick(&rows)).collect());
            }
        }
        self.copy_from_chunks(positions, chunks)
    }

    /// For rows that lie in several chunks.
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
        self.reader()?.read_values(chunk, fields).in_file(&self.name)
    }

    /// Whole columns, for access in any order. When large, they lie in temporary files.
    pub fn whole_columns(&self, fields: &[usize]) -> Result<Vec<Column>> {
        if fields.is_empty() {
            return Ok(Vec::new());
        }
        let schema = self.fields()?;
        let mut spools: Vec<_> = fields.iter().map(|&field| ColumnSpool::new(&schema[field])).collect();
        let append =
            |columns: Vec<Column>| spools.iter_mut().zip(&columns).try_for_each(|(spool, column)| spool.append(column));
        map_in_order(0..self.reader()?.chunks().len(), |chunk| self.read_values(chunk, fields), append)?;
        spools.into_iter().map(ColumnSpool::finish).collect()
    }
}
