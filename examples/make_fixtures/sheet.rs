//! An ISIF map sheet with the lake and the contours of a hill to the north-east.

use geo::{Coord, Intersects, Rect};

use crate::town::{HEIGHT, Town, WIDTH, blob};
use crate::utm;

const COLUMNS: usize = 71;
const VERTICES_PER_RECORD: usize = 40;
const SUMMIT: Coord = Coord { x: 1290.0, y: 850.0 };
const LAKE_LEVEL: u32 = 96;
const TOP_CONTOUR: u32 = 140;

pub fn isif(town: &Town) -> String {
    let frame = Rect::new((0.0, 0.0), (WIDTH, HEIGHT));
    let range = [vertex(frame.min(), LAKE_LEVEL), vertex(frame.max(), TOP_CONTOUR)].join(",");
    let mut records = vec![format!("DID/NA=TOWN,DA=01/01/24,MO=3,RA={range}"), "ASC/5790".to_owned()];
    records.extend(feature("LST/OP,", &town.lake.exterior().0, LAKE_LEVEL));

    records.push("ASC/10100".to_owned());
    for step in 0..8 {
        let ring = blob(SUMMIT, 35.0 + f64::from(step * (34 + 5 * step)), 0.6);
        // The lower contours leave the sheet, and so are open lines.
        for piece in ring.0.split(|place| !frame.intersects(place)).filter(|piece| piece.len() > 1) {
            records.extend(feature("CUR/", piece, TOP_CONTOUR - 5 * step));
        }
    }
    let lines = records.iter().flat_map(|record| record.as_bytes().chunks(COLUMNS));
    lines.map(|line| String::from_utf8_lossy(line).into_owned() + "\n").collect()
}

fn feature(tag: &str, places: &[Coord], height: u32) -> Vec<String> {
    let vertices: Vec<_> = places.iter().map(|&place| vertex(place, height)).collect();
    let tags = std::iter::once(tag).chain(std::iter::repeat("CON/"));
    tags.zip(vertices.chunks(VERTICES_PER_RECORD)).map(|(tag, part)| format!("{tag}{}", part.join(","))).collect()
}

fn vertex(place: Coord, height: u32) -> String {
    let (x, y) = utm::grid(place).x_y();
    format!("{x:.0},{y:.0},{height}")
}
