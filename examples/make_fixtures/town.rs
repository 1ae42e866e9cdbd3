//! The town's plan, in metres from its south-west corner.

use std::f64::consts::TAU;

use geo::{ChaikinSmoothing, Coord, Densify, Euclidean, InterpolateLine, Length};
use geo::{LineString, MapCoords, MultiPolygon, Point, Polygon, coord};

pub const WIDTH: f64 = 1500.0;
pub const HEIGHT: f64 = 1000.0;

/// A street or a power line.
pub struct Route {
    pub name: &'static str,
    /// Lanes or kilovolts.
    pub capacity: u32,
    pub path: LineString,
}

impl Route {
    pub fn length(&self) -> f64 {
        Euclidean.length(&self.path)
    }

    /// The place `along` metres from the start and `left` metres to the side, and the unit heading there.
    pub fn beside(&self, along: f64, left: f64) -> (Coord, Coord) {
        let at = |metres| Euclidean.point_at_distance_from_start(&self.path, metres).expect("a route has vertices").0;
        let step = at(along + 5.0) - at(along - 5.0);
        let heading = step / step.x.hypot(step.y);
        (at(along) + left_of(heading) * left, heading)
    }
}

pub fn left_of(heading: Coord) -> Coord {
    coord! { x: -heading.y, y: heading.x }
}

pub struct Town {
    pub streets: Vec<Route>,
    pub power_lines: Vec<Route>,
    pub parks: Vec<(&'static str, MultiPolygon)>,
    pub schools: Vec<(&'static str, Point)>,
    pub lake: Polygon,
    pub market: Point,
}

impl Town {
    pub fn new() -> Self {
        let common = Polygon::new(lawn(440., 345., 600., 485.).into_inner().0, vec![blob(bend(530., 410.), 36.0, 1.0)]);
        Self {
            streets: streets(),
            power_lines: vec![
                power_line(
                    "Valley Trunk",
                    220,
                    &[(0., 905.), (410., 770.), (900., 625.), (1230., 400.), (1500., 345.)],
                ),
                power_line("South Feeder", 132, &[(900., 625.), (935., 380.), (760., 150.), (730., 0.)]),
                power_line("Mill Spur", 20, &[(410., 770.), (320., 430.), (130., 240.), (0., 200.)]),
            ],
            parks: vec![
                ("Heron Common", common.into()),
                ("Orchard Green", lawn(820., 695., 990., 790.).into()),
                ("Twin Gardens", vec![lawn(1035., 520., 1165., 590.), lawn(1035., 410., 1165., 480.)].into()),
                ("West Wood", Polygon::new(blob(bend(120., 690.), 70.0, 4.0), vec![]).into()),
            ],
            schools: vec![
                ("Westgate Primary", bend(150., 420.).into()),
                ("Mill Lane Academy", bend(310., 595.).into()),
            ],
            lake: Polygon::new(blob(coord! { x: 1290., y: 135. }, 105.0, 2.2), vec![]),
            market: bend(700., 500.).into(),
        }
    }
}

fn streets() -> Vec<Route> {
    vec![
        street("High Street", 4, &[(0., 500.), (1500., 500.)]),
        street("Station Road", 4, &[(620., 30.), (620., 970.)]),
        street("Mühlenweg", 2, &[(240., 330.), (240., 680.)]),
        street("Chapel Street", 2, &[(240., 680.), (1380., 680.), (1480., 740.)]),
        street("Rue de l'Église", 2, &[(240., 330.), (1020., 330.)]),
        street("Weavers Row", 2, &[(420., 170.), (420., 830.)]),
        street("Market Street", 2, &[(800., 170.), (800., 830.)]),
        street("Via della Libertà", 2, &[(1020., 330.), (1020., 680.)]),
        street("Søndergade", 1, &[(420., 170.), (800., 170.)]),
        street("Orchard Lane", 1, &[(420., 830.), (800., 830.)]),
        street("Hill Road", 2, &[(1200., 500.), (1200., 680.)]),
        street("Lakeside", 1, &[(1020., 330.), (1130., 290.), (1300., 340.), (1390., 400.), (1390., 500.)]),
    ]
}

/// Bends a square grid, so that streets curve and still meet at their junctions.
fn bend(x: f64, y: f64) -> Coord {
    let sway = 34.0 * (y / 210.0 + x / 900.0).sin() * (x / WIDTH * TAU / 2.0).sin();
    coord! { x: x + sway, y: y + 42.0 * (x / 250.0 + y / 700.0).sin() }
}

fn street(name: &'static str, lanes: u32, corners: &[(f64, f64)]) -> Route {
    let rounded = Euclidean.densify(&LineString::from(corners.to_vec()), 90.0).chaikin_smoothing(2);
    Route { name, capacity: lanes, path: rounded.map_coords(|c| bend(c.x, c.y)) }
}

fn power_line(name: &'static str, kilovolts: u32, corners: &[(f64, f64)]) -> Route {
    Route { name, capacity: kilovolts, path: Euclidean.densify(&LineString::from(corners.to_vec()), 150.0) }
}

/// A block of the street grid with rounded corners, anticlockwise.
fn lawn(west: f64, south: f64, east: f64, north: f64) -> Polygon {
    let ring = LineString::from(vec![(west, south), (east, south), (east, north), (west, north), (west, south)]);
    Polygon::new(Euclidean.densify(&ring, 60.0).chaikin_smoothing(2).map_coords(|c| bend(c.x, c.y)), vec![])
}

/// An uneven closed ring, wider than high. Rings with the same centre and `phase` nest.
pub fn blob(centre: Coord, radius: f64, phase: f64) -> LineString {
    let vertices = 24 + (radius / 4.0) as u32;
    let vertex = |n| {
        let angle = TAU * f64::from(n) / f64::from(vertices);
        let reach = radius * (1.0 + 0.12 * (3.0 * angle + phase).sin() + 0.05 * (5.0 * angle - phase).sin());
        centre + coord! { x: 1.3 * angle.cos(), y: 0.85 * angle.sin() } * reach
    };
    (0..vertices).chain([0]).map(vertex).collect()
}
