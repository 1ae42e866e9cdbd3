//! `buffer --emit zones`.

use geo::Area;

use crate::support::Town;

const SITES: &str = "name,r,wkt\na,1,POINT(500 500)\nb,,POINT(600 500)\nc,2,\nd,9,POINT(700 500)\n";

#[test]
fn zones_have_their_features_fields_and_distances() {
    let folder = Town::new();
    folder.write("sites.csv", SITES);
    let zones = "buffer sites.csv --crs EPSG:32632 --d 1 --left-d r --emit zones";
    let whole = folder.out(zones);
    let rows: Vec<&str> = whole.lines().collect();
    assert_eq!([rows[0], rows[2], rows[3]], ["name,r,wkt", "b,,", "c,2,"]);
    let shards = [1, 2].map(|shard| folder.out(&format!("{zones} --no-header --shard {shard}/2")));
    assert_eq!(shards.concat().lines().collect::<Vec<_>>(), rows[1..]);

    folder.run(&format!("{zones} --left-where r>5 -o zones.shp"));
    let areas: Vec<f64> = folder.geometries("zones.shp").iter().map(|zone| zone.unsigned_area().round()).collect();
    assert_eq!(areas, [314.0]);
}

#[test]
fn zones_are_for_a_buffer_of_one_layer() {
    let folder = Town::new();
    folder.fails("buffer houses.shp lines.shp --d 5 --emit zones", 2, &["one layer"]);
    folder.fails("nearest houses.shp --emit zones", 2, &["--emit zones"]);
    folder.fails("buffer houses.shp --d 5 --emit zones --with distance", 2, &["--with"]);
    assert!(folder.run("buffer houses.shp --d 5 -o links.geojson").err.contains("--emit zones"));
    assert!(!folder.run("buffer houses.shp --d 5").err.contains("--emit zones"));
}
