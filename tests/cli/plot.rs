//! `plot`.

use tiny_skia::Pixmap;

use crate::support::Town;

const WHITE: [u8; 3] = [255; 3];
const SQUARE: &str = "'POLYGON((0 0,10 0,10 10,0 10,0 0),(4 4,6 4,6 6,4 6,4 4))'";

fn png(town: &Town, arguments: &str) -> Pixmap {
    town.run(&format!("plot {arguments} -o map.png"));
    Pixmap::decode_png(&town.read("map.png")).unwrap()
}

fn rgb(picture: &Pixmap, x: u32, y: u32) -> [u8; 3] {
    let pixel = picture.pixel(x, y).unwrap();
    [pixel.red(), pixel.green(), pixel.blue()]
}

fn svg(town: &Town, arguments: &str) -> String {
    town.out(&format!("plot {arguments} --format svg -o -"))
}

/// The outline of each path that moving objects make, where a unit is 20 pixels.
fn paths(town: &Town, text: &str) -> Vec<String> {
    let run = town.feed("plot - --bbox 0,0,10,10 --width 200 --format svg -o -", text.as_bytes());
    assert_eq!(run.code, Some(0), "{}", run.err);
    let outlines = run.out.split(" d=\"").skip(1).map(|rest| rest.split('"').next().unwrap());
    outlines.map(|outline| outline.replace(".00", "")).collect()
}

#[test]
fn a_polygon_is_filled_around_its_hole_at_any_zoom() {
    let town = Town::new();
    let picture = png(&town, &format!("{SQUARE} --bbox -10,0,10,20 --width 200"));
    let is_blank = [(120, 180), (150, 150), (50, 180), (120, 50)].map(|(x, y)| rgb(&picture, x, y) == WHITE);
    assert_eq!((picture.width(), is_blank), (200, [false, true, true, true]));
    let close = png(&town, &format!("{SQUARE} --bbox 1,1,1.000000001,1.000000001 --width 200"));
    assert_eq!(rgb(&close, 100, 100), rgb(&picture, 120, 180));
}

#[test]
fn a_crowd_of_tiny_features_shows_where_it_is_on_any_number_of_threads() {
    let town = Town::new();
    let place = |n: i32| (f64::from(n % 100) / 2.0, f64::from(n / 100) / 2.0);
    let lines = (0..10_000).map(place).map(|(x, y)| format!("LINESTRING({x} {y},{} {y})\n", x + 0.1));
    town.write("crowd.wkt", lines.collect::<String>());
    let [one, three] = [1, 3].map(|n| png(&town, &format!("crowd.wkt --bbox 0,0,200,200 --width 200 --threads {n}")));
    assert!(one == three && rgb(&one, 25, 175) != WHITE && rgb(&one, 55, 175) == WHITE && rgb(&one, 25, 145) == WHITE);
    assert!(svg(&town, "crowd.wkt --bbox 0,0,200,200 --width 200").contains("M0 175h50v1H0"));
}

#[test]
fn layers_are_brought_to_the_first_crs() {
    let town = Town::new();
    town.run("convert hydrants.geojson grid.fgb --out-crs EPSG:32632");
    let dots = |file: &str| {
        let picture = svg(&town, &format!("roads.shp {file}"));
        picture.lines().filter(|line| line.starts_with("<circle")).map(str::to_owned).collect::<Vec<_>>()
    };
    assert_eq!(dots("hydrants.geojson").len(), 50 + 1);
    assert_eq!(dots("hydrants.geojson"), dots("grid.fgb"));
}

#[test]
fn links_lie_on_top_wherever_they_are_named() {
    let town = Town::new();
    town.run("buffer 'POINT(1 2)' 'POINT(9 2)' --d 9 -o links.fgb");
    let picture = png(&town, &format!("links.fgb {SQUARE} --bbox 0,0.025,10,10.025 --width 200"));
    assert_eq!(rgb(&picture, 100, 160), [0xd7, 0x19, 0x1c]);
}

#[test]
fn cells_are_drawn_for_each_kind_of_index() {
    let town = Town::new();
    let plain = svg(&town, "houses.shp").matches("<path").count();
    assert!(town.run("plot houses.shp --cells -o map.png").err.contains("built in memory"));
    for (kind, key) in [("rtree", "R-tree leaves"), ("lss", "LSS layer 1"), ("grid", "grid buckets")] {
        town.run(&format!("index houses.shp --kind {kind}"));
        let picture = svg(&town, "houses.shp --cells");
        assert!(picture.contains(key) && picture.matches("<path").count() > plain + 1, "{kind}");
    }
}

#[test]
fn a_layer_may_come_on_stdin_and_a_name_stays_text() {
    let town = Town::new();
    let run = town.feed("plot - --format svg -o -", &town.read("parks.geojson"));
    assert_eq!(run.out.replace("stdin", "parks.geojson"), svg(&town, "parks.geojson"));
    town.write("a&b.wkt", "POINT(1 2)");
    assert!(svg(&town, "a&b.wkt").contains(">a&amp;b.wkt<"));
}

#[test]
fn snapshots_workloads_and_tracks_become_paths() {
    let town = Town::new();
    let snapshots = "7\t0\t0,0\t2,2\n7\t1\t4,4\t6,6\n";
    assert_eq!(paths(&town, snapshots), ["M20 180L100 100", "M80 120L120 120L120 80L80 80Z"]);
    let workload =
        "i\t1\t0\t1,1\t1,1\nr\t0,0\t9,9\t1\nu\t1\t1\t2,1\t2,1\nd\t1\t2\ni\t1\t3\t5,5\t5,5\nu\t1\t4\t5,6\t5,6\n";
    assert_eq!(paths(&town, workload), ["M20 180L40 180", "M100 100L100 80"]);
    let tracks = "time,set,id,x,y,vx,vy\n0,left,a,1,1,1,0\n0,right,a,5,5,0,1\n2,right,a,,,,\n3,left,b,9,9,0,0\n";
    assert_eq!(paths(&town, tracks)[..2], ["M20 180L80 180", "M100 100L100 60"]);
    assert_eq!(paths(&town, "1\t0\t0\t0\n1\t5\t10\t10\n"), ["M0 120L100 0"]);
}

#[test]
fn time_colours_a_path_and_three_dimensions_make_a_scene() {
    let town = Town::new();
    town.write("moves.csv", "1\t0\t0,0,0,7\t0,0,0,7\n1\t8\t1,2,3,7\t3,4,5,7\n");
    let picture = svg(&town, "moves.csv --color-by time");
    assert!(["stroke=\"#440154", "stroke=\"#f2b705", "time 0 to 8"].iter().all(|part| picture.contains(part)));
    let scene = town.out("plot moves.csv --format wrl -o -");
    assert!(
        scene.starts_with("#VRML V2.0 utf8\n") && scene.contains("[ 0 0 0, 2 3 4 ]") && scene.contains("size 2 2 2")
    );
}

#[test]
fn a_failure_names_its_cause_and_leaves_the_old_picture() {
    let town = Town::new();
    town.write("old.png", "old");
    for (text, says) in [
        ("1\t0\t0,0\t1,1\n1\t1\t0\t1\n", "line 2: it has 1 dimension"),
        ("1\t5\t0,0\t1,1\n1\t1\t0,0\t1,1\n", "line 2: this object's time goes back"),
        ("time,set,id,x,y,vx,vy\n0,left,a,1,1\n", "line 2: vx is"),
    ] {
        town.write("bad.txt", text);
        town.fails("plot bad.txt -o old.png", 1, &["bad.txt", says]);
    }
    town.fails("plot 'LINESTRING(-1e308 0,1e308 1)' -o old.png", 1, &["--bbox"]);
    town.fails("plot old.png -o old.png", 2, &["is an input"]);
    town.fails("plot houses.shp -o map.jpg", 2, &["--format"]);
    town.fails("plot houses.shp -o scene.wrl", 1, &["houses.shp", "3 or more dimensions"]);
    assert_eq!(town.read("old.png"), b"old");
}
