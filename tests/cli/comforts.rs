//! What a newcomer types first: wrong flags, `info`, and pictures that explain.

use serde_json::json;

use crate::support::Town;

#[test]
fn a_wrong_flag_gets_the_right_one_and_no_other() {
    let town = Town::new();
    for (line, tip) in [
        ("nearest houses.shp --d 5", Some("use --max-d")),
        ("buffer houses.shp --max-d=5", Some("use --d")),
        ("buffer houses.shp --d 5 --fields a", Some("use --left-fields or --right-fields")),
        ("join houses.shp --filter a", Some("use --left-where or --right-where")),
        ("convert houses.shp - --left-where a", Some("use --where")),
        ("store near a.lssdb --at 0,0 --radius 5", Some("use --d")),
        ("nearest houses.shp --boundry", Some("use --boundary")),
        ("buffer houses.shp --d 5 --how inner", Some("`lssgis join` has --how")),
        ("nearest houses.shp --fast", None),
    ] {
        let run = town.feed(line, b"");
        let tips: Vec<&str> = run.err.lines().filter_map(|line| line.trim().strip_prefix("tip: ")).collect();
        assert_eq!((run.code, tips), (Some(2), Vec::from_iter(tip)), "{line}");
    }
}

#[test]
fn convert_takes_its_output_in_one_of_two_ways() {
    let town = Town::new();
    assert_eq!(town.out("convert lines.shp -o -"), town.out("convert lines.shp -"));
    town.fails("convert lines.shp", 2, &["OUT"]);
    town.fails("convert lines.shp a.csv -o b.csv", 2, &["--output"]);
}

#[test]
fn info_names_the_geometry_the_crs_and_each_field() {
    let town = Town::new();
    town.run("convert parks.geojson parks.shp --out-crs EPSG:2263");
    let info = town.json("info parks.shp --json");
    assert_eq!(info["geometry_types"], json!(["MultiPolygon", "Polygon"]));
    assert_eq!(
        json!([info["crs_name"], info["units"]]),
        json!(["NAD83 / New York Long Island (ftUS)", "US survey foot"])
    );
    assert_eq!(town.json("info sheet.isif --json")["units"], json!(null));
    assert!(town.out("info roads.shp").contains("fields:\n  name   text\n  lanes  integer\n"));
}

#[test]
fn the_long_help_lists_columns_and_exit_codes() {
    let help = Town::new().out("store nearest --help");
    assert!(help.contains("Output columns:\n  id, distance") && help.contains("Exit codes:"), "{help}");
}

#[test]
fn features_are_coloured_by_text_or_by_number() {
    let town = Town::new();
    let rows: String =
        (0..40).map(|n| format!("{},500,{},{}\n", 500 + n, n / 2 + 100, (n * n) % 13 + n / 20 * 13)).collect();
    town.write("a.csv", format!("x,y,size,code\n{rows}540,500,,\n"));
    let picture = |options: &str| town.out(&format!("plot a.csv {options} -o - --format svg"));
    let dots = |picture: &str, colour: &str| picture.matches(&format!("r=\"3.5\" fill=\"{colour}\"")).count();

    let ramp = picture("--color-by size");
    assert!(ramp.contains(">100 to 119<") && ramp.contains(">no value<"), "{ramp}");
    assert_eq!([dots(&ramp, "#440154"), dots(&ramp, "#f2b705"), dots(&ramp, "#d3d6da")], [2, 2, 1]);
    assert!(picture("--color-by size --where 'size < 105'").contains(">100 to 104<"));
    let classes = picture("--color-by code --text-fields code");
    assert!(classes.contains(">4 other value(s)<") && dots(&classes, "#3b75af") == 3, "{classes}");
    town.fails("plot a.csv roads.shp --color-by kind -o a.png", 2, &["code, lanes, name, size"]);
}

#[test]
fn a_title_is_drawn_in_any_script_or_a_warning_says_why_not() {
    let town = Town::new();
    let png = |title: &str| (town.run(&format!("plot lines.shp --title '{title}' -o a.png")).err, town.read("a.png"));
    let (greek, cyrillic) = (png("Δίον"), png("Омск"));
    assert!(greek.0.is_empty() && cyrillic.0.is_empty() && greek.1 != cyrillic.1);
    assert!(png("東京").0.contains(".svg") && png("القاهرة").0.contains(".svg"));
    assert!(town.out("plot lines.shp --title '<東京> & co' -o - --format svg").contains(">&lt;東京&gt; &amp; co<"));
}

#[test]
fn a_natural_mistake_is_answered_with_the_next_step() {
    let town = Town::new();
    town.fails("join houses.shp lines.shp --anti", 2, &["use --how anti"]);
    town.fails("watch ais.csv berths.geojson --d 5", 1, &["berths.geojson", "--fence"]);
    town.fails("join ais.csv berths.geojson", 1, &["AIS", "'lat < 91'"]);
    town.fails("store nearest ais.csv --at 4,52", 1, &["store load"]);
    town.fails("store load ais.csv fleet.lssdb", 2, &["the store comes first"]);
    assert!(town.run("join schools.csv roads.shp -o a.csv").err.contains("--nearest"));
    assert!(town.run("join houses.shp lines.shp --d 200 --how anti -o a.csv").err.contains("got no row"));

    let swapped = "join schools.csv roads.shp --nearest --x-column lat --y-column lon --left-crs EPSG:4326";
    assert!(town.run(swapped).err.contains("x and y swapped"));
    assert!(!town.run("join schools.csv berths.geojson --nearest").err.contains("swapped"));
}

#[test]
fn dates_are_coloured_on_a_ramp() {
    let town = Town::new();
    town.write("days.csv", "x,y,day\n0,0,2001-02-03\n5,5,1999-12-31\n9,9,2000-06-01\n");
    let picture = town.out("plot days.csv --color-by day -o - --format svg");
    assert!(picture.contains("1999-12-31 to 2001-02-03"), "{picture}");
}
