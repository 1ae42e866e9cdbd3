//! The shortest link between two features anywhere on the globe: branch and bound by chords, the nearest first.

use std::ops::ControlFlow;

use super::best::Shortest;
use super::scan::{Chain, Finalist, MAX_EDGES, scan};
use crate::distance::{Boxes, Frame, LANES};
use crate::geometry::{Rect, Segment, SegmentRun, Shape, segments_of};

/// Nothing that spans more degrees than this is scanned, as its edges could sag too far for chords to bound them.
const WIDEST_SCAN: f64 = 0.5;

/// Some of one feature's edges.
#[derive(Clone, Copy)]
enum Stretch {
    Run(SegmentRun),
    /// A point, an edge, or a piece of an edge. A long edge's own box would be near far too much.
    Piece {
        piece: Segment,
        whole: Segment,
    },
}

impl Stretch {
    fn of_edge(edge: Segment) -> Self {
        Self::Piece { piece: edge, whole: edge }
    }

    fn of_shape(shape: &Shape) -> Self {
        match *shape.vertices {
            [point] => Self::of_edge((point, point)),
            _ => Self::Run(shape.whole_run()),
        }
    }

    #[inline]
    fn bounds(&self) -> Rect {
        match self {
            Self::Run(run) => run.bounds,
            Self::Piece { piece, .. } => Rect::spanning(piece.0, piece.1),
        }
    }

    fn can_be_scanned(&self) -> bool {
        let bounds = self.bounds();
        let is_leaf = !matches!(self, Self::Run(run) if !run.is_leaf());
        is_leaf && bounds.width().max(bounds.height()) <= WIDEST_SCAN
    }

    /// Adds the stretches that it divides into.
    fn split(&self, shape: &Shape, out: &mut Vec<Child>) {
        let child = |stretch| Child { stretch, min_chord: 0.0 };
        match *self {
            Self::Run(run) if !run.is_leaf() => out.extend(shape.split(&run).map(Self::Run).map(child)),
            Self::Run(run) => {
                let edges = shape.chains(shape.starts(&run)).flat_map(|(_, chain)| segments_of(chain));
                out.extend(edges.map(Self::of_edge).map(child));
            }
            Self::Piece { piece: (from, to), whole } => {
                let at = |quarter: i32| from.towards(to, f64::from(quarter) / 4.0);
                out.extend((0..4).map(|quarter| child(Self::Piece { piece: (at(quarter), at(quarter + 1)), whole })));
            }
        }
    }

    /// Calls `visit` on each chain that it is made of.
    #[inline]
    fn each_chain(&self, shape: &Shape, mut visit: impl FnMut(Chain) -> ControlFlow<()>) -> ControlFlow<()> {
        match *self {
            Self::Piece { piece, whole } => {
                let len = if piece.0 == piece.1 { 1 } else { 2 };
                visit(Chain { vertices: &[piece.0, piece.1][..len], whole: (piece != whole).then_some(whole) })
            }
            Self::Run(run) => {
                for (_, chain) in shape.chains(shape.starts(&run)) {
                    for first in (0..(chain.len() - 1).max(1)).step_by(MAX_EDGES) {
                        visit(Chain { vertices: &chain[first..chain.len().min(first + MAX_EDGES + 1)], whole: None })?;
                    }
                }
                ControlFlow::Continue(())
            }
        }
    }
}

/// A stretch that waits for its turn.
#[derive(Clone, Copy)]
struct Child {
    stretch: Stretch,
    /// To the other feature's stretch.
    min_chord: f64,
}

/// The search's working memory.
#[derive(Clone, Default)]
pub struct GlobeSearch {
    /// A stack of lists: one for each split on the way down.
    children: Vec<Child>,
    finalists: Vec<Finalist>,
    /// How many more scans and measurements it may make.
    work_left: i64,
}

/// A search has run out of work to spend. What it has found is a real link, but perhaps not the shortest.
pub struct TooMuchWork;

impl GlobeSearch {
    pub fn run(&mut self, shapes: [&Shape; 2], max_work: usize, shortest: &mut Shortest) -> Result<(), TooMuchWork> {
        self.children.clear();
        self.work_left = max_work.try_into().unwrap_or(i64::MAX);
        let _ = self.descend(shapes, shapes.map(Stretch::of_shape), shortest);
        if self.work_left < 0 { Err(TooMuchWork) } else { Ok(()) }
    }

    fn descend(&mut self, shapes: [&Shape; 2], pair: [Stretch; 2], shortest: &mut Shortest) -> ControlFlow<()> {
        let side = match pair.each_ref().map(Stretch::can_be_scanned) {
            [true, true] => return self.scan(shapes, pair, shortest),
            [true, false] => 1,
            [false, true] => 0,
            [false, false] => usize::from(pair[1].bounds().half_perimeter() > pair[0].bounds().half_perimeter()),
        };
        // The solver finds its own way along long edges.
        if let [Stretch::Piece { whole: one, .. }, Stretch::Piece { whole: other, .. }] = pair {
            return shortest.measure_edges(one, other);
        }

        let first = self.children.len();
        pair[side].split(shapes[side], &mut self.children);
        let other = pair[1 - side].bounds();
        for children in self.children[first..].chunks_mut(LANES) {
            let mut boxes = Boxes::EMPTY;
            for (lane, child) in children.iter().enumerate() {
                boxes.set(lane, &child.stretch.bounds());
            }
            let lanes = u16::MAX >> (LANES - children.len());
            let chords = boxes.min_chords(lanes, &other, shortest.chord_bound, &Frame::unit());
            for (child, chord) in children.iter_mut().zip(chords) {
                child.min_chord = chord;
            }
        }
        self.children[first..].sort_unstable_by(|a, b| a.min_chord.total_cmp(&b.min_chord));
        for at in first..self.children.len() {
            let Child { stretch, min_chord } = self.children[at];
            // The nearer children may have lowered the bound, and those after this one are farther still.
            if min_chord > shortest.chord_bound {
                break;
            }
            let mut pair = pair;
            pair[side] = stretch;
            self.descend(shapes, pair, shortest)?;
        }
        self.children.truncate(first);
        ControlFlow::Continue(())
    }

    fn scan(&mut self, shapes: [&Shape; 2], pair: [Stretch; 2], shortest: &mut Shortest) -> ControlFlow<()> {
        let earlier = shortest.measurements;
        pair[0].each_chain(shapes[0], |left| {
            pair[1].each_chain(shapes[1], |right| scan(left, right, &mut self.finalists, shortest))
        })?;
        self.work_left -= 1 + (shortest.measurements - earlier) as i64;
        if self.work_left < 0 { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }
}
