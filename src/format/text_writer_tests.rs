//! What the text formats write, read back.

use super::rings::{copy_as_polygons, signed_area};
use super::testing::{Feature, features, features_of, values};
use super::write_testing::field_and_column;
use super::{DeclaredCrs, Plan, ReadOptions, Reader, Rows, Writer, csv, geojson, isif, wkt};
use crate::crs::Crs;
use crate::error::Result;
use crate::geometry::{Batch, BatchBuilder, Kind, Role};
use crate::notes::Notes;
use crate::storage::Bytes;
use crate::table::{Field, FieldType};
use crate::testing::awkward_batch;

type Create = fn(&Plan) -> Result<Box<dyn Writer>>;
type Open = fn(Bytes, &Notes) -> Result<Box<dyn Reader>>;

const CSV: (Create, Open) = (
    |plan| csv::create(plan, b','),
    |bytes, notes| csv::open(bytes, csv::Dialect::Csv, &ReadOptions::default(), notes),
);
const TSV: (Create, Open) = (|plan| csv::create(plan, b'\t'), CSV.1);
const GEOJSON: (Create, Open) = (geojson::create, geojson::open);
const SEQUENCE: (Create, Open) = (geojson::create_sequence, geojson::open_sequence);
const WKT: (Create, Open) = (wkt::create, wkt::open);
const ISIF: (Create, Open) = (isif::create, |bytes, notes| isif::open(bytes, &ReadOptions::default(), notes));

/// A file's text, the notes made in writing it, and a reader of it.
struct WrittenFile {
    text: String,
    notes: String,
    reader: Box<dyn Reader>,
}

fn write((create, open): (Create, Open), fields: &[Field], batches: Vec<Rows>) -> Result<WrittenFile> {
    let folder = tempfile::tempdir()?;
    let path = folder.path().join("layer");
    let (notes, said) = Notes::recording();
    let crs = Some(Crs::parse("EPSG:6677")?);
    let plan =
        Plan { path: Some(path.clone()), fields: fields.into(), has_geometry: true, crs, notes, ..Plan::default() };
    let writer = create(&plan)?;
    for rows in batches {
        let append = writer.prepare(rows)?;
        append()?;
    }
    writer.finish()?;
    let text = std::fs::read_to_string(path)?;
    let reader = open(text.clone().into_bytes().into(), &Notes::default())?;
    Ok(WrittenFile { text, notes: said(), reader })
}

/// From WKT. An empty text is a null geometry.
fn batch(texts: &[&str]) -> Batch {
    let mut builder = BatchBuilder::new(0);
    for text in texts {
        match *text {
            "" => builder.end_feature(Kind::Null),
            text => drop(wkt::parse(text.as_bytes(), &mut builder).unwrap()),
        }
    }
    builder.finish()
}

fn bare(geometry: Batch) -> Rows {
    Rows { len: geometry.len(), columns: Vec::new(), geometry: Some(geometry) }
}

/// A point for each text, and one more with a null.
fn write_field(format: (Create, Open), name: &str, kind: FieldType, texts: &[&str]) -> WrittenFile {
    let (field, column) = field_and_column(name, kind, texts.iter().copied().chain(["null"]));
    let points = bare(batch(&vec!["POINT(1 2.5)"; column.len()]));
    write(format, &[field], vec![Rows { columns: vec![column], ..points }]).unwrap()
}

fn wound_by_the_right_hand(mut features: Vec<Feature>) -> Vec<Feature> {
    for (role, ring) in features.iter_mut().flat_map(|(_, paths)| paths) {
        if (*role == Role::Shell && signed_area(ring) < 0.0) || (*role == Role::Hole && signed_area(ring) > 0.0) {
            ring.reverse();
        }
    }
    features
}

#[test]
fn every_geometry_reads_back() {
    let batches = || [awkward_batch(60, 1), batch(&["POINT EMPTY", "POLYGON EMPTY", "MULTIPOINT(1e300 -1e-9)"])];
    let plain: Vec<Feature> = batches().iter().flat_map(features_of).collect();
    let wound = wound_by_the_right_hand(plain.clone());
    for (format, expected) in [(CSV, &plain), (TSV, &plain), (WKT, &plain), (GEOJSON, &wound), (SEQUENCE, &wound)] {
        let written = write(format, &[], batches().map(bare).into()).unwrap();
        assert!(features(&*written.reader).unwrap() == *expected, "{:.200}", written.text);
        let has_crs = matches!(written.reader.crs(), DeclaredCrs::Text(name) if name.ends_with(":6677"));
        assert_ne!(has_crs, written.notes.contains("cannot carry the CRS"));

        let written = write(format, &[], vec![bare(batch(&["", "POINT(1 2)", ""]))]).unwrap();
        let parts: Vec<usize> = features(&*written.reader).unwrap().iter().map(|(_, paths)| paths.len()).collect();
        assert_eq!(parts, [0, 1, 0]);
    }
}

#[test]
fn no_rows_make_a_valid_file() {
    for format in [CSV, TSV, WKT, GEOJSON, SEQUENCE, ISIF] {
        assert!(write(format, &[], Vec::new()).unwrap().reader.chunks().is_empty());
    }
}

#[test]
fn every_value_reads_back() {
    let texts = ["=1+1", "'=1", "''@a", "'plain", "'-5", "-5", "-", "\tx", "\rx", " a ", "a,\"b\"\r\nc", "\"", "東京"];
    for format in [CSV, TSV, GEOJSON, SEQUENCE] {
        for (kind, texts) in [
            (FieldType::Text, &texts[..]),
            (FieldType::Boolean, &["true", "false"]),
            (FieldType::Integer, &["-9223372036854775808"]),
            (FieldType::Decimal, &["-0.10000000000000000001", "1e-7"]),
            (FieldType::Date, &["2024-02-29"]),
            (FieldType::DateTime, &["2024-02-29T01:02:03Z"]),
            (FieldType::Json, &[r#"{"a":[1,"b"]}"#]),
            (FieldType::Binary, &["00FF"]),
        ] {
            let reader = write_field(format, "=\"a\"", kind, texts).reader;
            assert_eq!(reader.fields().unwrap()[0].name, "=\"a\"");
            assert_eq!(values(&*reader, 0).unwrap(), texts.join("|") + "|null");
        }
    }
}

#[test]
fn each_type_is_spelled_as_its_format_needs() {
    for (kind, value, in_csv, in_json) in [
        (FieldType::Boolean, "true", "true", "true"),
        (FieldType::Integer, "-7", "-7", "-7"),
        (FieldType::Decimal, "-1.5", "-1.5", "-1.5"),
        (FieldType::Decimal, "1.50", "1.50", "1.50"),
        (FieldType::Decimal, "-inf", "-inf", "null"),
        (FieldType::Text, "7", "7", r#""7""#),
        (FieldType::Date, "2024-02-29", "2024-02-29", r#""2024-02-29""#),
        (FieldType::Date, "-0001-01-01", "'-0001-01-01", r#""-0001-01-01""#),
        (FieldType::DateTime, "2024-02-29T01:02:03Z", "2024-02-29T01:02:03Z", r#""2024-02-29T01:02:03Z""#),
        (FieldType::Json, "[1,2]", r#""[1,2]""#, "[1,2]"),
        (FieldType::Json, "[1", "[1", r#""[1""#),
        (FieldType::Binary, "00FF", "00FF", r#""00FF""#),
    ] {
        let table = write_field(CSV, "a", kind, &[value]).text;
        assert!(table.starts_with(&format!("a,wkt\n{in_csv},POINT")), "{table}");
        let json = write_field(GEOJSON, "a", kind, &[value]).text;
        assert!(json.contains(&format!(r#""properties":{{"a":{in_json}}}"#)), "{json}");
    }
}

#[test]
fn geojson_properties_are_copied_byte_for_byte() {
    let properties = [
        r#"{"size":1.50,"mixed":7,"long":0.12345678901234567890,"count":-0}"#,
        r#"{"size":2,"mixed":"7","long":1.5,"count":9223372036854775807}"#,
        r#"{"size":1E3,"mixed":[true],"long":1e999,"count":null}"#,
        r#"{"size":0.25,"mixed":false,"long":null,"count":3}"#,
    ];
    let source = properties.map(|members| format!(r#"{{"type":"Feature","properties":{members}}}"#)).concat();
    let reader = geojson::open(source.into_bytes().into(), &Notes::default()).unwrap();
    let rows = Rows { columns: reader.read_values(0, &[0, 1, 2, 3]).unwrap(), ..bare(batch(&[""; 4])) };
    let copy = write(SEQUENCE, reader.fields().unwrap(), vec![rows]).unwrap().text;
    assert_eq!(copy.lines().count(), properties.len());
    for (line, members) in copy.lines().zip(properties) {
        assert!(line.contains(members), "{line}");
    }
}

#[test]
fn changes_are_reported() {
    let guarded = write_field(CSV, "@a", FieldType::Text, &["=1,2", "-12.5"]);
    assert_eq!(guarded.text, "'@a,wkt\n\"'=1,2\",POINT (1 2.5)\n-12.5,POINT (1 2.5)\n,POINT (1 2.5)\n");
    assert!(guarded.notes.contains("2 cells got a leading '"));
    assert!(write_field(CSV, "WKT", FieldType::Text, &[]).text.starts_with("WKT_2,wkt\n"));
    assert!(write_field(WKT, "name", FieldType::Text, &[]).notes.contains("dropped: name"));
    let nulled = write_field(GEOJSON, "a", FieldType::Decimal, &["NaN", "-inf"]);
    assert!(nulled.notes.contains("2 NaN or infinite numbers"));
    assert!(nulled.text.parse::<::geojson::FeatureCollection>().is_ok());
}

#[test]
fn isif_holds_single_paths_and_codes() {
    let all = awkward_batch(60, 2);
    let mut builder = BatchBuilder::new(0);
    for shape in all.shapes().filter(|shape| shape.parts.len() == 1) {
        copy_as_polygons(&shape, &mut builder);
    }
    let single = builder.finish();
    let expected = features_of(&single);
    assert!(features(&*write(ISIF, &[], vec![bare(single)]).unwrap().reader).unwrap() == expected);
    assert_eq!(values(&*write_field(ISIF, "Code", FieldType::Text, &["007"]).reader, 0).unwrap(), "007|null");

    for (unfit, cause) in
        [("", "null"), ("MULTIPOINT(1 2,3 4)", "parts"), ("POLYGON((0 0,9 0,0 9),(1 1,2 1,1 2))", "hole")]
    {
        let batches = vec![bare(batch(&["POINT(0 0)"])), bare(batch(&["POINT(0 0)", unfit]))];
        let error = write(ISIF, &[], batches).err().unwrap().to_string();
        assert!(error.starts_with("feature 2: ") && error.contains(cause), "{error}");
    }
}
