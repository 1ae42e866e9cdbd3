//! What two features look like right around one point: the edges that leave it, and the sectors between those.

use std::cmp::Ordering;

use super::edges::edges_in;
use super::relation::{Dimension, Location, Relation};
use crate::distance::{orientation, passes_north_of};
use crate::geometry::{Part, Point, Rect, Shape};

/// An edge, or half of one, that leaves the centre.
#[derive(Clone, Copy)]
struct Ray {
    towards: Point,
    /// 0 for the left feature, and 1 for the right.
    side: usize,
    part: Part,
}

/// Working memory for looking around a point.
#[derive(Default)]
pub struct Star {
    rays: Vec<Ray>,
    /// For each feature, its polygons that cover the sector in hand.
    covering: [Vec<u32>; 2],
}

/// What one feature has at the centre, or along one direction from it.
#[derive(Clone, Copy, Default)]
struct Presence {
    /// Whether some sector beside it is in the feature's area.
    has_inside: bool,
    /// Whether some sector beside it is not.
    has_outside: bool,
    line_rays: usize,
    has_ring: bool,
    has_point: bool,
}

impl Presence {
    fn add_sector(&mut self, is_inside: bool) {
        self.has_inside |= is_inside;
        self.has_outside |= !is_inside;
    }

    fn add_ray(&mut self, ray: &Ray) {
        self.has_ring |= ray.part.is_ring();
        self.line_rays += usize::from(!ray.part.is_ring());
    }

    /// An area hides the lines in it, and a line the points on it.
    fn location(&self, is_line_end: bool) -> Location {
        match self {
            Self { has_inside: true, has_outside: false, .. } => Location::Interior,
            Self { has_inside: true, .. } => Location::Boundary,
            _ if is_line_end => Location::Boundary,
            Self { line_rays: 1.., .. } => Location::Interior,
            Self { has_ring: true, .. } => Location::Boundary,
            Self { has_point: true, .. } => Location::Interior,
            _ => Location::Exterior,
        }
    }
}

impl Star {
    /// Adds to `relation` all that holds at `centre` and right around it.
    pub fn look_around(&mut self, centre: Point, shapes: [&Shape; 2], relation: &mut Relation) {
        self.rays.clear();
        let mut at_centre = [0, 1].map(|side| self.gather(centre, shapes[side], side));
        self.rays.sort_unstable_by(|a, b| clockwise(centre, a.towards, b.towards));

        let is_inside = |covering: &[Vec<u32>; 2]| [!covering[0].is_empty(), !covering[1].is_empty()];
        for bundle in self.rays.chunk_by(|a, b| clockwise(centre, a.towards, b.towards).is_eq()) {
            let before = is_inside(&self.covering);
            let mut along = [Presence::default(); 2];
            for ray in bundle {
                along[ray.side].add_ray(ray);
                at_centre[ray.side].add_ray(ray);
                if ray.part.is_ring() {
                    toggle(&mut self.covering[ray.side], ray.part.group);
                }
            }
            let after = is_inside(&self.covering);
            for side in 0..2 {
                along[side].add_sector(before[side]);
                along[side].add_sector(after[side]);
                at_centre[side].add_sector(after[side]);
            }
            relation.add(along.map(|presence| presence.location(false)), Dimension::Line);
            relation.add_area(after);
        }
        relation.add_area(is_inside(&self.covering));
        // A line that passes through gives two rays, so an odd number is OGC's "mod 2" rule for a boundary.
        relation.add(at_centre.map(|presence| presence.location(presence.line_rays % 2 == 1)), Dimension::Point);
    }

    /// Collects one feature's rays, and finds its polygons that cover the first sector, which is just east of north.
    fn gather(&mut self, centre: Point, shape: &Shape, side: usize) -> Presence {
        let mut presence = Presence::default();
        let covering = &mut self.covering[side];
        covering.clear();
        let north = if shape.has_area { f64::INFINITY } else { centre.y };
        edges_in(shape, &Rect::new(centre.x, centre.y, centre.x, north), |edge| {
            let ends = [edge.ends.0, edge.ends.1];
            // No edge through the centre passes north of the first sector.
            if edge.holds(centre) {
                presence.has_point = true;
                let far_ends = ends.into_iter().filter(|&end| end != centre);
                self.rays.extend(far_ends.map(|towards| Ray { towards, side, part: edge.part }));
            } else if edge.part.is_ring() && passes_north_of(&ends, centre) {
                toggle(covering, edge.part.group);
            }
        });
        presence.add_sector(!covering.is_empty());
        presence
    }
}

/// Orders two directions from `centre` clockwise, with due north last.
fn clockwise(centre: Point, a: Point, b: Point) -> Ordering {
    let quarter = |point: Point| match point {
        _ if point.x > centre.x => 0,
        _ if point.x < centre.x => 2,
        _ if point.y < centre.y => 1,
        _ => 3,
    };
    quarter(a).cmp(&quarter(b)).then_with(|| orientation(centre, a, b).partial_cmp(&0.0).unwrap_or(Ordering::Equal))
}

/// Keeps in `polygons` those that have been given an odd number of times.
pub fn toggle(polygons: &mut Vec<u32>, polygon: u32) {
    match polygons.iter().rposition(|&known| known == polygon) {
        Some(index) => drop(polygons.swap_remove(index)),
        None => polygons.push(polygon),
    }
}
