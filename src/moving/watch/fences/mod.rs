//! When a moving point is within a distance of features that stand still.
//!
//! On the globe a feature's edges are straight in degrees. A leg is cut until it is straight in degrees too, to
//! within 8 cm, so that it enters an area where two lines cross. Distances are measured in space, between chords.

mod capsule;

use super::engine::Instants;
use super::leg::{Chord, Leg, RADIUS, Surface};
use super::spells::{Closest, Spell, add_part};
use crate::distance::{Metric, contains, orientation, wrapped};
use crate::error::Result;
use crate::geometry::{Point, Rect, Segment, Shape, Shapes};
use crate::index::BatchTree;
use crate::join::{MetricChoice, Space};
use crate::layer::Layer;
use crate::moving::tracks::IdTable;
use crate::topology::{Edge, edges_in};

/// In metres: how far a line that is straight in degrees may be from its chord.
const MOST_BEND: f64 = 0.08;

/// A layer of fences, in memory.
pub struct Fences {
    shapes: Shapes,
    tree: BatchTree,
    bounds: Rect,
    /// By position.
    pub ids: IdTable,
    surface: Surface,
    /// On the ground.
    distance: f64,
}

/// A stretch of a leg that is straight in the fences' coordinates.
#[derive(Clone, Copy)]
struct Stretch {
    point: u32,
    times: [f64; 2],
    ends: Segment,
}

impl Stretch {
    fn bounds(&self) -> Rect {
        Rect::spanning(self.ends.0, self.ends.1)
    }

    /// The same places, written so many whole turns to the east.
    fn turned(&self, turns: i32) -> Self {
        let turn = |point: Point| Point::new(point.x + 360.0 * f64::from(turns), point.y);
        Self { ends: (turn(self.ends.0), turn(self.ends.1)), ..*self }
    }

    fn at(&self, share: f64) -> Point {
        if share == 1.0 { self.ends.1 } else { self.ends.0.towards(self.ends.1, share) }
    }

    /// The part of a spell between two shares of the way.
    fn spell(&self, fence: u32, shares: [f64; 2], closest: Closest) -> Spell {
        let [first, last] = self.times;
        let [start, end] = shares.map(|share| if share == 1.0 { last } else { first + share * (last - first) });
        Spell { pair: [self.point, fence], start, end, closest }
    }
}

/// One thread's working memory, and the parts of spells that it has found.
pub struct FenceSearch<'a> {
    fences: &'a Fences,
    instants: Instants,
    /// The edges near the stretch in hand.
    edges: Vec<Edge>,
    /// The shares of its way at which it meets those.
    cuts: Vec<f64>,
    pub parts: Vec<Spell>,
}

/// Whether a line that is straight in degrees is within [`MOST_BEND`] of its chord. The bound is an eighth of its
/// greatest acceleration in space.
#[inline]
fn is_flat((from, to): Segment) -> bool {
    let across = (to.x - from.x).abs().to_radians();
    let up = (to.y - from.y).abs().to_radians();
    let nearest_equator = if from.y * to.y > 0.0 { from.y.abs().min(to.y.abs()) } else { 0.0 };
    // No cosine is greater.
    let cosine = (90.0 - nearest_equator).to_radians().min(1.0);
    RADIUS * (up * up + 2.0 * up * across + cosine * across * across) <= 8.0 * MOST_BEND
}

impl Fences {
    /// `id_field` names the features. On the globe the layer must have a CRS.
    pub fn load(layer: &Layer, id_field: Option<&str>, surface: Surface, distance: f64) -> Result<Self> {
        let choice = if surface == Surface::Globe { MetricChoice::Geodesic } else { MetricChoice::Planar };
        let space = Space::new(layer, None, choice, false)?;
        let features = layer.features();
        let shapes = Shapes::new(features.each_chunk(|chunk| space.left.apply(&features.batch(chunk)?))?);
        layer.report_oddities();
        let boxes: Vec<Rect> = shapes.batches.iter().flat_map(|batch| batch.boxes()).collect();
        let mut tree = BatchTree::default();
        tree.rebuild(&boxes);

        let mut ids = IdTable::default();
        let names = layer.whole_columns(layer.id_field(id_field)?.as_slice())?;
        for position in 0..boxes.len() {
            match names.first() {
                Some(names) => ids.add(&names.get(position).map(|name| name.text()).unwrap_or_default()),
                None => ids.add(&position.to_string()),
            };
        }
        Ok(Self { bounds: Rect::enclosing(&boxes), shapes, tree, ids, surface, distance })
    }

    pub fn search(&self, instants: Instants) -> FenceSearch<'_> {
        FenceSearch { fences: self, instants, edges: Vec::new(), cuts: Vec::new(), parts: Vec::new() }
    }

    fn metric(&self) -> Metric {
        if self.surface == Surface::Globe { Metric::GEODESIC } else { Metric::Planar { unit: 1.0 } }
    }
}

impl FenceSearch<'_> {
    /// Adds the parts of spells that a point has on one leg, within `span`.
    pub fn follow(&mut self, point: u32, leg: &Leg, span: [f64; 2]) {
        let span = [span[0].max(leg.start), span[1].min(leg.end)];
        if span[0] >= span[1] {
            return;
        }
        if let Some(motion) = leg.straight() {
            let [from, to] = span.map(|time| Surface::Plane.lower(motion.at(time)));
            return self.meet(&Stretch { point, times: span, ends: (from, to) });
        }
        for chord in leg.pieces(span).filter_map(|piece| leg.chord(piece)) {
            self.follow_chord(point, chord, span);
        }
    }

    fn follow_chord(&mut self, point: u32, chord: Chord, span: [f64; 2]) {
        let Chord { times: [start, end], ends: [from, to] } = chord;
        let times = [start.max(span[0]), end.min(span[1])];
        if times[0] >= times[1] {
            return;
        }
        let ends = (from, Point::new(from.x + wrapped(to.x - from.x), to.y));
        let halfway = start.midpoint(end);
        if is_flat(ends) || halfway <= start || halfway >= end {
            let whole = Stretch { point, times: chord.times, ends };
            let [first, last] = times.map(|time| whole.at((time - start) / (end - start)));
            return self.meet(&Stretch { point, times, ends: (first, last) });
        }
        let [a, b] = chord.ends.map(|end| Surface::Globe.lift(end));
        let middle = Surface::Globe.lower(std::array::from_fn(|axis| a[axis].midpoint(b[axis])));
        self.follow_chord(point, Chord { times: [start, halfway], ends: [from, middle] }, span);
        self.follow_chord(point, Chord { times: [halfway, end], ends: [middle, to] }, span);
    }

    #[inline]
    fn meet(&mut self, stretch: &Stretch) {
        let fences = self.fences;
        let metric = fences.metric();
        let bounds = stretch.bounds();
        for turn in metric.turns(&bounds, &fences.bounds) {
            let turned = stretch.turned(turn);
            fences.tree.each_meeting(&turned.bounds(), |fence| self.add_contact(&turned, fence));
        }
        if fences.distance > 0.0 {
            let window = metric.reach(&bounds, fences.distance).window(&bounds);
            for turn in metric.turns(&window, &fences.bounds) {
                let window = window.turned(turn);
                fences.tree.each_meeting(&window, |fence| self.add_nearness(stretch, fence, &window));
            }
        }
    }

    /// Adds the times at which the point is inside a feature, or on it.
    fn add_contact(&mut self, stretch: &Stretch, fence: u32) {
        let fences = self.fences;
        let shape: Shape = fences.shapes.get(fence as usize);
        self.edges.clear();
        edges_in(&shape, &stretch.bounds(), |edge| self.edges.push(edge));
        self.cuts.clear();
        self.cuts.extend([0.0, 1.0]);
        for edge in &self.edges {
            add_cuts(stretch.ends, edge.ends, &mut self.cuts);
        }
        self.cuts.sort_unstable_by(f64::total_cmp);
        self.cuts.dedup();

        let touching = |share: f64| Closest { squared: 0.0, place: fences.surface.lift(stretch.at(share)) };
        // Between two cuts the point is on one side throughout, so the middle speaks for all of it.
        for &[first, last] in self.cuts.array_windows() {
            let middle = stretch.at(first.midpoint(last));
            if contains(&shape, middle) || self.edges.iter().any(|edge| edge.holds(middle)) {
                add_part(&mut self.parts, stretch.spell(fence, [first, last], touching(first)), self.instants);
            } else if first > 0.0 && fences.distance > 0.0 {
                // It crosses a line. That takes no time, but it is the least distance of the spell around it.
                self.parts.push(stretch.spell(fence, [first, first], touching(first)));
            }
        }
    }

    /// Adds the times at which the point is within the distance of one of a feature's edges.
    fn add_nearness(&mut self, stretch: &Stretch, fence: u32, window: &Rect) {
        let Fences { shapes, surface, distance, .. } = self.fences;
        let way = [stretch.ends.0, stretch.ends.1].map(|end| surface.lift(end));
        let radius = surface.chord(*distance);
        let mut add = |(from, to): Segment| {
            if let Some((shares, closest)) = capsule::passage(way, [surface.lift(from), surface.lift(to)], radius) {
                let part = stretch.spell(fence, shares, closest);
                // Neighbouring edges mostly give times that overlap, in either order.
                if let Some(last) =
                    self.parts.last_mut().filter(|last| last.pair == part.pair && last.start <= part.end)
                {
                    last.start = last.start.min(part.start);
                }
                add_part(&mut self.parts, part, self.instants);
            }
        };
        edges_in(&shapes.get(fence as usize), window, |edge| match surface {
            Surface::Plane => add(edge.ends),
            Surface::Globe => each_flat_part(edge.ends, window, &mut add),
        });
    }
}

/// Visits the parts of an edge in degrees that meet a window, each short enough to stand for its chord.
fn each_flat_part(edge: Segment, window: &Rect, visit: &mut impl FnMut(Segment)) {
    if !Rect::spanning(edge.0, edge.1).meets(window) {
        return;
    }
    if is_flat(edge) {
        return visit(edge);
    }
    let middle = edge.0.towards(edge.1, 0.5);
    each_flat_part((edge.0, middle), window, visit);
    each_flat_part((middle, edge.1), window, visit);
}

/// Adds the shares of a way, between 0 and 1, at which it crosses an edge or passes through one of its ends.
fn add_cuts((from, to): Segment, edge: Segment, cuts: &mut Vec<f64>) {
    let mut add = |share: f64| cuts.extend((0.0 < share && share < 1.0).then_some(share));
    let sides = [edge.0, edge.1].map(|end| orientation(from, to, end));
    let step = Point::new(to.x - from.x, to.y - from.y);
    for (end, _) in [edge.0, edge.1].into_iter().zip(sides).filter(|&(_, side)| side == 0.0) {
        add(((end.x - from.x) * step.x + (end.y - from.y) * step.y) / (step.x * step.x + step.y * step.y));
    }
    if sides[0].min(sides[1]) < 0.0 && sides[0].max(sides[1]) > 0.0 {
        let before = orientation(edge.0, edge.1, from);
        add(before / (before - orientation(edge.0, edge.1, to)));
    }
}
