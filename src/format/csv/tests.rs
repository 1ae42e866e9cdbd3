use super::{Dialect, looks_like, open};
use crate::error::Result;
use crate::format::testing::{features, path, values};
use crate::format::{Chunker, DeclaredCrs, ReadOptions, Reader};
use crate::geometry::{Kind, Role};
use crate::message::Setting;
use crate::notes::Notes;
use crate::table::{ArrayType, FieldType, Value};
use crate::testing::random;

fn read_with(text: impl AsRef<[u8]>, options: &ReadOptions) -> Result<Box<dyn Reader>> {
    open(text.as_ref().to_vec().into(), Dialect::Csv, options, &Notes::default())
}

fn read(text: &str) -> Box<dyn Reader> {
    read_with(text, &ReadOptions::default()).unwrap_or_else(|error| panic!("{text:?}: {error}"))
}

#[test]
fn untidy_tables_read_like_a_clean_one() {
    let expected = [(9, 45), (1, 2)].map(|at| (Kind::Point, vec![path(Role::Point, &[at])]));
    for text in [
        "name,lon,lat\nCafé,9,45\nb,1,2",
        "Name;Latitude;Longitude\r\nCafé;45,0;9,0\r\n;;\r\nb;2;1\r\n\x1a",
        "Sites, \"spring\n\nname,LAT,LNG\n \"Café\" , 45 , 9\n  \nb,2,1,\n ",
        "Shape\nof things\nname\tx\ty\t\rCafé\t9\t45\rb\t1\t2\t\r",
        "Places by x, y, and name,x,y\nname|Easting (m)|Northing (m)\nCafé|9|45\nb|1|2\n",
        "sep=:\nname:x:y\nCafé:9:45\nb:1:2\n",
        "name,shape,x,y\nCafé,round,\"9,0\",45\nb,,1,2\n",
        "name,x,y,the_geom\nCafé,0,0,POINT(9 45)\nb,0,0,\"POINT\n(1 2)\"",
    ] {
        let reader = read(text);
        assert_eq!(features(&*reader).unwrap(), expected, "{text}");
        assert_eq!(values(&*reader, 0).unwrap(), "Café|b", "{text}");
        assert!(looks_like(text.as_bytes()), "{text}");
    }
    assert!(!looks_like(b"hello, world") && !looks_like(b"x,y\n\0,\0"));
}

#[test]
fn the_crs_comes_from_names_or_an_srid() {
    assert_eq!(read("lon,lat\n").crs(), DeclaredCrs::Text("EPSG:4326".into()));
    assert_eq!(read("x,y\n1,2").crs(), DeclaredCrs::Unknown);
    assert_eq!(read("wkt\nSRID=6677;POINT(1 2)").crs(), DeclaredCrs::Text("EPSG:6677".into()));
}

#[test]
fn options_name_other_columns() {
    let options = ReadOptions { x_column: Some("B".into()), y_column: Some("a".into()), ..Default::default() };
    let found = features(&*read_with("a,b,wkt\n1,2,POINT(0 0)\n,,POINT(0 0)", &options).unwrap()).unwrap();
    assert_eq!(found, [(Kind::Point, vec![path(Role::Point, &[(2, 1)])]), (Kind::Null, vec![])]);
    let error = read_with("a,c\n1,2", &options).err().unwrap().to_string();
    assert!(error.contains("no column is named \"B\" among: a, c;"), "{error}");
}

#[test]
fn a_column_takes_the_narrowest_type_that_loses_nothing() {
    for (cells, kind, expected) in [
        (["-1", "9007199254740993"], FieldType::Integer, "-1|9007199254740993"),
        (["1", "2,50"], FieldType::Decimal, "1|2.50"),
        (["1e-7", ""], FieldType::Decimal, "1e-7|null"),
        (["007", "1,5"], FieldType::Text, "007|1,5"),
        (["+49", "1"], FieldType::Text, "+49|1"),
        (["TRUE", "false"], FieldType::Boolean, "true|false"),
        (["2024-02-29", ""], FieldType::Date, "2024-02-29|null"),
        (["2023-02-29", ""], FieldType::Text, "2023-02-29|null"),
        (["2024-01-02 03:04:05.6+09:00", ""], FieldType::DateTime, "2024-01-02T03:04:05.6+09:00|null"),
        (["\"Big\" Ben", "5\" pipe"], FieldType::Text, "\"Big\" Ben|5\" pipe"),
    ] {
        let reader = read(&format!("v;x;y\n{};0;0\n{};0;0\n", cells[0], cells[1]));
        assert_eq!(reader.fields().unwrap()[0].kind, kind);
        assert_eq!(values(&*reader, 0).unwrap(), expected);
    }
    let reader = read(&format!("v,x,y\n{}late,0,0", "1,0,0\n".repeat(Chunker::FEATURES)));
    assert_eq!(reader.chunks().len(), 2);
    assert_eq!(reader.fields().unwrap()[0].kind, FieldType::Text);
}

#[test]
fn a_fields_array_holds_the_values_of_every_chunk_exactly() {
    let timestamp = |nanoseconds, utc| ArrayType::Timestamp { nanoseconds, utc };
    for (first, last, array_type) in [
        ("true", "false", ArrayType::Boolean),
        ("-0", "9223372036854775807", ArrayType::Int64),
        ("2", "1.50", ArrayType::Float64),
        ("1.5", "0.12345678901234567890", ArrayType::Text),
        ("9007199254740993", "0.5", ArrayType::Text),
        ("0000-01-01", "2024-02-29", ArrayType::Date32),
        ("2024-01-02T03:04:05", "2024-01-02T03:04:05.60", timestamp(false, false)),
        ("2024-01-02T03:04:05", "2024-01-02T03:04:05.123456789", timestamp(true, false)),
        ("2024-01-02T03:04:05Z", "2024-01-02T03:04:05+09:00", timestamp(false, true)),
        ("2024-01-02T03:04:05Z", "2024-01-02T03:04:05", ArrayType::Text),
        ("1024-01-02T03:04:05", "2024-01-02T03:04:05.123456789", ArrayType::Text),
    ] {
        let mut cells = vec![first; Chunker::FEATURES];
        cells.push(last);
        let reader = read(&format!("v,x,y\n{},0,0", cells.join(",0,0\n")));
        assert_eq!(reader.fields().unwrap()[0].array_type, array_type, "{first} and {last}");
        assert!(values(&*reader, 0).unwrap() == cells.join("|"), "{first} and {last}");
    }
}

#[test]
fn respelled_cells_are_numbers_and_instants_in_their_arrays() {
    let reader = read("size;seen;x;y\n2,50;1970-01-01 09:00:00+09:00;0;0");
    let columns = reader.read_values(0, &[0, 1]).unwrap();
    assert_eq!(columns[0].typed(0), Some(Value::Double(2.5)));
    let epoch = chrono::DateTime::UNIX_EPOCH.naive_utc();
    assert_eq!(columns[1].typed(0), Some(Value::Timestamp { time: epoch, utc: true }));
}

#[test]
fn code_pages_are_decoded() {
    for (name, encoding, expected) in [
        (&b"M\xfcller"[..], None, "Müller"),
        (b"M\x81ller", Some("CP850"), "Müller"),
        (b"\x83\x7c", Some("SJIS"), "ポ"),
    ] {
        let options = ReadOptions { encoding: encoding.map(String::from), ..Default::default() };
        let reader = read_with([b"name|x|y\n", name, b"|1|2"].concat(), &options).unwrap();
        assert_eq!(values(&*reader, 0).unwrap(), expected);
    }
}

#[test]
fn faults_name_their_line_and_cause() {
    for (text, expected) in [
        ("", "line 1: there is no header"),
        ("x,y,n\n1,2,\"a\n", "line 2: a quote is opened"),
        ("n,x,y\n\"a,1,2\n\"b\",3,4\n", "line 2: a quote is opened"),
        ("x,y,n\r\n1,2,\"a\r\nb\"\r\n3,4", "line 4: the row is cut short"),
        ("x,y\n1,2\n1,5,2,5", "line 3: the row has 4 cells"),
        ("x,y\n1,2\n1,north", "line 3: column y: expected a number"),
        ("id,wkt\n1,POINT(1", "line 2: expected a number"),
        ("wkt\nSRID=1;POINT(1 2)\nSRID=2;POINT(1 2)", "line 3: SRID 2 differs"),
    ] {
        let error = read_with(text, &ReadOptions::default()).and_then(|reader| features(&*reader)).unwrap_err();
        assert!(error.to_string().contains(expected), "{text:?}: {error}");
    }
}

#[test]
fn doubt_about_the_geometry_lists_the_columns_and_points_to_the_options() {
    use Setting::{WktColumn, XColumn, YColumn};
    for (text, listed, settings) in [
        ("a_lon,a_lat,b_lon,b_lat\n1,2,3,4", "(a_lon, b_lon) and (a_lat, b_lat)", &[XColumn, YColumn][..]),
        ("x,y,lat\n1,2,3", "(y, lat)", &[YColumn]),
        ("geom,wkt\nPOINT(1 2),POINT(3 4)", "(geom, wkt)", &[Setting::GeometryColumn, WktColumn]),
        ("Title\na;b\n1;2", "among: a, b", &[XColumn, YColumn, Setting::GeometryColumn, WktColumn]),
    ] {
        let error = read_with(text, &ReadOptions::default()).err().unwrap();
        assert!(error.message().cause().ends_with(listed), "{error}");
        assert_eq!(error.message().settings(), settings);
    }
}

#[test]
fn any_text_gives_an_error_or_a_value_for_every_row() {
    let pieces = ["\"", "\"", ",", ",", "\n", "\r", " ", "1", "é", "\u{feff}", "\x1a"];
    let mut random = random(3);
    for _ in 0..400 {
        let rows: String = (0..random.whole(0..9) as usize).map(|_| pieces[random.whole(0..11) as usize]).collect();
        if let Ok(reader) = read_with(format!("n,wkt\n{rows}"), &ReadOptions::default()) {
            let count = reader.chunks().last().map_or(0, |chunk| chunk.end);
            assert_eq!(values(&*reader, 0).unwrap().split_terminator('|').count(), count, "{rows:?}");
        }
    }
}
