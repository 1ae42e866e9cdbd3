//! The few facts of DE-9IM on which all the predicates rest.
//!
//! Along a line or ring, what the other feature has there changes only where the two outlines meet. So it is enough
//! to look around those places, and around one vertex of each part.

use std::ops::ControlFlow;

use super::crossing::look_around_crossing;
use super::edges::{Edge, try_close_edges};
use super::star::Star;
use crate::geometry::{Kind, Point, Shape};

/// Of a feature, or of what two features share.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Dimension {
    Point,
    Line,
    Area,
}

impl Dimension {
    /// The highest among a feature's parts. A line of no length is a point.
    pub fn of(shape: &Shape) -> Self {
        if shape.has_area {
            Self::Area
        } else if shape.paths().any(|(_, path)| path.windows(2).any(|edge| edge[0] != edge[1])) {
            Self::Line
        } else {
            Self::Point
        }
    }
}

/// Where a place is with respect to one feature.
#[derive(Clone, Copy, PartialEq)]
pub enum Location {
    Interior,
    Boundary,
    Exterior,
}

/// What is known of two features. Facts are only ever added.
#[derive(Clone, Copy, Debug, Default)]
pub struct Relation {
    /// Whether they share a point.
    pub meets: bool,
    /// The dimension of what their interiors share.
    pub interiors: Option<Dimension>,
    /// For the left and the right feature, whether it has a point outside the other.
    pub sticks_out: [bool; 2],
    /// Whether the right feature has a point on the left one's boundary. It is sure only if the right does not stick out.
    pub meets_left_boundary: bool,
}

impl Relation {
    /// Takes in a place of this dimension, given where it is in each feature.
    pub(super) fn add(&mut self, locations: [Location; 2], dimension: Dimension) {
        match locations.map(|location| location != Location::Exterior) {
            [true, true] => self.meets = true,
            [true, false] => self.sticks_out[0] = true,
            [false, true] => self.sticks_out[1] = true,
            [false, false] => {}
        }
        self.meets_left_boundary |= locations[0] == Location::Boundary && locations[1] != Location::Exterior;
        if locations == [Location::Interior; 2] {
            self.interiors = self.interiors.max(Some(dimension));
        }
    }

    /// Takes in a patch of the plane, given whether each feature covers it.
    pub(super) fn add_area(&mut self, is_inside: [bool; 2]) {
        let locate = |is_inside| if is_inside { Location::Interior } else { Location::Exterior };
        self.add(is_inside.map(locate), Dimension::Area);
    }
}

/// One thread's working memory for relating features.
#[derive(Default)]
pub struct Relater {
    star: Star,
    /// The vertices of either feature that lie on the other's outline.
    contacts: Vec<Point>,
    /// An edge of each feature, which cross between their ends.
    crossings: Vec<[Edge; 2]>,
}

impl Relater {
    /// The relation of two features in a plane, or as much of it as satisfies `is_enough`.
    pub(super) fn relate(&mut self, shapes: [&Shape; 2], is_enough: &dyn Fn(&Relation) -> bool) -> Relation {
        let [left, right] = shapes;
        let sticks_out = [!right.bounds.contains(&left.bounds), !left.bounds.contains(&right.bounds)];
        let mut relation = Relation { sticks_out, ..Relation::default() };
        if left.bounds.meets(&right.bounds) && !is_enough(&relation) {
            let _ = self.learn(shapes, &mut relation, is_enough);
        }
        relation
    }

    fn learn(
        &mut self,
        shapes: [&Shape; 2],
        relation: &mut Relation,
        is_enough: &dyn Fn(&Relation) -> bool,
    ) -> ControlFlow<()> {
        let go_on =
            |known: &Relation| if is_enough(known) { ControlFlow::Break(()) } else { ControlFlow::Continue(()) };
        for side in 0..2 {
            let own = shapes[side];
            let other = shapes[1 - side];
            // Away from the other's outline, a part can only show that it sticks out, or that it is in an area.
            if relation.sticks_out[side] && !other.has_area && !is_points(own) {
                continue;
            }
            for part in 0..own.parts.len() {
                let Some(&first) = own.part_vertices(part).first() else { continue };
                // A vertex beyond the other's box sticks out, which the boxes have told already.
                if other.bounds.contains(&Shape::of_point(&first).bounds) {
                    self.star.look_around(first, shapes, relation);
                    go_on(relation)?;
                }
            }
        }
        if shapes.into_iter().any(is_points) {
            return ControlFlow::Continue(());
        }

        self.contacts.clear();
        self.crossings.clear();
        try_close_edges(shapes[0], shapes[1], |left, right| {
            if left.crosses(&right) {
                self.crossings.push([left, right]);
            } else {
                for (own, other) in [(left, right), (right, left)] {
                    self.contacts.extend([own.ends.0, own.ends.1].into_iter().filter(|&end| other.holds(end)));
                }
            }
            relation.meets |= !self.crossings.is_empty() || !self.contacts.is_empty();
            go_on(relation)
        })?;
        self.contacts.sort_unstable_by(|a, b| { a.x }.total_cmp(&{ b.x }).then({ a.y }.total_cmp(&{ b.y })));
        self.contacts.dedup();
        for &contact in &self.contacts {
            self.star.look_around(contact, shapes, relation);
            go_on(relation)?;
        }
        for edges in &self.crossings {
            if !self.has_contact_at(edges) {
                look_around_crossing(edges, shapes, relation);
                go_on(relation)?;
            }
        }
        ControlFlow::Continue(())
    }

    /// Whether a vertex lies where two edges cross.
    fn has_contact_at(&self, [left, right]: &[Edge; 2]) -> bool {
        let bounds = left.bounds();
        let first = self.contacts.partition_point(|contact| contact.x < bounds.west);
        let mut near = self.contacts[first..].iter().take_while(|contact| contact.x <= bounds.east);
        near.any(|&contact| left.holds(contact) && right.holds(contact))
    }
}

fn is_points(shape: &Shape) -> bool {
    matches!(shape.kind, Kind::Point | Kind::MultiPoint)
}
