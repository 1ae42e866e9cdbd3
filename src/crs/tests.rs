//! Reading, naming and transforming, against positions that PROJ gave.

use super::*;
use crate::geometry::Point;
use crate::notes::Notes;

/// A row of `grids.tsv`: one point of a CRS, and where PROJ puts it.
struct ReferenceGrid {
    code: u32,
    point: Point,
    on_own_datum: Point,
    on_wgs84: Point,
    /// The CRS as ESRI writes it.
    prj: &'static str,
}

fn grids() -> impl Iterator<Item = ReferenceGrid> {
    let point = |text: &str| {
        let (x, y) = text.split_once(' ').unwrap();
        Point::new(x.parse().unwrap(), y.parse().unwrap())
    };
    include_str!("grids.tsv").lines().skip(1).map(move |row| {
        let [code, at, own, wgs84, prj] = row.split('\t').collect::<Vec<_>>().try_into().unwrap();
        ReferenceGrid {
            code: code.parse().unwrap(),
            point: point(at),
            on_own_datum: point(own),
            on_wgs84: point(wgs84),
            prj,
        }
    })
}

fn prj_of(code: u32) -> &'static str {
    grids().find(|grid| grid.code == code).unwrap().prj
}

fn crs(text: &str) -> Crs {
    Crs::parse(text).unwrap()
}

fn convert(from: &Crs, to: &Crs, point: Point) -> Option<Point> {
    Transform::new(from, to, &Notes::default()).unwrap().apply(point)
}

fn gap(a: Point, b: Point) -> f64 {
    (a.x - b.x).hypot(a.y - b.y)
}

/// Roughly how far apart two nearby longitudes and latitudes are.
fn metres(a: Point, b: Point) -> f64 {
    ((a.x - b.x) * a.y.to_radians().cos()).hypot(a.y - b.y) * 111_320.0
}

#[test]
fn grids_agree_with_proj_in_every_spelling() {
    for grid in grids() {
        let code = grid.code;
        let by_code = crs(&code.to_string());
        let from_base = &grid.prj[grid.prj.find("GEOGCS").unwrap()..];
        let base = crs(from_base.split(",PROJECTION").next().unwrap());
        let written = wkt::write(by_code.definition(), None).unwrap();
        for text in
            [&code.to_string(), grid.prj, &by_code.wkt().unwrap(), &written, &by_code.projjson().unwrap().to_string()]
        {
            let crs = crs(text);
            assert!(crs.same_as(&by_code) && by_code.same_as(&crs), "{text}");
            assert_eq!(crs.epsg(), Some(code), "{text}");
            assert!(metres(convert(&crs, &base, grid.point).unwrap(), grid.on_own_datum) < 0.002, "{text}");
            let lonlat = convert(&crs, &Crs::wgs84(), grid.point).unwrap();
            assert!(metres(lonlat, grid.on_wgs84) < 3.0, "{text}");
            let limit = if crs.is_geographic() { 1e-11 } else { 1e-3 };
            assert!(gap(convert(&Crs::wgs84(), &crs, lonlat).unwrap(), grid.point) < limit, "{text}");
        }
    }
}

#[test]
fn codes_are_read_in_their_many_forms() {
    for text in ["epsg:3857", " 3857\n", "EPSG:900913", "ESRI:102100", "urn:ogc:def:crs:EPSG:6.18:3857"] {
        assert_eq!(crs(text).to_string(), "EPSG:3857");
        assert!(crs(text).is_mercator());
    }
    for text in ["CRS84", "urn:ogc:def:crs:OGC:1.3:CRS84", "http://www.opengis.net/def/crs/EPSG/0/4326", "4979"] {
        assert!(crs(text).same_as(&Crs::wgs84()), "{text}");
    }
    assert_eq!(crs("EPSG:7405").epsg(), Some(27700));
}

#[test]
fn datums_and_units_tell_systems_apart() {
    for (a, b) in [("25832", "32632"), ("2263", "32118"), ("4326", "4258"), ("4149", "4150"), ("3857", "3395")] {
        assert!(!crs(a).same_as(&crs(b)), "{a} {b}");
    }
    let in_feet = crs(&prj_of(2263).replace("0.304800609601219", "0.3048"));
    assert!(!in_feet.same_as(&crs("2263")));
    assert_eq!(in_feet.unit(), 0.3048);
    assert_eq!(in_feet.epsg(), None);
    assert_eq!(crs("4807").unit(), 0.9);
    assert!(["4326", "4258", "4269", "6668", "4283"].iter().all(|code| crs(code).is_wgs84_degrees()));
    assert!(!["4267", "4121", "4807", "3857"].iter().any(|code| crs(code).is_wgs84_degrees()));
}

#[test]
fn a_code_that_the_parameters_belie_is_dropped() {
    let zone_32 = crs("32632").wkt().unwrap();
    let moved_to_zone_33 = zone_32.replace("\"central_meridian\",9", "\"central_meridian\",15");
    assert_eq!(crs(&moved_to_zone_33).epsg(), Some(32633));
}

#[test]
fn unsupported_systems_are_readable_but_do_not_transform() {
    let odd_parameter = prj_of(25832).replace("PARAMETER[\"False_N", "PARAMETER[\"Twist\",2],PARAMETER[\"False_N");
    for (text, cause) in
        [("27200", "New_Zealand"), (&odd_parameter, "twist"), ("LOCAL_CS[\"Site\",UNIT[\"m\",1]]", "local")]
    {
        assert!(crs(text).same_as(&crs(text)));
        let error = Transform::new(&crs(text), &Crs::wgs84(), &Notes::default()).err().unwrap();
        assert!(error.to_string().contains(cause), "{error}");
    }
}

#[test]
fn a_stated_shift_is_used_and_a_missing_one_is_named() {
    let text = |shift| {
        format!(
            r#"GEOGCS["x",DATUM["Atlantis",SPHEROID["s",6378137,298.257223563]{shift}],UNIT["degree",0.01745329252]]"#
        )
    };
    let (notes, said) = Notes::recording();
    let shifted = Transform::new(&crs(&text(",TOWGS84[0,100,0]")), &Crs::wgs84(), &notes).unwrap();
    let moved = shifted.apply(Point::new(360.0, 0.0)).unwrap();
    assert!(gap(moved, Point::new(360.0 + (100.0 / 6_378_137f64).to_degrees(), 0.0)) < 1e-10);
    assert_eq!(said(), "");
    Transform::new(&crs(&text("")), &Crs::wgs84(), &notes).unwrap();
    assert!(said().contains("Atlantis"));

    let bound = format!(
        r#"BOUNDCRS[SOURCECRS[{}],TARGETCRS[{}],ABRIDGEDTRANSFORMATION["t",METHOD["Coordinate Frame rotation"],
        PARAMETER["Y-axis translation",100],PARAMETER["Z-axis rotation",2],PARAMETER["Scale difference",1]]]"#,
        text(""),
        Crs::wgs84().wkt().unwrap()
    );
    assert_eq!(crs(&bound).definition().datum.shift(), Some([0.0, 100.0, 0.0, 0.0, 0.0, -2.0, 0.0]));
}

#[test]
fn poles_wrapped_longitudes_and_domains() {
    let wgs84 = Crs::wgs84();
    for (code, pole) in [("3413", 90.0), ("3031", -90.0), ("6931", 90.0)] {
        let origin = Point::new(0.0, 0.0);
        let projected = convert(&wgs84, &crs(code), Point::new(12.0, pole)).unwrap();
        assert!(gap(projected, origin) < 1e-6, "{code}");
        let latitude = convert(&crs(code), &wgs84, origin).unwrap().y;
        assert_eq!(latitude, pole);
    }
    let [east, west] = [286.0, -74.0].map(|lon| convert(&wgs84, &crs("2263"), Point::new(lon, 40.7)).unwrap());
    assert!(gap(east, west) < 1e-6);
    assert!(convert(&wgs84, &crs("3857"), Point::new(0.0, 89.0)).is_some());
    assert_eq!(convert(&wgs84, &crs("3857"), Point::new(0.0, 91.0)), None);
    assert_eq!(convert(&crs("3035"), &wgs84, Point::new(9e7, 0.0)), None);
}

#[test]
fn bad_text_gets_its_cause() {
    let deep = "A[".repeat(100_000);
    for (text, cause) in [
        ("", "empty"),
        ("EPSG:1", "registries"),
        ("4978", "GEOCCS"),
        ("+proj=utm", "+zone"),
        ("{", "JSON"),
        (&deep, "deep"),
    ] {
        assert!(Crs::parse(text).unwrap_err().to_string().contains(cause), "{cause}");
    }
    let whole = prj_of(27700);
    assert!((0..whole.len()).all(|end| Crs::parse(&whole[..end]).is_err()));
}

#[test]
fn an_argument_may_be_a_file() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("grid.prj");
    assert!(Crs::from_argument(path.to_str().unwrap()).unwrap_err().to_string().contains("grid.prj"));
    std::fs::write(&path, format!("\u{feff}{},VERTCS[\"height\"]\r\n", prj_of(2056))).unwrap();
    assert_eq!(Crs::from_argument(path.to_str().unwrap()).unwrap().epsg(), Some(2056));
}
