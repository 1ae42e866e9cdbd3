//! A layer's attributes, read only for the fields that are asked for.

use std::collections::VecDeque;
use std::io::Write;
use std::ops::Range;
use std::sync::{Arc, Mutex, OnceLock};

use super::Layer;
use crate::error::{Context, Error, Result};
use crate::ordered::{lock, map_in_order};
use crate::storage::{Bytes, Spool};
use crate::table::{Column, Field, FieldType, Value};

impl Layer {
    pub fn fields(&self) -> Result<&[Field]> {
        if self.input.is_none() { Ok(&[]) } else { self.reader()?.fields().at(&self.name) }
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
        Err(Error::data(problem).at(&self.name))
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

type Decoded = Arc<OnceLock<Result<Arc<Vec<Column>>>>>;

/// Some fields of a layer that is read in order. It keeps the few chunks that threads are working on.
pub struct Attributes<'a> {
    layer: &'a Layer,
    fields: Vec<usize>,
    recent: Mutex<VecDeque<(usize, Decoded)>>,
}

/// The values for a range of positions.
#[derive(Default)]
pub struct Window(Vec<(usize, Arc<Vec<Column>>)>);

impl Window {
    /// `field` counts among those asked for.
    #[inline]
    pub fn get(&self, position: usize, field: usize) -> Option<Value<'_>> {
        let (first, columns) = self.0.iter().rfind(|(first, _)| *first <= position)?;
        columns[field].get(position - first)
    }
}

impl<'a> Attributes<'a> {
    pub fn new(layer: &'a Layer, fields: Vec<usize>) -> Self {
        Self { layer, fields, recent: Mutex::default() }
    }

    pub fn window(&self, positions: Range<usize>) -> Result<Window> {
        if self.fields.is_empty() {
            return Ok(Window::default());
        }
        let chunks = self.layer.reader()?.chunks();
        let first = chunks.partition_point(|chunk| chunk.end <= positions.start);
        let needed = (first..chunks.len()).take_while(|&chunk| chunks[chunk].start < positions.end);
        needed.map(|chunk| Ok((chunks[chunk].start, self.chunk(chunk)?))).collect::<Result<_>>().map(Window)
    }

    fn chunk(&self, chunk: usize) -> Result<Arc<Vec<Column>>> {
        let mut recent = lock(&self.recent);
        let decoded =
            recent.iter().find(|(number, _)| *number == chunk).map(|(_, decoded)| decoded.clone()).unwrap_or_else(
                || {
                    recent.truncate(rayon::current_num_threads());
                    recent.push_front((chunk, Decoded::default()));
                    recent[0].1.clone()
                },
            );
        drop(recent);
        let decode = || self.layer.reader()?.read_values(chunk, &self.fields).map(Arc::new).at(&self.layer.name);
        decoded.get_or_init(decode).clone()
    }
}

/// Some fields of a whole layer, for access in any order. When large, they lie in temporary files.
pub struct Lookup {
    width: usize,
    /// Each value as a byte for its type and then its text; a null as nothing.
    cells: Bytes,
    /// A leading zero, then where each value ends, row by row.
    ends: Bytes,
}

impl Lookup {
    pub fn new(layer: &Layer, fields: &[usize]) -> Result<Self> {
        let (mut cells, mut ends, mut len) = (Spool::default(), Spool::default(), 0u64);
        ends.write_all(&len.to_le_bytes())?;
        let chunks = if fields.is_empty() { 0 } else { layer.reader()?.chunks().len() };
        let flatten = |chunk| {
            let columns = layer.reader()?.read_values(chunk, fields).at(&layer.name)?;
            let (mut cells, mut ends) = (Vec::new(), Vec::new());
            for value in (0..columns[0].len()).flat_map(|row| columns.iter().map(move |column| column.get(row))) {
                if let Some(Value { kind, text }) = value {
                    cells.push(kind as u8);
                    cells.extend_from_slice(text.as_bytes());
                }
                ends.push(cells.len() as u64);
            }
            Ok((cells, ends))
        };
        map_in_order(0..chunks, flatten, |(more, mut their_ends)| {
            their_ends.iter_mut().for_each(|end| *end += len);
            len += more.len() as u64;
            cells.write_all(&more)?;
            Ok(ends.write_all(bytemuck::cast_slice(&their_ends))?)
        })?;
        Ok(Self { width: fields.len(), cells: cells.finish()?, ends: ends.finish()? })
    }

    /// `field` counts among those asked for.
    #[inline]
    pub fn get(&self, position: usize, field: usize) -> Option<Value<'_>> {
        let [start, end]: [u64; 2] =
            bytemuck::pod_read_unaligned(self.ends.get((position * self.width + field) * 8..)?.get(..16)?);
        let (&kind, text) = self.cells[start as usize..end as usize].split_first()?;
        Some(Value { kind: FieldType::ALL[usize::from(kind)], text: str::from_utf8(text).ok()? })
    }
}
