//! Files as people have them: each reads as its clean twin does, or a message says why not.

use std::io::Write;

use crate::support::Town;

/// The rows of a layer as CSV, below the header.
fn rows(town: &Town, layer: &str) -> String {
    town.out(&format!("convert {layer} - --format csv --no-header"))
}

#[test]
fn numbers_are_read_by_the_evidence_of_their_file() {
    let town = Town::new();
    for (text, options, expected) in [
        ("x,y\n\"530,120\",\"1,180,450\"", "", "530120,1180450,POINT (530120 1180450)"),
        ("x;y\n530,120;0,450", "", "530.120,0.450,POINT (530.12 0.45)"),
        ("x;y\n530.120;180.450", "--decimal comma", "530120,180450,POINT (530120 180450)"),
        ("lon;lat;v\n9,500;45,250;1.340", "", "9.500,45.250,1340,POINT (9.5 45.25)"),
        ("x;y;v\n1;2;1,340", "", "1,2,\"1,340\",POINT (1 2)"),
    ] {
        town.write("a.csv", text);
        assert_eq!(rows(&town, &format!("a.csv {options}")).trim_end(), expected, "{text}");
    }
    town.write("a.csv", "x;y\n530,120;180,450\n");
    town.fails("info a.csv", 1, &["a.csv", "530,120", "--decimal"]);
    town.write("a.csv", "x,y,code\n500,0,12.10\n500,0,12.1\n");
    assert!(town.run("buffer a.csv --d 1 --on code").err.contains("--text-fields"));
    assert_eq!(town.out("buffer a.csv --d 1 --on code --text-fields code --emit total"), "0\n");
}

#[test]
fn untidy_tables_have_their_geometry() {
    let town = Town::new();
    for (text, options, crs) in [
        ("stop_lat,stop_lon,note\n2,1\nNA,NA,x\n", "", "EPSG:4326"),
        ("x,y,Longitude,Latitude\n500000,9,1,2\n,,,0\n", "", "EPSG:4326"),
        ("lon,lat,wkt\n1,2,POINT(1 2)\n1,2,NULL\n", "", "EPSG:4326"),
        ("geom\n0101000020787F0000000000000000F03F0000000000000040\n\\N\n", "", "EPSG:32632"),
        ("geometry\n\"{\"\"type\"\":\"\"Point\"\",\"\"coordinates\"\":[1,\"\"2\"\"]}\"\nNA\n", "", "EPSG:4326"),
        ("place,n\n\"(2, 1)\",1\n,2\n", "--geometry-column place", "EPSG:4326"),
    ] {
        town.write("a.csv", text);
        let info = town.json(&format!("info a.csv --json {options}"));
        assert_eq!(
            (&info["bounds"], &info["empty"], &info["crs"]),
            (&[1.0, 2.0, 1.0, 2.0].into(), &1.into(), &crs.into()),
            "{text}"
        );
    }
    town.write("a.csv", b"name,x,y\n\xc5\x81\xc3\xb3d\xc5\xba,1,2\nit\x92s,1,2\n");
    assert!(rows(&town, "a.csv").starts_with("Łódź,1,2,POINT (1 2)\nit’s"));
}

#[test]
fn degrees_never_pass_for_metres_in_silence() {
    let town = Town::new();
    town.write("a.csv", "X,Y\n9.5,45.25\n9.75,45.5\n");
    assert!(town.run("nearest a.csv").err.contains("--crs EPSG:4326"));
    assert_eq!(town.run("nearest a.csv --crs none").err + &town.run("nearest a.csv --metric planar").err, "");
    town.write("b.csv", "lon,lat\n530120,180450\n");
    assert!(town.run("info b.csv").err.contains("cannot be"));
    town.fails("nearest 'POINT(1 2)' 'POINT(2 2)' --crs ESRI:104903", 1, &["another body"]);
}

#[test]
fn compressed_and_arrow_files_read_back_as_they_were_written() {
    let town = Town::new();
    for name in ["a.geojson.gz", "a.geojsonl.zst", "a.arrow", "a.arrows", "a.arrows.gz"] {
        town.run(&format!("convert roads.shp {name}"));
        assert_eq!(rows(&town, name), rows(&town, "roads.shp"), "{name}");
        assert_eq!(town.json(&format!("info {name} --json"))["crs"], "EPSG:32632");
        let whole = town.read(name);
        assert_eq!(town.feed("convert - - --format csv --no-header", &whole).out, rows(&town, name));
        town.write(name, &whole[..whole.len() - 9]);
        town.fails(&format!("info {name}"), 1, &[name, "cut short"]);
    }
    assert!(town.run("nearest roads.shp -o a.parqet").err.starts_with("warning:"));
}

fn zipped(members: &[(&str, &[u8])]) -> Vec<u8> {
    let mut zip = zip::ZipWriter::new(std::io::Cursor::new(Vec::new()));
    for (name, content) in members {
        zip.start_file(*name, zip::write::SimpleFileOptions::default()).unwrap();
        zip.write_all(content).unwrap();
    }
    zip.finish().unwrap().into_inner()
}

/// An OpenDocument workbook with a sheet of notes, and then one with these rows.
fn workbook(rows: &str) -> Vec<u8> {
    let content = format!(
        r#"<office:document-content><office:body><office:spreadsheet><table:table table:name="about"></table:table><table:table table:name="wells">{rows}</table:table></office:spreadsheet></office:body></office:document-content>"#
    );
    let kind = b"application/vnd.oasis.opendocument.spreadsheet";
    zipped(&[("mimetype", kind), ("META-INF/manifest.xml", b"<manifest/>"), ("content.xml", content.as_bytes())])
}

#[test]
fn sheets_and_zips_are_layers() {
    let town = Town::new();
    let cell = |text: &str| {
        format!(r#"<table:table-cell office:value-type="string"><text:p>{text}</text:p></table:table-cell>"#)
    };
    let number = r#"<table:table-cell office:value-type="float" office:value="1.125"/>"#;
    let header = format!("<table:table-row>{}{}{}</table:table-row>", cell("lon"), cell("lat"), cell("depth"));
    let row = format!("{}{}{number}</table:table-row>", cell("9,5"), cell("45"));
    town.write("a.ods", workbook(&format!("{header}<table:table-row>{row}")));
    assert_eq!(rows(&town, "a.ods"), "9.5,45,1.125,POINT (9.5 45)\n");
    town.write("b.ods", workbook(&format!(r#"{header}<table:table-row table:number-rows-repeated="9000000">{row}"#)));
    town.fails("info b.ods", 1, &["past the limit"]);

    town.run("convert roads.shp roads.gpkg");
    town.write("a.zip", zipped(&[("data/roads.gpkg", &town.read("roads.gpkg")), ("wells.ods", &town.read("a.ods"))]));
    assert_eq!(
        rows(&town, "a.zip --layer roads") + &rows(&town, "a.zip --layer wells"),
        rows(&town, "roads.gpkg") + &rows(&town, "a.ods")
    );
    town.write("a.kmz", zipped(&[("doc.kml", &town.read("walk.kml"))]));
    assert_eq!(rows(&town, "a.kmz"), rows(&town, "walk.kml"));
}

#[test]
fn geojson_keeps_its_places_and_ids() {
    let town = Town::new();
    let place = r#""geometry":null,"place":{"type":"Point","coordinates":[3210000,4321000]}"#;
    let lon_lat = r#""geometry":{"type":"Point","coordinates":[10,52]}"#;
    town.write(
        "a.json",
        format!(
            r#"{{"type":"FeatureCollection","coordRefSys":"[EPSG:3035]","exceededTransferLimit":true,"features":[
        {{"type":"Feature","id":"own","properties":{{"id":1}},{place}}},{{"type":"Feature",{lon_lat}}}]}}"#
        ),
    );
    assert!(rows(&town, "a.json").starts_with("1,own,POINT (4321000 3210000)"));
    assert!(town.run("info a.json").err.contains("partial"));
    assert!(town.numbers("nearest a.json")[0][3] < 0.001);
}

#[test]
fn windows_go_by_their_header_and_their_own_crs() {
    let town = Town::new();
    town.write("w.csv", "name;maxx;minx;miny;maxy\na;500400,5;500000;5000000;5000400\n");
    let expected = town.out("range houses.shp --bbox 500000,5000000,500400.5,5000400 --no-header");
    assert_eq!(town.out("range houses.shp --windows w.csv --no-header").replace("\n0,", "\n")[2..], expected);
    assert!(town.run("range houses.shp --bbox 9,45,10,46").err.contains("EPSG:32632"));

    // Each is tested against the same layer, converted to the window's CRS.
    for (layer, crs, window) in [
        ("houses.shp", "EPSG:4326", "9.003,45.155,9.008,45.158"),
        ("houses.shp", "EPSG:4326", "-180,-90,180,45.157"),
        ("houses.shp", "EPSG:3035", "4242500,2449700,4242900,2450100"),
        ("hydrants.geojson", "EPSG:32632", "500200,5000200,500700,5000600"),
    ] {
        town.run(&format!("convert {layer} moved.gpkg --out-crs {crs}"));
        let expected = town.out(&format!("range moved.gpkg --bbox {window}"));
        assert!(expected.lines().count() > 2, "{window}");
        assert_eq!(town.out(&format!("range {layer} --bbox {window} --bbox-crs {crs}")), expected, "{window}");
    }
}

#[test]
fn an_edge_across_the_antimeridian_is_named_and_can_be_short() {
    let town = Town::new();
    town.write("a.wkt", "SRID=4326;LINESTRING(179 0,-179 0)");
    assert!(town.run("nearest 'POINT(0 0)' a.wkt").err.contains("--short-edges"));
    assert!(town.numbers("nearest 'POINT(0 0)' a.wkt --short-edges")[0][3] > 1.9e7);
    assert_eq!(town.out("range a.wkt --bbox -179.5,-1,-179.4,1 --short-edges"), "id\n0\n");
}

#[test]
fn further_systems_are_transformed_and_a_stated_shift_survives() {
    let town = Town::new();
    let moved = |layer: &str, crs: &str| {
        let collection = town.json(&format!("convert {layer} - --out-crs '{crs}'"));
        [0, 1].map(|axis| collection["features"][0]["geometry"]["coordinates"][axis].as_f64().unwrap())
    };
    // As PROJ 9.5 gives them for 20° E, 50° N.
    for (crs, expected) in [
        ("EPSG:6933", (1_929_725.61, 5_614_050.10)),
        ("ESRI:54009", (1_521_266.37, 5_873_471.96)),
        ("ESRI:54008", (1_433_915.07, 5_540_847.04)),
        ("ESRI:54030", (1_639_929.22, 5_326_895.73)),
        ("ESRI:54034", (2_226_389.82, 4_865_983.56)),
        ("EPSG:25833+5783", (858_256.37, 5_550_619.38)),
        ("+proj=ortho +lat_0=48 +lon_0=9 +datum=WGS84", (783_817.42, 278_461.67)),
        ("+proj=lcc +lat_1=43 +lat_2=62 +lon_0=10 +x_0=4e6 +ellps=GRS80 +units=us-ft", (15_438_530.54, 20_679_073.82)),
    ] {
        let [x, y]: [f64; 2] = moved("'SRID=4326;POINT(20 50)'", crs);
        assert!((x - expected.0).hypot(y - expected.1) < 0.1, "{crs}: {x} {y}");
        let [lon, lat] = moved(&format!("'POINT({x} {y})' --crs '{crs}'"), "EPSG:4326");
        assert!((lon - 20.0).hypot(lat - 50.0) < 1e-6, "{crs}: {lon} {lat}");
    }
    town.fails("info 'POINT(0 0)' --crs '+proj=utm +zone=32 +axis=wsu'", 2, &["+axis"]);

    let stated = "'POINT(500000 5000000)' --crs '+proj=utm +zone=32 +datum=potsdam +towgs84=100,20,-300'";
    for name in ["a.shp", "a.geojson", "a.gpkg", "a.fgb", "a.parquet", "a.arrow"] {
        town.run(&format!("convert {stated} {name}"));
        let ([x, y], [lon, lat]) = (moved(name, "EPSG:4326"), moved(stated, "EPSG:4326"));
        assert!((x - lon).hypot(y - lat) < 1e-9, "{name}");
    }
}
