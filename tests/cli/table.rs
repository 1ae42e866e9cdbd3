//! `lssgis join`: the left layer, with fields or totals from the right one.

use crate::support::Town;

/// Plot a is a quarter in ward x and the rest in y. Plot b has no shape, c is far off, and d is half in y and z.
fn plots_and_wards() -> Town {
    let town = Town::new();
    let square = |west: i32, east: i32, north: i32| {
        format!("\"POLYGON(({west} 1000,{east} 1000,{east} {north},{west} {north},{west} 1000))\"")
    };
    let plots = [square(8, 16, 1002), String::new(), square(70, 72, 1002), square(18, 22, 1002)];
    town.write(
        "plots.csv",
        format!("wkt,name,floors\n{},a,1\n{},b,2\n{},c,\n{},d,4\n", plots[0], plots[1], plots[2], plots[3]),
    );
    let wards = [square(0, 10, 1008), square(10, 20, 1008), square(20, 30, 1008)];
    let rows = format!(
        "{},x,80,2.50,2021-03-01\n{},y,9223372036854775807,-1,2020-12-31\n{},z,,2.5,\n",
        wards[0], wards[1], wards[2]
    );
    town.write("wards.csv", format!("wkt,Name,people,rate,since\n{rows}"));
    town
}

#[track_caller]
fn assert_rows(town: &Town, options: &str, expected: &str) {
    let rows = town.out(&format!("join plots.csv wards.csv {options}")).replace(".0,", ",").replace(".0\n", "\n");
    assert_eq!(rows.lines().collect::<Vec<_>>().join(" "), expected, "{options}");
}

#[test]
fn how_and_pick_choose_the_rows() {
    let town = plots_and_wards();
    let names = "--left-fields name --right-fields name";
    assert_rows(&town, names, "name,Name_right a,x a,y b, c, d,y d,z");
    assert_rows(&town, &format!("{names} --how inner --pick first"), "name,Name_right a,x d,y");
    assert_rows(&town, &format!("{names} --pick largest"), "name,Name_right a,y b, c, d,y");
    assert_rows(&town, &format!("{names} --nearest --max-d 40"), "name,Name_right,distance a,x,0 b,, c,z,40 d,y,0");
    assert_rows(&town, "--how semi", "name,floors a,1 d,4");
    assert_rows(&town, "--how anti --d 39 --with ids", "left_id,name,floors 1,b,2 2,c,");
    assert_rows(&town, "--left-fields= --right-fields= --how inner", "left_id,right_id 0,0 0,1 3,1 3,2");
    assert_rows(&town, "--left-fields= --right-fields= --right-id name --pick first", "left_id,right_id 0,x 1, 2, 3,y");
}

#[test]
fn a_result_can_be_joined_again_without_its_names_growing() {
    let town = plots_and_wards();
    let note = town.run("join plots.csv wards.csv --right-fields name --nearest -o once.geojson").err;
    assert!(note.contains("wrote 4 rows; 3 left features"), "{note}");
    let twice = town.out("join once.geojson wards.csv --right-fields name --nearest");
    assert_eq!(twice.lines().next(), Some("name,floors,Name_right,distance,Name_right_2,distance_2"));
}

#[test]
fn each_summary_skips_nulls_and_keeps_its_type() {
    let town = plots_and_wards();
    let summary =
        |list: &str, expected: &str| assert_rows(&town, &format!("--left-fields= --summary {list}"), expected);
    summary("count,count(people),distinct(rate)", "count,people_count,rate_distinct 2,2,2 0,0,0 0,0,0 2,1,2");
    summary("sum(rate),mean(rate),median(rate)", "rate_sum,rate_mean,rate_median 1.5,0.75,0.75 ,, ,, 1.5,0.75,0.75");
    summary(
        "min(since),max(name),max(people) --how inner",
        "since_min,Name_max,people_max 2020-12-31,y,9223372036854775807 2020-12-31,z,9223372036854775807",
    );
    summary(
        "list(rate),distinct(rate) --d 999 --how semi",
        &format!("rate_list,rate_distinct{}", " \"[2.50,-1,2.5]\",2".repeat(3)),
    );
    summary("count,list(name) --pick largest", "count,Name_list 1,\"[\"\"y\"\"]\" 0,[] 0,[] 1,\"[\"\"y\"\"]\"");
    summary("sum(overlap),share(rate) --how inner", "overlap_sum,rate_share 16,-0.024999999999999994 8,0.075");
    summary("count,mean(distance) --nearest --k 2", "count,distance_mean 2,0 0, 2,45 2,0");
}

#[test]
fn summaries_agree_with_the_pairs() {
    let town = Town::new();
    let pairs = town.numbers("buffer lines.shp houses.shp --d 80 --right-fields floors");
    let totals =
        town.numbers("join lines.shp houses.shp --d 80 --left-fields= --summary count,sum(floors),median(floors)");
    for (rows, totals) in pairs.chunk_by(|a, b| a[0] == b[0]).zip(&totals) {
        let mut floors: Vec<f64> = rows.iter().map(|row| row[2]).filter(|floors| !floors.is_nan()).collect();
        floors.sort_by(f64::total_cmp);
        let median = (floors[(floors.len() - 1) / 2] + floors[floors.len() / 2]) / 2.0;
        assert_eq!(totals, &[rows.len() as f64, floors.iter().sum(), median]);
    }
    assert_eq!(totals.len(), 3);
}

#[test]
fn what_cannot_be_given_is_named() {
    let town = plots_and_wards();
    let fails =
        |options: &str, code, says: &[&str]| town.fails(&format!("join plots.csv wards.csv {options}"), code, says);
    fails("--summary sum(people)", 1, &["left feature 0", "sum(people)", "64 bits"]);
    fails("--summary mean(name)", 2, &["wards.csv", "`Name`"]);
    fails("--summary sum(height)", 1, &["height", "people, rate"]);
    fails("--summary total(rate)", 2, &["total", "median"]);
    fails("--how semi --with distance", 2, &["--with", "--how"]);
    fails("--summary count --right-fields rate", 2, &["--right-fields", "--summary"]);
    fails("--d 5 --nearest", 2, &["--nearest"]);
}

#[test]
fn a_predicate_holds_for_the_one_polygon_among_many_points() {
    let town = Town::new();
    town.write("left.wkt", "LINESTRING(501 1,502 2)\nPOLYGON((490 -9,519 -9,519 19,490 19,490 -9))\n");
    town.write("right.wkt", "POINT(900 900)\n".repeat(37) + "POLYGON((500 0,504 0,504 4,500 4,500 0))\n");
    for (predicate, left) in [("within", 0), ("covered-by", 0), ("contains", 1), ("covers", 1)] {
        let job = format!("join left.wkt right.wkt --predicate {predicate} --how inner --with ids");
        assert_eq!(town.out(&job), format!("left_id,right_id\n{left},37\n"), "{predicate}");
    }
}
