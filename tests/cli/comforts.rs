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
    assert!(classes.contains(">4 other value(s)<") && dots(&classes, "#3b75af") == 4, "{classes}");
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
