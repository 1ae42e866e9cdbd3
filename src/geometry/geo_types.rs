//! Taking in `geo-types` geometries.

use ::geo_types::{Coord, Geometry, LineString, Polygon};

use super::{BatchBuilder, Kind, Point, Role};

impl BatchBuilder {
    /// Adds one feature.
    pub fn geometry(&mut self, geometry: &Geometry) {
        self.members(geometry);
        self.end_feature(kind_of(geometry));
    }

    /// Adds a geometry's points, lines and rings to the open feature.
    fn members(&mut self, geometry: &Geometry) {
        match geometry {
            Geometry::Point(point) => self.coords(Role::Point, &[point.0]),
            Geometry::MultiPoint(points) => points.iter().for_each(|point| self.coords(Role::Point, &[point.0])),
            Geometry::Line(line) => self.coords(Role::Line, &[line.start, line.end]),
            Geometry::LineString(line) => self.coords(Role::Line, &line.0),
            Geometry::MultiLineString(lines) => lines.iter().for_each(|line| self.coords(Role::Line, &line.0)),
            Geometry::Polygon(polygon) => self.polygon(polygon),
            Geometry::Rect(rect) => self.polygon(&rect.to_polygon()),
            Geometry::Triangle(triangle) => self.polygon(&triangle.to_polygon()),
            Geometry::MultiPolygon(polygons) => polygons.iter().for_each(|polygon| self.polygon(polygon)),
            Geometry::GeometryCollection(members) => members.iter().for_each(|member| self.members(member)),
        }
    }

    fn polygon(&mut self, polygon: &Polygon) {
        self.coords(Role::Shell, &polygon.exterior().0);
        for LineString(ring) in polygon.interiors() {
            self.coords(Role::Hole, ring);
        }
    }

    fn coords(&mut self, role: Role, coords: &[Coord]) {
        for coord in coords {
            self.vertex(Point::new(coord.x, coord.y));
        }
        self.end_part(role);
    }
}

fn kind_of(geometry: &Geometry) -> Kind {
    match geometry {
        Geometry::Point(_) => Kind::Point,
        Geometry::MultiPoint(_) => Kind::MultiPoint,
        Geometry::Line(_) | Geometry::LineString(_) => Kind::Line,
        Geometry::MultiLineString(_) => Kind::MultiLine,
        Geometry::Polygon(_) | Geometry::Rect(_) | Geometry::Triangle(_) => Kind::Polygon,
        Geometry::MultiPolygon(_) => Kind::MultiPolygon,
        Geometry::GeometryCollection(_) => Kind::Collection,
    }
}
