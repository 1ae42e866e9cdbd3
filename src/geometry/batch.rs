//! The geometry of consecutive features, in a few flat arrays.

use std::io::{self, Write};
use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use arrow_buffer::BooleanBuffer;
use bytemuck::{Pod, Zeroable};

use super::{BatchBuilder, Kind, Oddities, Part, Point, Rect, Shape, runs};
use crate::storage::{Array, Bytes, CheckedBytes, CheckedWriter, Span, prefetch};

/// Where one feature's vertices, parts and run boxes are.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct FeatureRecord {
    /// An index into the batch's vertices, or with `BORROWED` a byte offset into its source.
    pub first_vertex: u64,
    /// An index into the batch's parts.
    pub first_part: u32,
    /// How many parts it has.
    pub parts: u32,
    /// An index into the batch's run boxes. Their number follows from that of the vertices.
    pub first_run: u32,
    /// An index into [`Kind::ALL`].
    pub kind: u16,
    pub flags: u16,
}

impl FeatureRecord {
    /// One of its parts is a ring.
    pub const HAS_AREA: u16 = 1;
    /// Its vertices lie in the source file, not in the batch.
    pub const BORROWED: u16 = 2;

    #[inline(always)]
    fn is_borrowed(&self) -> bool {
        self.flags & Self::BORROWED != 0
    }

    #[inline(always)]
    fn part_range(&self) -> Range<usize> {
        range_from(self.first_part as usize, self.parts as usize)
    }
}

/// The numbers may come from a damaged file, so their sum must not overflow.
#[inline(always)]
fn range_from(first: usize, len: usize) -> Range<usize> {
    first..first.saturating_add(len)
}

/// How many consecutive features have their parts vetted together.
const VETTING_GROUP: usize = 32;

/// The geometry of consecutive features of a layer.
///
/// Features are addressed by their index in the batch; add [`first`](Self::first) for the position.
///
/// A batch of bare points has one vertex for each feature and nothing else, which takes a fifth of the memory.
pub struct Batch {
    /// The position of the first feature in its layer.
    pub first: usize,
    /// The box around all the features.
    pub bounds: Rect,
    pub oddities: Oddities,
    /// Whether it is a batch of bare points. A null feature's vertex is then [`Point::NULL`].
    pub(super) is_bare_points: bool,
    pub(super) boxes: Array<Rect>,
    pub(super) records: Array<FeatureRecord>,
    pub(super) parts: Array<Part>,
    /// The boxes over runs of segments, for the features that are large enough to have them.
    pub(super) runs: Array<Rect>,
    pub(super) vertices: Array<Point>,
    /// The file that borrowed vertices lie in.
    pub(super) source: Option<Bytes>,
    /// For each group of features, whether their parts have been found to make sense. Empty if all are trusted.
    pub(super) vetted: Vec<AtomicBool>,
    /// Which features have passed a filter, if there is one. The others are null, and have no rows in any result.
    pub(super) present: Option<BooleanBuffer>,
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
        if self.is_bare_points { self.vertices.len() } else { self.boxes.len() }
    }

    /// Each feature's vertex, if this is a batch of bare points with no null among them.
    pub fn only_points(&self) -> Option<&[Point]> {
        let points = self.is_bare_points.then(|| self.vertices.all())?;
        points.iter().all(|point| point.is_finite()).then_some(points)
    }

    /// Where its features are in their layer.
    pub fn positions(&self) -> Range<usize> {
        self.first..self.first + self.len()
    }

    /// A feature's box, computed from its vertices; empty for one that matches nothing.
    #[inline(always)]
    pub fn bounds_of(&self, index: usize) -> Rect {
        if self.is_bare_points {
            return self.vertices.get(index).map_or(Rect::EMPTY, |&point| Rect::of_bare_point(point));
        }
        self.boxes.get(index).copied().unwrap_or(Rect::EMPTY)
    }

    /// Each feature's box, in order.
    #[inline]
    pub fn boxes(&self) -> impl Iterator<Item = Rect> + Clone {
        self.boxes_in(0..self.len())
    }

    /// Calls `visit` with each feature's index and box. It is faster than a loop over [`boxes`](Self::boxes).
    #[inline(always)]
    pub fn each_box(&self, mut visit: impl FnMut(usize, Rect)) {
        if self.is_bare_points {
            for (index, &point) in self.vertices.all().iter().enumerate() {
                visit(index, Rect::of_bare_point(point));
            }
        } else {
            for (index, &rect) in self.boxes.all().iter().enumerate() {
                visit(index, rect);
            }
        }
    }

    /// Where the south-west and the north-east corner of a feature's box are kept. Neither is read.
    #[inline(always)]
    pub(super) fn corners_of(&self, index: usize) -> Option<[&Point; 2]> {
        if self.is_bare_points {
            return self.vertices.get(index).map(|point| [point; 2]);
        }
        let corners: &[Point; 2] = bytemuck::cast_ref(self.boxes.get(index)?);
        Some(corners.each_ref())
    }

    /// The boxes of the features at these indexes.
    #[inline]
    pub fn boxes_in(&self, indexes: Range<usize>) -> impl Iterator<Item = Rect> + Clone {
        let mut points: &[Point] = &[];
        let mut stored: &[Rect] = &[];
        if self.is_bare_points {
            points = self.vertices.slice(indexes).unwrap_or_default();
        } else {
            stored = self.boxes.slice(indexes).unwrap_or_default();
        }
        points.iter().map(|&point| Rect::of_bare_point(point)).chain(stored.iter().copied())
    }

    /// A feature in a damaged part of a sidecar reads as null, and the sidecar records the damage.
    #[inline]
    pub fn shape(&self, index: usize) -> Shape<'_> {
        self.try_shape(index).unwrap_or(Shape::NULL)
    }

    /// Starts bringing a feature's record and box into the cache.
    #[inline(always)]
    pub(super) fn prefetch_record(&self, index: usize) {
        prefetch(self.records.get(index));
        prefetch(self.boxes.get(index));
    }

    /// The same for its first part and vertex.
    #[inline(always)]
    pub(super) fn prefetch_content(&self, index: usize) {
        let Some(record) = self.records.get(index) else { return };
        let first_vertex = record.first_vertex as usize;
        prefetch(self.parts.get(record.first_part as usize));
        match &self.source {
            Some(source) if record.is_borrowed() => prefetch(source.get(first_vertex)),
            _ => prefetch(self.vertices.get(first_vertex)),
        }
    }

    pub fn shapes(&self) -> impl Iterator<Item = Shape<'_>> {
        (0..self.len()).map(|index| self.shape(index))
    }

    #[inline(always)]
    fn try_shape(&self, index: usize) -> Option<Shape<'_>> {
        if self.is_bare_points {
            return self.vertices.get(index).map(Shape::of_bare_point);
        }
        let group = index / VETTING_GROUP;
        if self.vetted.get(group).is_some_and(|vetted| !vetted.load(Relaxed)) {
            self.vet(group)?;
        }
        let record = self.records.get(index)?;
        let parts = self.parts.slice(record.part_range())?;
        let vertex_count = parts.last().map_or(0, |part| part.end as usize);
        let first_vertex = record.first_vertex as usize;
        let vertices = match &self.source {
            Some(source) if record.is_borrowed() => {
                bytemuck::cast_slice(source.get(range_from(first_vertex, vertex_count * size_of::<Point>()))?)
            }
            _ => self.vertices.slice(range_from(first_vertex, vertex_count))?,
        };
        let runs = match runs::count(vertex_count) {
            0 => &[],
            count => self.runs.slice(range_from(record.first_run as usize, count))?,
        };
        Some(Shape {
            kind: *Kind::ALL.get(record.kind as usize).or_else(|| self.records.damage())?,
            has_area: record.flags & FeatureRecord::HAS_AREA != 0,
            bounds: *self.boxes.get(index)?,
            vertices,
            parts,
            runs,
        })
    }

    /// Checks that the parts of a group of features suit their kinds. Checksums say only that a file is as it
    /// was written, and any program may have written it.
    #[cold]
    fn vet(&self, group: usize) -> Option<()> {
        let start = group * VETTING_GROUP;
        let end = self.len().min(start + VETTING_GROUP);
        for record in self.records.slice(start..end)? {
            let parts = self.parts.slice(record.part_range())?;
            if !Kind::ALL.get(record.kind as usize).is_some_and(|kind| kind.allows(parts)) {
                return self.records.damage();
            }
        }
        self.vetted[group].store(true, Relaxed);
        Some(())
    }

    /// Has each feature's parts vetted when it is first read.
    pub fn vet_on_first_read(&mut self) {
        self.vetted.resize_with(self.len().div_ceil(VETTING_GROUP), AtomicBool::default);
    }

    /// Whether the feature at this position in the layer has passed the layer's filter, if that has one.
    #[inline]
    pub fn is_present(&self, position: usize) -> bool {
        self.present.as_ref().is_none_or(|present| present.value(position - self.first))
    }

    /// Null features at these positions. With no `present`, all of them are.
    pub fn of_nulls(positions: Range<usize>, present: Option<BooleanBuffer>) -> Self {
        let mut builder = BatchBuilder::new(positions.start);
        builder.reserve(positions.len());
        positions.for_each(|_| builder.end_feature(Kind::Null));
        let mut batch = builder.finish();
        batch.present = present;
        batch
    }

    /// A copy in which the features that are not `present` are null.
    pub fn with_only(&self, present: BooleanBuffer) -> Self {
        let mut builder = BatchBuilder::new(self.first);
        builder.reserve(self.len());
        for (index, is_present) in present.iter().enumerate() {
            if is_present {
                builder.moved_feature(&self.shape(index), |vertex| vertex);
            } else {
                builder.end_feature(Kind::Null);
            }
        }
        let mut copy = builder.finish();
        copy.present = Some(present);
        copy
    }

    /// Keeps only the features at these indexes.
    pub fn keep(&mut self, indexes: &[u32]) {
        fn pick<T: Pod>(items: &[T], indexes: &[u32]) -> Array<T> {
            indexes.iter().map(|&index| items[index as usize]).collect::<Vec<T>>().into()
        }
        if self.is_bare_points {
            self.vertices = pick(self.vertices.all(), indexes);
            return;
        }
        self.boxes = pick(self.boxes.all(), indexes);
        self.records = pick(self.records.all(), indexes);
    }

    pub fn heap_bytes(&self) -> usize {
        self.boxes.heap_bytes()
            + self.records.heap_bytes()
            + self.parts.heap_bytes()
            + self.runs.heap_bytes()
            + self.vertices.heap_bytes()
    }

    /// The memory that it takes once all of it has been read, with the vertices that lie in its source.
    pub fn resident_bytes(&self) -> usize {
        self.heap_bytes() + self.borrowed_span().len()
    }

    /// From the first to the last feature whose vertices lie in the source, in bytes.
    fn borrowed_span(&self) -> Range<usize> {
        let (Some(_), Array::Owned(records)) = (&self.source, &self.records) else { return 0..0 };
        let mut borrowed = records.iter().filter(|record| record.is_borrowed());
        match (borrowed.next(), borrowed.next_back()) {
            (Some(first), Some(last)) => first.first_vertex as usize..last.first_vertex as usize,
            _ => 0..0,
        }
    }

    /// The file that some of the vertices lie in.
    pub fn vertex_source(&self) -> Option<&Bytes> {
        self.source.as_ref()
    }

    /// Writes the batch's arrays. Unless the file is to `stand_alone`, borrowed vertices stay where they are.
    pub fn write(&self, out: &mut CheckedWriter<impl Write>, stand_alone: bool) -> io::Result<BatchSpans> {
        if self.is_bare_points {
            return BatchBuilder::in_full(self.first, self.vertices.all()).write(out, stand_alone);
        }
        let mut records = self.records.all().to_vec();
        let mut vertices = out.begin_array()?;
        for (index, record) in records.iter_mut().enumerate() {
            if record.is_borrowed() && !stand_alone {
                continue;
            }
            record.first_vertex = vertices.len;
            record.flags &= !FeatureRecord::BORROWED;
            out.append(&mut vertices, self.shape(index).vertices)?;
        }
        Ok(BatchSpans {
            bounds: self.bounds,
            vertices,
            boxes: out.array(self.boxes.all())?,
            records: out.array(&records)?,
            parts: out.array(self.parts.all())?,
            runs: out.array(self.runs.all())?,
        })
    }

    /// A batch that [`write`](Self::write) wrote. `source` is the file that any borrowed vertices lie in.
    pub fn mapped(file: &Arc<CheckedBytes>, spans: &BatchSpans, first: usize, source: Option<Bytes>) -> Option<Self> {
        Some(Self {
            first,
            bounds: spans.bounds,
            oddities: Oddities::default(),
            is_bare_points: false,
            boxes: Array::mapped(file, spans.boxes)?,
            records: Array::mapped(file, spans.records)?,
            parts: Array::mapped(file, spans.parts)?,
            runs: Array::mapped(file, spans.runs)?,
            vertices: Array::mapped(file, spans.vertices)?,
            source,
            vetted: Vec::new(),
            present: None,
        })
    }
}

impl Drop for Batch {
    /// Gives back the pages of the source that the batch read, so that a streamed file does not stay resident.
    fn drop(&mut self) {
        let span = self.borrowed_span();
        if let Some(source) = &self.source
            && !span.is_empty()
        {
            source.release(span);
        }
    }
}
