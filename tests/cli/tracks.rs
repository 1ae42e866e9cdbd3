//! `watch`, `store` and `plot` on GPS and AIS files.

use std::io::{BufRead, BufReader, Write};

use crate::support::Town;

/// On the equator, ship 10 steams east at 10 m/s and passes ship 9 at 06:05.
const PASSING: &str = "mmsi,time,lon,lat\n\
    10,2026-03-04T06:10:00Z,0.026949459,0\n9,2026-03-04T06:00:00Z,0,0\n\
    10,2026-03-04T06:00:00Z,-0.026949459,0\n9,2026-03-04T06:10:00Z,0,0\n";

fn cells(rows: &str) -> Vec<Vec<&str>> {
    rows.lines().skip(1).map(|line| line.split(',').collect()).collect()
}

/// The one episode of a run: its ids, and its duration to a tenth of a second.
fn only_episode(town: &Town, arguments: &str) -> String {
    let out = town.out(&format!("watch {arguments} --emit episodes"));
    let [row] = &cells(&out)[..] else { panic!("{out}") };
    format!("{} {} {:.1}", row[0], row[1], row[4].parse::<f64>().unwrap())
}

#[test]
fn a_track_file_reads_alike_in_every_form() {
    let town = Town::new();
    town.write("a.csv", PASSING);
    assert_eq!(only_episode(&town, "a.csv --d 0.5km"), "9 10 100.0");
    for name in ["a.parquet", "a.gpkg", "a.geojson", "a.csv.gz"] {
        town.run(&format!("convert a.csv {name}"));
        assert_eq!(only_episode(&town, &format!("{name} --d 500")), "9 10 100.0", "{name}");
    }
    let dated = |date: &str| PASSING.replace("2026-03-04T", date).replace('Z', "");
    town.write("b.csv", format!("Fleet export\r\n{}", dated("13.03.2026 ").replace(',', ";").replace("0.02", "0,02")));
    town.write("c.csv", format!("{PASSING}{PASSING}9,2026-03-04T06:05:00Z,181,91\n10,2026-03-04T06:05:00Z,,\n"));
    town.write("d.csv", dated("04/03/2026 "));
    for arguments in ["b.csv", "c.csv", "d.csv --time-format '%d/%m/%Y %H:%M:%S'"] {
        assert_eq!(only_episode(&town, &format!("{arguments} --d 500")), "9 10 100.0", "{arguments}");
    }
    assert!(town.run("watch c.csv --d 500").err.contains("2 row(s) have no position"));
    town.fails("watch d.csv --d 500", 1, &["d.csv: line 2: column time", "--time-format"]);
}

#[test]
fn bad_rows_and_options_are_named() {
    let town = Town::new();
    for (row, says) in [
        ("9,noon,0,0", "line 6: column time"),
        (",2026-03-04T06:05:00Z,0,0", "line 6: column mmsi: the id is blank"),
        ("9,2026-03-04T06:05:00Z,east,0", "line 6: column lon"),
        ("9,2026-03-04T06:05:00Z,0,95", "line 6: (0, 95) has no place on the globe"),
    ] {
        town.write("a.csv", format!("{PASSING}{row}\n"));
        town.fails("watch a.csv --d 500", 1, &["a.csv", says]);
    }
    town.fails("watch schools.csv --d 5", 1, &["--id-column", "name, lon, lat"]);
    town.fails("watch ais.csv --d 5 -o events.gpkg", 2, &["--emit episodes"]);
    town.fails("watch ais.csv --d 5 --min-duration 1h", 2, &["--emit episodes"]);
    town.fails("watch harbour.csv --d 5km", 2, &["--crs"]);
}

#[test]
fn gaps_two_files_and_fences() {
    let town = Town::new();
    town.write("a.csv", PASSING);
    assert_eq!(cells(&town.out("watch a.csv --d 500 --max-gap 9min")).len(), 0);
    assert_eq!(only_episode(&town, "a.csv --d 500 --max-gap 10min --until 2026-03-04T06:05:00Z"), "9 10 50.0");
    town.write("buoy.csv", "id,time,lon,lat\nb,2026-03-04 05:00,0.02,0\nb,2026-03-04 07:00,0.02,0\n");
    assert_eq!(only_episode(&town, "a.csv buoy.csv --d 100"), "10 b 20.0");
    assert_eq!(only_episode(&town, "a.csv --fence 'POLYGON((0.01 -1,0.02 -1,0.02 1,0.01 1,0.01 -1))'"), "10 0 111.3");
    assert_eq!(only_episode(&town, "a.csv --fence 'LINESTRING(0.01 -1,0.01 1)' --d 30"), "10 0 6.0");
    let visits = town.out("watch ais.csv --fence berths.geojson --fence-id name --emit episodes --min-duration 1h");
    assert!(cells(&visits).iter().any(|row| row[..2] == ["999000001", "Anchorage"]), "{visits}");
}

#[test]
fn episodes_are_a_layer_and_are_drawn_over_the_tracks() {
    let town = Town::new();
    town.write("a.csv", PASSING);
    town.run("watch a.csv --d 500 --emit episodes -o met.parquet");
    assert_eq!(town.json("info met.parquet --json")["crs"], "EPSG:4326");
    assert_eq!(town.numbers("buffer met.parquet 'POINT(0 0)' --d 0.5"), [[0.0, 0.0]]);
    let picture = town.out("plot a.csv met.parquet -o - --format svg");
    assert!(picture.contains("a.csv: 2 object(s)") && picture.contains("r=\"6\" fill=\"#d7191c\""), "{picture}");
    assert!(!town.out("plot a.csv --where 'mmsi = 9' -o - --format svg").contains("object(s)"));
}

#[test]
fn a_live_feed_by_speed_and_course_is_answered_before_it_ends() {
    let town = Town::new();
    for (question, row) in [("--d 100", "leave,a,b"), ("--fence 'POINT(0.01 0)' --d 100", "leave,b,0")] {
        let line = format!("watch {question} --speed-column sog --course-column cog --speed-unit km/h");
        let mut child = town.command(&line).spawn().unwrap();
        let feed = "mmsi,time,lon,lat,sog,cog\na,0,0.01,0,0,\nb,0,0,0,36,90\nc,600,9,9,0,0\n";
        child.stdin.as_mut().unwrap().write_all(feed.as_bytes()).unwrap();
        let mut lines = BufReader::new(child.stdout.as_mut().unwrap()).lines().map(Result::unwrap);
        let leave = lines.find(|line| line.ends_with(row)).unwrap();
        assert!(leave.starts_with("121.3"), "{leave}");
        assert!(child.wait().unwrap().success());
    }
}

#[test]
fn a_store_keeps_the_latest_positions_in_true_metres() {
    let town = Town::new();
    town.write("a.csv", format!("{PASSING}=far,2026-03-04T06:00:00Z,-179.999,0\n"));
    town.run("store load a.lssdb a.csv");
    town.write("old.csv", "id,time,lon,lat\n9,2026-03-04T07:05:00+01:00,5,5\n");
    town.run("store load a.lssdb old.csv");
    assert_eq!(town.out("store range a.lssdb --bbox -1,-1,181,1"), "id\n9\n10\n'=far\n");
    let metres = |query: &str| -> Vec<(String, i64)> {
        let out = town.out(&format!("store {query}"));
        cells(&out).iter().map(|row| (row[0].to_owned(), row[1].parse::<f64>().unwrap().round() as i64)).collect()
    };
    assert_eq!(metres("near a.lssdb --at 0,0 --d 4km"), [("9".into(), 0), ("10".into(), 3000)]);
    assert_eq!(metres("nearest a.lssdb --at 179.999,0"), [("'=far".into(), 223)]);
    assert!(
        town.out("convert a.lssdb - --format csv --geometry none").starts_with("id,time\n9,2026-03-04T06:10:00Z\n")
    );

    town.write("grid.csv", "id,time,x,y\na,0,500000,5000000\n");
    town.run("store load b.lssdb grid.csv --crs EPSG:32632 --radius 1km");
    assert_eq!(metres("nearest b.lssdb --at 503000,5000000"), [("a".into(), 2000)]);
    town.fails("store load b.lssdb a.csv", 1, &["its times are dates"]);
    town.fails("store apply b.lssdb formats/v1-store-next.tsv", 1, &["store load"]);
    town.fails("store load formats/v1-store.lssdb a.csv", 1, &["store apply"]);
}

#[test]
fn a_failed_load_keeps_the_rows_before_the_fault_or_leaves_nothing() {
    let town = Town::new();
    town.write("a.csv", "id,time,lon,lat\na,noon,1,1\n");
    town.fails("store load new.lssdb a.csv", 1, &["a.csv: line 2"]);
    assert!(!town.file_names().iter().any(|name| name.contains("new")));
    town.write("a.csv", "id,time,lon,lat\na,1,1,1\nb,noon,1,1\n");
    town.fails("store load new.lssdb a.csv", 1, &["a.csv: line 3"]);
    assert_eq!(town.out("store range new.lssdb --bbox 0,0,2,2"), "id\na\n");
}

#[test]
fn a_reader_does_not_hold_a_writer_up() {
    let town = Town::new();
    town.write("a.csv", PASSING);
    town.run("store load a.lssdb a.csv");
    let reader = rusqlite::Connection::open(town.path("a.lssdb")).unwrap();
    let objects = || reader.query_row("SELECT objects FROM store", [], |row| row.get::<_, i64>(0)).unwrap();
    reader.execute_batch("BEGIN").unwrap();
    assert_eq!(objects(), 2);
    town.run("store load a.lssdb ais.csv");
    assert_eq!((objects(), town.json("store info a.lssdb --json")["objects"].as_i64()), (2, Some(8)));
}
