//! Carrying a request out: opening its layers, settling its defaults, and running it into a sink.

use std::path::PathBuf;
use std::sync::Arc;
use std::time::Instant;

use super::{Layer, Operation, Request, Sort, Windows, advice};
use crate::crs::Crs;
use crate::error::{Error, Result};
use crate::join::{Buffer, Join, Length, MetricChoice, Nearest, Query, Range, Space, Stats, WindowTest};
use crate::layer::Unreached;
use crate::message::{Message, Setting};
use crate::notes::{Note, Notes};
use crate::parallel::Stop;
use crate::rows::{self, Emit, How, JoinColumns, OutputOptions, RowGeometry, Sink};

/// Hears of a request's work while it runs, from any thread.
pub trait Observer: Send + Sync {
    /// A note or warning has been made.
    fn note(&self, _note: &Note) {}

    /// So many left features are done, or so many windows of a range query.
    fn progress(&self, _done: usize, _total: usize) {}

    /// Asked along with each report of progress. Saying yes ends the work with an error, and leaves no file.
    fn should_stop(&self) -> bool {
        false
    }
}

/// An observer that does nothing.
pub(super) struct Unobserved;

impl Observer for Unobserved {}

/// How a request went.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Report {
    /// Counters and timings.
    pub stats: Stats,
    /// Every note and warning, those about its layers included.
    pub notes: Vec<Note>,
}

/// A request whose layers are open.
pub(super) struct Job<'a> {
    request: &'a Request,
    left: Layer,
    right: Option<Layer>,
    /// See [`Join::own_right`].
    own_right: Option<Layer>,
    observer: Arc<dyn Observer>,
    stop: Stop,
    pub notes: Notes,
    started: Instant,
}

impl<'a> Job<'a> {
    pub fn open(request: &'a Request, observer: Arc<dyn Observer>, stop: Stop) -> Result<Self> {
        let started = Instant::now();
        if request.left.is_stdin() && request.right.as_ref().is_some_and(|right| right.is_stdin()) {
            return Err(Error::usage("stdin can be only one of the layers; name it once to join it with itself"));
        }
        let listener = observer.clone();
        let notes = Notes::to(move |note| listener.note(note));
        let left = request.left.open(&notes, &stop)?;
        let right = request.right.as_ref().map(|right| right.open(&notes, &stop)).transpose()?;
        let has_one_layer = matches!(request.operation, Operation::Range { .. } | Operation::Convert);
        let left_setting = if has_one_layer { Setting::Where } else { Setting::LeftWhere };
        let as_right = |layer: &Layer| layer.filtered(request.right_where.as_deref(), Setting::RightWhere);
        let has_filter = request.left_where.is_some() || request.right_where.is_some();
        let own_right = if right.is_none() && has_filter && !has_one_layer { Some(as_right(&left)?) } else { None };
        let left = left.filtered(request.left_where.as_deref(), left_setting)?;
        let right = right.as_ref().map(as_right).transpose()?;
        Ok(Self { request, left, right, own_right, observer, stop, notes, started })
    }

    fn layers(&self) -> impl Iterator<Item = &crate::layer::Layer> {
        [&self.left].into_iter().chain(&self.right).map(|layer| &*layer.0)
    }

    /// The layer that right positions belong to, in a self-join too.
    fn right_layer(&self) -> &Layer {
        self.right.as_ref().or(self.own_right.as_ref()).unwrap_or(&self.left)
    }

    /// Every file that it reads.
    pub fn inputs(&self) -> Vec<PathBuf> {
        let mut inputs: Vec<PathBuf> = self.layers().flat_map(|layer| layer.files()).collect();
        if let Operation::Range { windows: Windows::File(path) } = &self.request.operation {
            inputs.push(path.clone());
        }
        inputs
    }

    pub fn run(&self, sink: Sink) -> Result<Report> {
        let crs = self.request.out_crs.as_deref().map(Crs::from_argument).transpose()?;
        let output = OutputOptions { sink, crs, notes: self.notes.clone() };
        let mut stats = match &self.request.operation {
            Operation::Range { windows } => self.write_range(windows, &output)?,
            Operation::Convert => self.convert(&output)?,
            _ if self.request.emit == Emit::Zones && self.request.table.is_none() => self.write_zones(&output)?,
            Operation::Buffer { .. } | Operation::Nearest { .. } | Operation::Predicate { .. } => {
                self.write_join(&output)?
            }
        };
        stats.bytes_read = self.layers().map(|layer| layer.bytes_read()).sum();
        stats.seconds.total = self.started.elapsed().as_secs_f64();
        // A layer that was open already keeps its notes to itself.
        let mut notes = self.notes.made();
        for note in self.layers().flat_map(|layer| layer.notes.made()) {
            if !notes.contains(&note) {
                self.observer.note(&note);
                notes.push(note);
            }
        }
        Ok(Report { stats, notes })
    }

    /// A function to call with how far the work has come through `whole`.
    pub fn progress_through(&self, whole: std::ops::Range<usize>) -> impl Fn(usize) -> Result<()> + Sync {
        let observer = &*self.observer;
        let stop = &self.stop;
        move |reached| {
            observer.progress(reached - whole.start, whole.len());
            if observer.should_stop() { Err(Error::stopped()) } else { stop.check() }
        }
    }

    /// The left positions that it covers.
    pub fn positions(&self) -> std::ops::Range<usize> {
        self.request.shard.of(self.left.len())
    }

    pub fn space(&self) -> Result<Space> {
        let right = self.right.as_ref().map(|right| &*right.0);
        if let Operation::Predicate { .. } = self.request.operation {
            return Space::for_predicate(&self.left.0, right, self.request.metric);
        }
        Space::new(&self.left.0, right, self.request.metric, self.request.boundary)
    }

    /// The join that finds out enough for these columns.
    pub fn join<'j>(&'j self, space: &'j Space, columns: &JoinColumns) -> Result<Join<'j>> {
        Ok(Join {
            left: &self.left.0,
            right: self.right.as_ref().map(|right| &*right.0),
            own_right: self.own_right.as_ref().map(|right| &*right.0),
            space,
            query: self.query(space)?,
            on: self.request.on.clone(),
            predicate: match self.request.operation {
                Operation::Predicate { predicate } => Some(predicate),
                _ => None,
            },
            want: columns.want(),
            needs_overlap: columns.measures.overlap,
            needs_along: columns.measures.along,
            needs_right_shapes: columns.geometry == RowGeometry::Right,
            shard: self.request.shard,
            stop: &self.stop,
        })
    }

    fn query(&self, space: &Space) -> Result<Query> {
        let request = self.request;
        match request.operation {
            Operation::Buffer { distance } => Ok(Query::Buffer(self.buffer_query(distance, space)?)),
            Operation::Predicate { .. } => Ok(Query::Buffer(Buffer {
                distance: 0.0,
                left_distances: None,
                right_distances: None,
                filters: request.filters,
                refine: request.refine,
            })),
            Operation::Nearest { k: 0 } => Err(Error::usage("k must be at least 1")),
            Operation::Nearest { k } => {
                let max_distance = match request.max_distance {
                    Some(limit) => space.length(limit, Setting::MaxDistance, &self.notes)?,
                    None => f64::MAX,
                };
                Ok(Query::Nearest(Nearest { k, max_distance, ties: request.ties }))
            }
            Operation::Range { .. } | Operation::Convert => Err(Error::usage("the request is not for a join")),
        }
    }

    /// The search within `distance`, and within the features' own distances if the request names any.
    fn buffer_query(&self, distance: Length, space: &Space) -> Result<Buffer> {
        let request = self.request;
        let read = |layer: &Layer, name: &Option<String>| {
            name.as_ref().map(|name| space.distance_field(&layer.0, name, &self.notes).map(Arc::new)).transpose()
        };
        let has_fields = request.left_distance.is_some() || request.right_distance.is_some();
        // A distance that was left out needs no note about its unit.
        let is_left_out = has_fields && distance == Length::from(0.0);
        Ok(Buffer {
            distance: if is_left_out { 0.0 } else { space.length(distance, Setting::Distance, &self.notes)? },
            left_distances: read(&self.left, &request.left_distance)?,
            right_distances: read(self.right_layer(), &request.right_distance)?,
            filters: request.filters,
            refine: request.refine,
        })
    }

    fn write_join(&self, output: &OutputOptions) -> Result<Stats> {
        let space = self.space()?;
        let stats = self.write_join_in(&space, output)?;
        self.warn_of_degrees(&space)?;
        if stats.counters.pairs == 0 || matches!(self.request.operation, Operation::Nearest { .. }) {
            let layers = [&*self.left.0, &*self.right_layer().0];
            advice::note_literal_outside(layers, &space);
            advice::note_swapped_axes(layers, &space);
        }
        Ok(stats)
    }

    fn warn_of_degrees(&self, space: &Space) -> Result<()> {
        if space.crs[0].is_some() || self.request.metric == MetricChoice::Planar {
            return Ok(());
        }
        advice::warn_of_degrees([&self.left.0, &self.right_layer().0], &self.notes)
    }

    fn write_join_in(&self, space: &Space, output: &OutputOptions) -> Result<Stats> {
        let progress = self.progress_through(self.positions());
        if let Some(table) = &self.request.table {
            let layers = [&*self.left.0, &*self.right_layer().0];
            let layout = self.request.table_layout(table, layers, output.sink.is_spatial())?;
            let join = self.join(space, &layout.needs)?;
            let unmatched = needs_of_unmatched(matches!(table.how, How::Left | How::Anti), &layout.needs);
            return join.on_needed_parts(unmatched, |join| rows::write_table(join, &layout, output, &progress));
        }
        let columns = self.request.join_columns(output.sink.is_spatial())?;
        let join = self.join(space, &columns)?;
        let is_lone_buffer = self.right.is_none() && matches!(self.request.operation, Operation::Buffer { .. });
        if is_lone_buffer && columns.geometry == RowGeometry::Link && output.sink.is_spatial() {
            let note = Message::new("the rows are links between features that are near each other");
            self.notes.note(note.advise("for a polygon around each feature, use {=zones}", &[Setting::Emit]));
        }
        let unmatched =
            needs_of_unmatched(!matches!(columns.emit, Emit::Pairs | Emit::Matched | Emit::Total), &columns);
        join.on_needed_parts(unmatched, |join| rows::write_join(join, &columns, output, &progress))
    }

    fn write_zones(&self, output: &OutputOptions) -> Result<Stats> {
        let distance = self.request.zone_distance()?;
        let space = self.space()?;
        let query = self.buffer_query(distance, &space)?;
        let zones = rows::Zones {
            layer: &self.left.0,
            space: &space,
            distance: query.distance,
            own_distances: query.left_distances.as_deref(),
            positions: self.positions(),
            fields: self.request.zone_fields(),
        };
        rows::write_zones(&zones, output, &self.progress_through(self.positions()))?;
        self.warn_of_degrees(&space)?;
        Ok(Stats::default())
    }

    fn write_range(&self, windows: &Windows, output: &OutputOptions) -> Result<Stats> {
        let shows_window = !matches!(windows, Windows::One(_));
        let windows = windows.read(self.request.left.decimal(), &self.notes)?;
        let crs = self.request.window_crs.as_deref().map(Crs::from_argument).transpose()?;
        let windows = &WindowTest::new(windows, crs.as_ref(), &self.left.0)?;
        let Request { boxes_only, shard, .. } = *self.request;
        let range = Range { layer: &self.left.0, windows, boxes_only, shard };
        let part = range.needed_part();
        let range = Range { layer: part.as_ref().unwrap_or(range.layer), ..range };
        let columns = self.request.own_columns(output.sink.is_spatial())?;
        let stats =
            rows::write_range(&range, &columns, shows_window, output, &self.progress_through(0..windows.boxes.len()))?;
        if stats.counters.candidates == 0 {
            advice::note_windows_outside(&self.left.0, &windows.boxes);
        }
        Ok(stats)
    }

    fn convert(&self, output: &OutputOptions) -> Result<Stats> {
        let columns = self.request.own_columns(true)?;
        let convert = if self.request.sort == Some(Sort::Hilbert) { rows::convert_sorted } else { rows::convert };
        convert(&self.left.0, self.positions(), &columns, output, &self.progress_through(self.positions()))?;
        Ok(Stats::default())
    }
}

/// See [`Join::on_needed_parts`]. `has_rows` says whether a left feature with no match has a row.
fn needs_of_unmatched(has_rows: bool, columns: &JoinColumns) -> Option<Unreached> {
    match columns.geometry {
        _ if !has_rows => Some(Unreached::Nothing),
        RowGeometry::None => Some(Unreached::Attributes),
        _ => None,
    }
}
