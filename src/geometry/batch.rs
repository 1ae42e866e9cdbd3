//! The geometry of consecutive features, in a few flat arrays.

use std::io::{self, Write};
use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use bytemuck::{Pod, Zeroable};

use super::{Kind, Oddities, Part, Point, Rect, Shape, runs};
use crate::storage::{Array, Bytes, CheckedBytes, CheckedWriter, Span};

/// Where one feature's vertices, parts and run boxes are.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Record {
    /// An index into the batch's vertices, or with `BORROWED` a byte offset into its source.
    pub first_vertex: u64,
    pub first_part: u32,
    pub parts: u32,
    pub first_run: u32,
    pub kind: u16,
    pub flags: u16,
}

impl Record {
    pub const HAS_AREA: u16 = 1;
    pub const BORROWED: u16 = 2;
}

/// Features whose parts are vetted together.
const VETTED: usize = 32;

/// Features are addressed by their index in the batch; add [`first`](Self::first) for the position.
pub struct Batch {
    pub first: usize,
    pub bounds: Rect,
    pub oddities: Oddities,
    pub(super) boxes: Array<Rect>,
    pub(super) records: Array<Record>,
    pub(super) parts: Array<Part>,
    pub(super) runs: Array<Rect>,
    pub(super) vertices: Array<Point>,
    pub(super) source: Option<Bytes>,
    /// For each few features, whether their parts have been found to make sense. Empty if all are trusted.
    pub(super) vetted: Vec<AtomicBool>,
}

/// A batch as a sidecar's directory lists it.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct BatchSpans {
    bounds: Rect,
    boxes: Span,
    records: Span,
    parts: Span,
    runs: Span,
    vertices: Span,
}

impl Batch {
    #[inline]
    pub fn len(&self) -> usize {
        self.boxes.len()
    }

    pub fn positions(&self) -> Range<usize> {
        self.first..self.first + self.len()
    }

    /// Each feature's box, computed from its vertices; empty for one that matches nothing.
    pub fn boxes(&self) -> &[Rect] {
        self.boxes.all()
    }

    #[inline]
    pub fn shape(&self, index: usize) -> Shape<'_> {
        self.try_shape(index).unwrap_or(Shape::NULL)
    }

    pub fn shapes(&self) -> impl Iterator<Item = Shape<'_>> {
        (0..self.len()).map(|index| self.shape(index))
    }

    #[inline(always)]
    fn try_shape(&self, index: usize) -> Option<Shape<'_>> {
        let span = |first: usize, len: usize| first..first.saturating_add(len);
        if self.vetted.get(index / VETTED).is_some_and(|vetted| !vetted.load(Relaxed)) {
            self.vet(index / VETTED)?;
        }
        let record = self.records.get(index)?;
        let parts = self.parts.slice(span(record.first_part as usize, record.parts as usize))?;
        let len = parts.last().map_or(0, |part| part.end as usize);
        let first = record.first_vertex as usize;
        let vertices = match &self.source {
            Some(source) if record.flags & Record::BORROWED != 0 => {
                bytemuck::cast_slice(source.get(span(first, len * size_of::<Point>()))?)
            }
            _ => self.vertices.slice(span(first, len))?,
        };
        let runs = match runs::count(len) {
            0 => &[],
            count => self.runs.slice(span(record.first_run as usize, count))?,
        };
        Some(Shape {
            kind: *Kind::ALL.get(record.kind as usize).or_else(|| self.records.damage())?,
            has_area: record.flags & Record::HAS_AREA != 0,
            bounds: *self.boxes.get(index)?,
            vertices,
            parts,
            runs,
        })
    }

    /// Checksums say only that a file is as it was written, and any program may have written it.
    #[cold]
    fn vet(&self, group: usize) -> Option<()> {
        for record in self.records.slice(group * VETTED..self.len().min((group + 1) * VETTED))? {
            let first = record.first_part as usize;
            let parts = self.parts.slice(first..first.saturating_add(record.parts as usize))?;
            if !Kind::ALL.get(record.kind as usize).is_some_and(|kind| kind.allows(parts)) {
                return self.records.damage();
            }
        }
        self.vetted[group].store(true, Relaxed);
        Some(())
    }

    /// Has each feature's parts vetted when it is first read.
    pub fn distrust(&mut self) {
        self.vetted.resize_with(self.len().div_ceil(VETTED), AtomicBool::default);
    }

    /// Keeps only the features at these indexes.
    pub fn keep(&mut self, indexes: &[u32]) {
        fn pick<T: Pod>(items: &[T], indexes: &[u32]) -> Array<T> {
            indexes.iter().map(|&index| items[index as usize]).collect::<Vec<T>>().into()
        }
        (self.boxes, self.records) = (pick(self.boxes.all(), indexes), pick(self.records.all(), indexes));
    }

    pub fn heap_bytes(&self) -> usize {
        self.boxes.heap_bytes()
            + self.records.heap_bytes()
            + self.parts.heap_bytes()
            + self.runs.heap_bytes()
            + self.vertices.heap_bytes()
    }

    /// The file that some of the vertices lie in.
    pub fn lender(&self) -> Option<&Bytes> {
        self.source.as_ref()
    }

    /// Unless it is to `stand_alone`, borrowed vertices stay where they are.
    pub fn write(&self, out: &mut CheckedWriter<impl Write>, stand_alone: bool) -> io::Result<BatchSpans> {
        let mut records = self.records.all().to_vec();
        let mut vertices = out.begin_array()?;
        for (index, record) in
            records.iter_mut().enumerate().filter(|(_, record)| stand_alone || record.flags & Record::BORROWED == 0)
        {
            record.first_vertex = vertices.len;
            record.flags &= !Record::BORROWED;
            out.append(&mut vertices, self.shape(index).vertices)?;
        }
        Ok(BatchSpans {
            bounds: self.bounds,
            vertices,
            boxes: out.array(self.boxes())?,
            records: out.array(&records)?,
            parts: out.array(self.parts.all())?,
            runs: out.array(self.runs.all())?,
        })
    }

    pub fn mapped(file: &Arc<CheckedBytes>, spans: &BatchSpans, first: usize, lender: Option<Bytes>) -> Option<Self> {
        Some(Self {
            first,
            bounds: spans.bounds,
            oddities: Oddities::default(),
            boxes: Array::mapped(file, spans.boxes)?,
            records: Array::mapped(file, spans.records)?,
            parts: Array::mapped(file, spans.parts)?,
            runs: Array::mapped(file, spans.runs)?,
            vertices: Array::mapped(file, spans.vertices)?,
            source: lender,
            vetted: Vec::new(),
        })
    }
}

impl Drop for Batch {
    fn drop(&mut self) {
        let (Some(source), Array::Owned(records)) = (&self.source, &self.records) else { return };
        let mut borrowed = records.iter().filter(|record| record.flags & Record::BORROWED != 0);
        if let (Some(first), Some(last)) = (borrowed.next(), borrowed.next_back()) {
            source.release(first.first_vertex as usize..last.first_vertex as usize);
        }
    }
}
