// Joins `geo-types` geometries held in memory: which wells lie within 100 m of a pipeline?

use geo_types::{Geometry, line_string, point};
use lssgis::{JoinOptions, Layer, OpenOptions};

fn main() -> lssgis::Result<()> {
    let wells: [Geometry; 2] = [point!(x: 9.001, y: 45.0005).into(), point!(x: 9.001, y: 45.01).into()];
    let pipeline: [Geometry; 1] = [line_string![(x: 9.0, y: 45.0), (x: 9.01, y: 45.0)].into()];

    let mut lon_lat = OpenOptions::default();
    lon_lat.crs = Some("EPSG:4326".into());
    let (wells, pipeline) = (Layer::from_geometries(&wells, &lon_lat)?, Layer::from_geometries(&pipeline, &lon_lat)?);

    let mut options = JoinOptions::default();
    options.distances = true;
    let mut pairs = Vec::new();
    lssgis::buffer(&wells, Some(&pipeline), 100.0, &options, |pair| pairs.push(pair))?;

    assert_eq!(
        pairs.iter().map(|pair| (pair.left, pair.distance.map(f64::round))).collect::<Vec<_>>(),
        [(0, Some(56.0))]
    );
    println!("{pairs:?}");
    Ok(())
}
