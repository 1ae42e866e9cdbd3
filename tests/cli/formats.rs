use crate::support::Town;

#[test]
fn a_layer_gives_the_same_answer_from_every_format() {
    let town = Town::new();
    let job = |file: &str| {
        town.out(&format!(
            "buffer {file} lines.shp --d 50 --with distance --left-id id --left-fields address,floors,built"
        ))
    };
    for extension in ["shp", "geojson", "geojsonl", "csv", "tsv", "gpkg", "fgb", "parquet"] {
        town.run(&format!("convert houses.shp copy.{extension}"));
        assert!(job(&format!("copy.{extension}")) == job("houses.shp"), "{extension}");
        let crs = town.json(&format!("info copy.{extension} --json"))["crs"].clone();
        assert!(crs == "EPSG:32632" || extension.ends_with("sv"), "{extension}");
    }
    for extension in ["wkt", "isif"] {
        town.run(&format!("convert roads.shp copy.{extension}"));
        assert_eq!(town.out(&format!("nearest houses.shp copy.{extension}")), town.out("nearest houses.shp roads.shp"));
    }
}

#[test]
fn a_row_can_carry_the_link_or_either_feature() {
    let town = Town::new();
    let row = |geometry| {
        town.out(&format!("buffer 'POINT(3 4)' 'LINESTRING(0 0,9 0)' --d 5 --no-header --geometry {geometry}"))
    };
    assert_eq!(
        ["link", "left", "right"].map(row),
        ["0,0,\"LINESTRING (3 4,3 0)\"\n", "0,0,POINT (3 4)\n", "0,0,\"LINESTRING (0 0,9 0)\"\n"]
    );
    town.run("nearest houses.shp hydrants.geojson --geometry right -o used.gpkg");
    assert!(town.numbers("nearest used.gpkg hydrants.geojson").iter().all(|row| row[3] < 1e-3));
    assert_eq!(town.json("info used.gpkg --json")["crs"], "EPSG:32632");
}

#[test]
fn a_result_feeds_the_next_command_in_another_crs() {
    let town = Town::new();
    let first = "buffer houses.shp lines.shp --d 50 --emit matched";
    let near = town.out(&format!("{first} --format geojson --out-crs EPSG:4326"));
    assert!(!near.contains("\"crs\""));
    assert_eq!(
        town.feed("buffer - houses.shp --d 0 --emit matched --left-id left_id", near.as_bytes()).out,
        town.out(first)
    );
}

#[test]
fn nothing_is_lost_quietly() {
    let town = Town::new();
    town.write("mixed.wkt", "POINT Z(500 1 2)\nLINESTRING(0 0,1 1)\n");
    let before = town.file_names();
    town.fails("convert mixed.wkt out.shp", 1, &["out.shp"]);
    town.fails("convert mixed.wkt out.gpkg --out-crs EPSG:4326", 2, &["--crs"]);
    town.fails("convert houses.shp houses.shp", 2, &["is an input"]);
    assert_eq!(town.file_names(), before);
    assert!(town.run("convert mixed.wkt -").err.contains("Z or M"));
}

#[test]
fn only_a_geojsons_file_has_record_separators() {
    let town = Town::new();
    town.run("convert parks.geojson a.geojsonl");
    town.run("convert parks.geojson a.GeoJSONs");
    let plain = String::from_utf8(town.read("a.geojsonl")).unwrap();
    assert!(plain.lines().all(|line| line.starts_with('{')));
    assert_eq!(
        town.read("a.GeoJSONs"),
        plain.lines().flat_map(|line| ["\x1e", line, "\n"]).collect::<String>().as_bytes()
    );
    assert_eq!(town.out("convert a.GeoJSONs - --format geojsonl"), plain);
}

#[test]
fn short_lines_and_rings_are_written_with_the_vertices_that_formats_require() {
    let town = Town::new();
    for (short, whole) in
        [("LINESTRING(1 2)", "LINESTRING (1 2,1 2)"), ("POLYGON((1 2,3 4))", "POLYGON ((1 2,3 4,1 2,1 2))")]
    {
        for file in ["a.shp", "a.geojson", "a.gpkg", "a.fgb", "a.parquet"] {
            town.run(&format!("convert '{short}' {file}"));
            assert_eq!(town.json(&format!("info {file} --json"))["vertices"], whole.split(',').count(), "{file}");
        }
        assert_eq!(town.out(&format!("convert '{short}' - --format wkt")).trim_end(), whole);
    }
}

#[test]
fn a_lost_crs_is_named_only_by_its_code() {
    let town = Town::new();
    assert!(town.run("convert houses.shp a.csv").err.contains("the CRS, EPSG:32632; give"));
    town.write("houses.prj", r#"LOCAL_CS["unknown",UNIT["metre",1]]"#);
    assert!(town.run("convert houses.shp a.csv").err.contains("the CRS; give"));
}
