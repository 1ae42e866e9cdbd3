use std::fs;
use std::path::Path;

use geo::Winding;
use geo_types::{Geometry, LineString, MultiPoint, Point};
use wkt::TryFromWkt;

use super::create;
use super::limits::check_size;
use crate::crs::Crs;
use crate::error::{ErrorKind, Result};
use crate::format::shapefile::{Files, open};
use crate::format::testing::{features, features_of, path, values};
use crate::format::write_testing::{table, write_rows};
use crate::format::{Plan, ReadOptions, Reader};
use crate::geometry::{Kind, Rect, Role};
use crate::notes::Notes;
use crate::table::FieldType::{self, *};
use crate::testing::{awkward_geometries, batch_of};

/// Writes a layer and opens it again. `given` is as for [`table`].
fn write(shp: &Path, plan: Plan, given: &[(&str, FieldType, &str)], shapes: &[Geometry]) -> Result<Box<dyn Reader>> {
    let (fields, columns) = table(given);
    let writer = create(&Plan { path: Some(shp.to_owned()), fields, ..plan })?;
    let geometry = if shapes.is_empty() { None } else { Some(batch_of(shapes)) };
    write_rows(writer, columns, geometry)?;
    let (notes, made) = Notes::recording();
    let reader = open(Files::beside(shp)?, &ReadOptions::default(), &notes);
    assert_eq!(made(), "");
    reader
}

fn listing(folder: &Path) -> String {
    let mut names: Vec<_> =
        fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
    names.sort();
    names.join(" ")
}

#[test]
fn shapes_come_back_and_wind_as_the_format_asks() {
    let folder = tempfile::tempdir().unwrap();
    let shp = folder.path().join("a.shp");
    let all = awkward_geometries(300, 2);
    let of = |wanted: fn(&Geometry) -> bool| all.iter().filter(|shape| wanted(shape)).cloned().collect::<Vec<_>>();
    let lines = of(|shape| matches!(shape, Geometry::LineString(_) | Geometry::MultiLineString(_)));
    let reader = write(&shp, Plan::default(), &[], &lines).unwrap();
    assert!(features(&*reader).unwrap() == features_of(&batch_of(&lines)));
    drop(reader);

    let polygons = of(|shape| matches!(shape, Geometry::Polygon(_)));
    write(&shp, Plan::default(), &[], &polygons).unwrap();
    let read = ::shapefile::read_as::<_, ::shapefile::Polygon, ::shapefile::dbase::Record>(&shp).unwrap();
    assert_eq!(read.len(), polygons.len());
    for ((found, _), given) in read.iter().zip(polygons) {
        let Geometry::Polygon(given) = given else { unreachable!() };
        let rings: Vec<LineString> =
            found.rings().iter().map(|ring| ring.points().iter().map(|p| (p.x, p.y)).collect()).collect();
        assert!(rings[0].points().eq(given.exterior().points_cw()));
        assert!(
            rings[1..].iter().flat_map(LineString::points).eq(given.interiors().iter().flat_map(Winding::points_ccw))
        );
    }
}

#[test]
fn null_shapes_keep_their_places_and_a_line_of_one_vertex_is_doubled() {
    let folder = tempfile::tempdir().unwrap();
    let shapes = [LineString(vec![]).into(), LineString::from(vec![(1.0, 2.0)]).into()];
    let reader = write(&folder.path().join("a.shp"), Plan::default(), &[], &shapes).unwrap();
    let doubled = path(Role::Line, &[(1, 2), (1, 2)]);
    assert_eq!(features(&*reader).unwrap(), [(Kind::Null, vec![]), (Kind::Line, vec![doubled])]);
    assert_eq!(reader.claimed_bounds(), Some(Rect::new(1.0, 2.0, 1.0, 2.0)));
}

#[test]
fn points_join_multipoints() {
    let folder = tempfile::tempdir().unwrap();
    let read_back = |shapes: &[Geometry]| {
        features(&*write(&folder.path().join("a.shp"), Plan::default(), &[], shapes).unwrap()).unwrap()
    };
    let point = Geometry::from(Point::new(1.0, 2.0));
    let dot = || path(Role::Point, &[(1, 2)]);
    assert_eq!(read_back(&[]), []);
    assert_eq!(read_back(std::slice::from_ref(&point)), [(Kind::Point, vec![dot()])]);
    assert_eq!(
        read_back(&[point, MultiPoint(vec![]).into(), MultiPoint::from(vec![(1.0, 2.0); 2]).into()]),
        [(Kind::MultiPoint, vec![dot()]), (Kind::Null, vec![]), (Kind::MultiPoint, vec![dot(), dot()])]
    );
}

#[test]
fn values_keep_every_digit_under_distinct_names() {
    let given = [
        ("population_a", Integer, "-9223372036854775808|null|7"),
        ("population", Decimal, "0.30000000000000004|-123456.5|null"),
        ("東京都の名前", Text, "東京|null|007"),
        ("b", Boolean, "true|null|false"),
        ("d", Date, "2024-02-29|null|0001-01-01"),
        ("far", Decimal, "1.5e-300|null|2.0"),
        ("dt", DateTime, "2024-02-29T01:02:03Z|null|null"),
        ("j", Json, "[1]|null|{}"),
        ("raw", Binary, "00FF|null|null"),
    ];
    let folder = tempfile::tempdir().unwrap();
    let (notes, made) = Notes::recording();
    let shp = folder.path().join("a.shp");
    let reader = write(&shp, Plan { notes, ..Plan::default() }, &given, &[]).unwrap();
    for (field, (.., cells)) in given.iter().enumerate() {
        assert_eq!(values(&*reader, field).unwrap(), *cells);
    }
    let fields = reader.fields().unwrap();
    assert!(fields[..3].iter().map(|field| &field.name).eq(["populati_2", "population", "東京都"]));
    assert!(
        fields.iter().map(|field| field.kind).eq([Integer, Decimal, Text, Boolean, Date, Decimal, Text, Text, Text])
    );
    assert!(made().contains("renamed \"populati_2\"") && made().contains("\"dt\" is written as text"));
    let reader = write(&shp, Plan::default(), &[("x", Decimal, "-1.25e-7|1E+21|3|12.5e1")], &[]).unwrap();
    assert_eq!(values(&*reader, 0).unwrap(), "-0.000000125|1000000000000000000000.0|3.0|125.0");
}

#[test]
fn only_what_dbase_can_spell_is_written() {
    let folder = tempfile::tempdir().unwrap();
    let (notes, made) = Notes::recording();
    let shp = folder.path().join("a.shp");
    let reader = write(&shp, Plan { notes, ..Plan::default() }, &[("x", Decimal, "NaN|-inf|0.5")], &[]).unwrap();
    assert_eq!(values(&*reader, 0).unwrap(), "null|null|0.5");
    assert!(made().contains("NaN and infinite numbers become null"));
    let error = write(&shp, Plan::default(), &[("d", Date, "-0044-03-15")], &[]).err().unwrap();
    assert!(error.to_string().contains("the date -0044-03-15"));
}

#[test]
fn the_old_layer_is_replaced_whole_or_not_at_all() {
    let folder = tempfile::tempdir().unwrap();
    let shp = folder.path().join("A.SHP");
    let shape = |text| Geometry::try_from_wkt_str(text).unwrap();
    write(&shp, Plan { crs: Some(Crs::wgs84()), ..Plan::default() }, &[], &[shape("POINT(1 2)")]).unwrap();
    fs::write(shp.with_extension("qix"), "old").unwrap();
    let before = fs::read(&shp).unwrap();
    let failure = |plan, given: &[_], shapes: &[_]| write(&shp, plan, given, shapes).err().unwrap().to_string();
    let long = "é".repeat(128);
    let full = "x".repeat(254);
    for (error, cause) in [
        (failure(Plan::default(), &[], &[shape("POINT(1 2)"), shape("LINESTRING(0 0,1 1)")]), "row 1"),
        (
            failure(Plan::default(), &[], &[shape("GEOMETRYCOLLECTION(POINT(1 2),LINESTRING(0 0,1 1))")]),
            "points and lines",
        ),
        (failure(Plan::default(), &[("t", Text, &long)], &[]), "256 bytes"),
        (failure(Plan::default(), &[("t", Text, &*full); 259], &[]), "rows of"),
        (failure(Plan::default(), &[("t", Text, "x"); 2047], &[]), "2047 fields"),
        (check_size("shp", 1 << 32, &Notes::default()).unwrap_err().to_string(), "4 GiB"),
    ] {
        assert!(error.contains(cause) && error.contains(".gpkg"), "{error}");
    }
    for input in ["DBF", "PRJ"] {
        let plan = Plan { inputs: vec![shp.with_extension(input)], ..Plan::default() };
        assert!(failure(plan, &[], &[]).contains("is an input"));
    }
    assert_eq!(listing(folder.path()), "A.CPG A.DBF A.PRJ A.SHP A.SHX A.qix");
    assert_eq!(fs::read(&shp).unwrap(), before);
    write(&shp, Plan::default(), &[], &[]).unwrap();
    assert_eq!(listing(folder.path()), "A.CPG A.DBF A.SHP A.SHX");
    assert_eq!(create(&Plan::default()).err().unwrap().kind(), ErrorKind::Usage);
}
