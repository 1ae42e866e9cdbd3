//! Edges in lon/lat that cross the antimeridian: finding the likely ones, and taking them the short way round.

use super::is_on_globe;
use crate::geometry::{Batch, BatchBuilder, Kind, Point, Rect, Role, Shape, segments_of};

/// How many features have an edge that goes the long way round, between two longitudes near the antimeridian.
pub fn count_suspects(batch: &Batch) -> usize {
    const NEAR: std::ops::Range<f64> = 150.0..180.0;
    let is_wide = |bounds: &Rect| bounds.width() >= 2.0 * NEAR.start && is_on_globe(bounds);
    if !is_wide(&batch.bounds) || batch.only_points().is_some() {
        return 0;
    }
    let is_suspect = |(a, b): (Point, Point)| a.x * b.x < 0.0 && NEAR.contains(&a.x.abs()) && NEAR.contains(&b.x.abs());
    let wide = batch.boxes().enumerate().filter(|(_, bounds)| is_wide(bounds));
    wide.filter(|&(index, _)| batch.shape(index).paths().any(|(_, path)| segments_of(path).any(is_suspect))).count()
}

/// The same features, with longitudes that run on past 180 where an edge would otherwise be over half a turn long.
pub fn shorten(batch: Batch) -> Batch {
    let may_have_long_edge = |bounds: &Rect| bounds.width() > 180.0 && is_on_globe(bounds);
    if !batch.boxes().any(|bounds| may_have_long_edge(&bounds)) {
        return batch;
    }
    let mut out = BatchBuilder::new(batch.first);
    out.saw(batch.oddities);
    for shape in batch.shapes() {
        if may_have_long_edge(&shape.bounds) {
            add_shortened(&shape, &mut out);
        } else {
            out.moved_feature(&shape, |vertex| vertex);
        }
    }
    out.finish()
}

fn add_shortened(shape: &Shape, out: &mut BatchBuilder) {
    let mut kind = shape.kind;
    let mut shell_centre = 0.0;
    for (role, vertices) in shape.paths() {
        let mut path = unwound(vertices);
        if matches!(role, Role::Shell | Role::Hole) {
            close_over_pole(&mut path);
        }
        let bounds = Rect::around(&path);
        if role == Role::Line && !is_on_globe(&bounds) {
            add_in_pieces(&path, out);
            kind = if kind == Kind::Line { Kind::MultiLine } else { kind };
            continue;
        }
        // A hole must be on its shell's turn. A Shapefile's rings are not sorted, so only one that lies within counts.
        let beside_shell =
            role == Role::Hole && (shape.kind != Kind::Rings || near_on_globe(bounds.centre().x, shell_centre));
        let turns = match beside_shell || !is_on_globe(&bounds) {
            true => ((if beside_shell { shell_centre } else { 0.0 } - bounds.centre().x) / 360.0).round(),
            false => 0.0,
        };
        out.vertices(path.iter().map(|vertex| Point::new(vertex.x + 360.0 * turns, vertex.y)));
        out.end_part(role);
        if role == Role::Shell {
            shell_centre = bounds.centre().x + 360.0 * turns;
        }
    }
    out.end_feature(kind);
}

fn near_on_globe(a: f64, b: f64) -> bool {
    ((a - b + 180.0).rem_euclid(360.0) - 180.0).abs() < 90.0
}

/// An edge from -180 to 180 exactly is the side of a band round the world, and stays.
fn unwound(vertices: &[Point]) -> Vec<Point> {
    let mut path = vertices.to_vec();
    let mut turns = 0.0;
    for (edge, end) in vertices.windows(2).zip(&mut path[1..]) {
        let step = edge[1].x - edge[0].x;
        let is_band = edge[0].x.abs() == 180.0 && edge[1].x == -edge[0].x;
        if step.abs() > 180.0 && !is_band {
            turns -= (step / 360.0).round();
        }
        end.x += 360.0 * turns;
    }
    path
}

/// A ring that ends a turn from its start goes round a pole, which is taken to be the nearer one.
fn close_over_pole(ring: &mut Vec<Point>) {
    if let [first, .., last] = ring[..]
        && (last.x - first.x).abs() > 180.0
    {
        let pole = 90f64.copysign(Rect::around(ring).centre().y);
        ring.extend([Point::new(last.x, pole), Point::new(first.x, pole), first]);
    }
}

/// A line that winds on and on starts afresh each time that it leaves the range of longitudes.
fn add_in_pieces(path: &[Point], out: &mut BatchBuilder) {
    let mut shift = 0.0;
    out.vertex(path[0]);
    for edge in path.windows(2) {
        if (edge[1].x + shift).abs() > 360.0 {
            out.end_part(Role::Line);
            shift -= 360f64.copysign(edge[1].x + shift);
            out.vertex(Point::new(edge[0].x + shift, edge[0].y));
        }
        out.vertex(Point::new(edge[1].x + shift, edge[1].y));
    }
    out.end_part(Role::Line);
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::format::wkt;

    fn read(text: &str) -> Batch {
        let mut builder = BatchBuilder::new(0);
        wkt::parse(text.as_bytes(), &mut builder).unwrap();
        builder.finish()
    }

    #[test]
    fn edges_go_the_short_way() {
        for (text, suspects, expected) in [
            ("LINESTRING(179 0,-179 1)", 1, "LINESTRING (179 0,181 1)"),
            ("LINESTRING(-180 0,180 0)", 0, "LINESTRING (-180 0,180 0)"),
            ("LINESTRING(170 0,-60 0,60 0)", 0, "MULTILINESTRING ((170 0,300 0),(-60 0,60 0))"),
            ("POLYGON((0 80,120 80,-120 80,0 80))", 0, "POLYGON ((0 80,120 80,240 80,360 80,360 90,0 90,0 80))"),
            (
                "POLYGON((170 0,-170 0,-170 9,170 0),(-173 1,-172 1,-172 2,-173 1))",
                1,
                "POLYGON ((170 0,190 0,190 9,170 0),(187 1,188 1,188 2,187 1))",
            ),
        ] {
            assert_eq!(count_suspects(&read(text)), suspects, "{text}");
            let mut written = Vec::new();
            wkt::write(&shorten(read(text)).shape(0), &mut written);
            assert_eq!(String::from_utf8(written).unwrap(), expected);
        }
    }
}
