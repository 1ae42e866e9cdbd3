//! The layers that are GeoJSON or CSV.

use geo::orient::{Direction, Orient};
use geo::{MapCoords, Point};
use geojson::{Feature, Geometry, GeometryValue};

use crate::town::Town;
use crate::utm;

const HYDRANT_SPACING: usize = 160;

pub fn parks(town: &Town) -> String {
    let features = town.parks.iter().map(|(name, park)| {
        let park = park.map_coords(utm::grid).orient(Direction::Default);
        let geometry = match park.0.as_slice() {
            [polygon] => polygon.into(),
            _ => (&park).into(),
        };
        feature(geometry, "name", name)
    });
    collection(r#""crs":{"type":"name","properties":{"name":"urn:ogc:def:crs:EPSG::32632"}},"#, features)
}

pub fn hydrants(town: &Town) -> String {
    let kerbs = town.streets.iter().flat_map(|street| {
        (60..street.length() as u32).step_by(HYDRANT_SPACING).map(|along| street.beside(along.into(), 5.0).0)
    });
    let hydrant = |(place, n)| feature((&Point(utm::lon_lat(place))).into(), "ref", &format!("H-{n:03}"));
    collection("", kerbs.zip(1..).map(hydrant))
}

pub fn schools(town: &Town) -> String {
    let rows = town.schools.iter().map(|(name, place)| {
        let (lon, lat) = utm::lon_lat(place.0).x_y();
        format!("{name},{lon},{lat}\n")
    });
    format!("name,lon,lat\n{}", rows.collect::<String>())
}

fn feature(geometry: GeometryValue, key: &str, value: &str) -> String {
    let mut feature = Feature::from(Geometry::new(geometry));
    feature.set_property(key, value);
    feature.to_string()
}

/// One feature a line, so that a change makes a readable diff.
fn collection(members: &str, features: impl Iterator<Item = String>) -> String {
    let features = features.collect::<Vec<_>>().join(",\n");
    format!("{{\"type\":\"FeatureCollection\",{members}\"features\":[\n{features}\n]}}\n")
}
