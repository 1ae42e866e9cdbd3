//! The area or length that two features share.

use rustc_hash::FxHashMap;

use super::Ruler;
use super::area::{own_area, shared_area};
use super::edges::{Edge, edges_in};
use super::relation::{Dimension, Relater, Relation};
use super::turns::copies;
use crate::distance::{Metric, contains, orientation, touch};
use crate::geometry::{Kind, Part, Point, Shape, segments_of};

/// What two features share.
#[derive(Clone, Copy, Debug, Default)]
pub struct Overlap {
    /// An area or a length. There is none with points or mixed collections.
    pub size: Option<f64>,
    /// The size over the left feature's own, and over the right one's. The side of a higher dimension has none.
    pub shares: [Option<f64>; 2],
}

/// One thread's working memory for measuring overlaps.
#[derive(Default)]
pub struct OverlapMeter {
    relater: Relater,
    /// The own sizes of the large right features met so far, by id.
    right_sizes: FxHashMap<u32, f64>,
}

/// A left feature, whose size is measured once for all its pairs.
pub struct LeftFeature<'a> {
    pub shape: Shape<'a>,
    size: Option<f64>,
}

impl<'a> LeftFeature<'a> {
    pub fn new(shape: Shape<'a>) -> Self {
        Self { shape, size: None }
    }
}

impl OverlapMeter {
    /// `id` tells the right feature from the others that this meter is given.
    pub fn measure(
        &mut self,
        left: &mut LeftFeature,
        right: &Shape,
        id: u32,
        metric: Metric,
        ruler: &Ruler,
    ) -> Overlap {
        let [Some(of_left), Some(of_right)] = [&left.shape, right].map(sole_dimension) else {
            return Overlap::default();
        };
        let dimension = of_left.min(of_right);
        let mut own_sizes = [None; 2];
        if of_left == dimension {
            own_sizes[0] = Some(*left.size.get_or_insert_with(|| own_size(&left.shape, ruler)));
        }
        if of_right == dimension && right.runs.is_empty() {
            own_sizes[1] = Some(own_size(right, ruler));
        } else if of_right == dimension {
            own_sizes[1] = Some(*self.right_sizes.entry(id).or_insert_with(|| own_size(right, ruler)));
        }

        let left = &left.shape;
        let turns = metric.turns(&right.bounds, &left.bounds);
        let moved = (!turns.is_empty() && turns != (0..=0)).then(|| copies(right, turns));
        let right = &moved.as_ref().map_or(*right, |batch| batch.shape(0));
        let size = match [of_left, of_right] {
            [Dimension::Area, Dimension::Area] => self.area([left, right], own_sizes, ruler),
            [Dimension::Area, _] => shared_length(right, left, ruler),
            _ => shared_length(left, right, ruler),
        };
        if !size.is_finite() {
            return Overlap::default();
        }
        // Rounding must not make a share pass 1.
        let size = own_sizes.into_iter().flatten().fold(size, f64::min);
        Overlap { size: Some(size), shares: own_sizes.map(|own| own.filter(|&own| own > 0.0).map(|own| size / own)) }
    }

    fn area(&mut self, shapes: [&Shape; 2], own_sizes: [Option<f64>; 2], ruler: &Ruler) -> f64 {
        let is_partial = |known: &Relation| known.interiors.is_some() && known.sticks_out == [true; 2];
        let relation = self.relater.relate(shapes, &is_partial);
        match (relation.sticks_out, own_sizes) {
            _ if relation.interiors.is_none() => 0.0,
            ([false, _], [Some(inner), _]) | ([_, false], [_, Some(inner)]) => inner,
            _ => shared_area(shapes[0], shapes[1], ruler),
        }
    }
}

/// The dimension of a feature that has only lines, or only polygons.
pub(super) fn sole_dimension(shape: &Shape) -> Option<Dimension> {
    let of_part = |part: &Part| match part.group {
        Part::POINT => None,
        Part::LINE => Some(Dimension::Line),
        _ => Some(Dimension::Area),
    };
    let first = of_part(shape.parts.first()?)?;
    let is_mixed = shape.kind == Kind::Collection && shape.parts.iter().any(|part| of_part(part) != Some(first));
    (!is_mixed).then_some(first)
}

fn own_size(shape: &Shape, ruler: &Ruler) -> f64 {
    if shape.has_area {
        return own_area(shape, ruler);
    }
    shape.paths().flat_map(|(_, path)| segments_of(path)).map(|(from, to)| ruler.length(from, to)).sum()
}

/// The length of `line` that lies in or on `other`.
fn shared_length(line: &Shape, other: &Shape, ruler: &Ruler) -> f64 {
    let mut length = 0.0;
    // Places on the edge in hand are fractions of its length. It is cut wherever the other's outline meets it.
    let mut cuts: Vec<f64> = Vec::new();
    let mut on_outline: Vec<[f64; 2]> = Vec::new();
    edges_in(line, &other.bounds, |edge| {
        let (from, to) = edge.ends;
        if from == to {
            return;
        }
        cuts.clear();
        cuts.extend([0.0, 1.0]);
        on_outline.clear();
        edges_in(other, &edge.bounds(), |met| {
            if edge.is_in_line_with(&met) {
                let ends = [met.ends.0, met.ends.1].map(|end| fraction_at(&edge, end));
                on_outline.push([ends[0].min(ends[1]), ends[0].max(ends[1])]);
                cuts.extend(ends);
            } else if touch(edge.ends, met.ends) {
                let [at_start, at_end] = [from, to].map(|end| orientation(met.ends.0, met.ends.1, end));
                cuts.push(at_start / (at_start - at_end));
            }
        });
        cuts.sort_unstable_by(f64::total_cmp);
        let place = |fraction: f64| if fraction == 1.0 { to } else { from.towards(to, fraction) };
        for piece in cuts.windows(2).filter(|piece| piece[0] < piece[1]) {
            let is_on_outline = on_outline.iter().any(|stretch| stretch[0] <= piece[0] && piece[1] <= stretch[1]);
            if is_on_outline || contains(other, place((piece[0] + piece[1]) / 2.0)) {
                length += ruler.length(place(piece[0]), place(piece[1]));
            }
        }
    });
    length
}

/// How far along an edge a point in line with it is, held between 0 and 1.
fn fraction_at(edge: &Edge, point: Point) -> f64 {
    let (from, to) = edge.ends;
    let is_wide = (to.x - from.x).abs() > (to.y - from.y).abs();
    let fraction = if is_wide { (point.x - from.x) / (to.x - from.x) } else { (point.y - from.y) / (to.y - from.y) };
    fraction.clamp(0.0, 1.0)
}
