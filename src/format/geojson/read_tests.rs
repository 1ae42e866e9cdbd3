use rand::prelude::*;
use rand_chacha::ChaCha8Rng;
use serde_json::{Value, json};

use super::single::{MAX_BYTES, SingleGeometry};
use super::{open, open_sequence};
use crate::error::Result;
use crate::format::testing::values;
use crate::format::{Chunker, DeclaredCrs, MAX_NESTING, Reader};
use crate::geometry::{Batch, BatchBuilder, Kind, Point, Role};
use crate::notes::Notes;
use crate::table::ArrayType;
use crate::table::FieldType::{self, Boolean, Decimal, Integer, Json, Text};

const POINT: &str = r#"{"type":"Point","coordinates":[1,2]}"#;

fn opened(text: impl AsRef<[u8]>) -> Result<Box<dyn Reader>> {
    open(text.as_ref().to_vec().into(), &Notes::default())
}

fn decode(text: impl AsRef<[u8]>) -> Result<Batch> {
    read_all(&*opened(text)?)
}

fn read_all(reader: &dyn Reader) -> Result<Batch> {
    let mut out = BatchBuilder::new(0);
    for chunk in 0..reader.chunks().len() {
        reader.read_geometry(chunk, &mut out)?;
    }
    Ok(out.finish())
}

type BorrowedParts<'a> = Vec<(Role, &'a [Point])>;

fn shapes(batch: &Batch) -> Vec<(Kind, BorrowedParts<'_>)> {
    batch.shapes().map(|shape| (shape.kind, shape.paths().collect())).collect()
}

/// Each value's own type and text. The field is asked for twice, which a reader must allow.
fn column(reader: &dyn Reader, name: &str) -> Vec<Option<(FieldType, String)>> {
    let field = reader.fields().unwrap().iter().position(|field| field.name == name).unwrap();
    let mut values = Vec::new();
    for chunk in 0..reader.chunks().len() {
        let twice = reader.read_values(chunk, &[field, field]).unwrap();
        assert!(twice[0].values().eq(twice[1].values()));
        values.extend(twice[0].values().map(|value| value.map(|value| (value.kind(), value.text().into_owned()))));
    }
    values
}

fn feature(members: &str) -> String {
    format!(r#"{{"type":"Feature",{members}}}"#)
}

fn collection(features: &str) -> String {
    format!(r#"{{"type":"FeatureCollection","features":[{features}]}}"#)
}

#[track_caller]
fn assert_refused(text: &str, words: &str) {
    let message = decode(text).err().expect("an error").to_string();
    assert!(message.starts_with("line ") && message.contains(words), "{message}");
}

/// Positions, inside `depth` levels of arrays.
fn random_coordinates(rng: &mut ChaCha8Rng, depth: usize) -> Value {
    match depth {
        0 => json!([rng.random_range(-1.0..1.0) * 10f64.powi(rng.random_range(-9..20)), rng.random_range(-3..3)]),
        _ => (0..rng.random_range(1..4)).map(|_| random_coordinates(rng, depth - 1)).collect(),
    }
}

fn random_geometry(rng: &mut ChaCha8Rng) -> Value {
    let types = ["Point", "MultiPoint", "LineString", "MultiLineString", "Polygon", "MultiPolygon"];
    match types.into_iter().zip([0, 1, 1, 2, 2, 3]).nth(rng.random_range(0..7)) {
        Some((name, depth)) => json!({"type": name, "coordinates": random_coordinates(rng, depth), "geometry": 1}),
        None => json!({"type": "GeometryCollection", "geometries": [random_geometry(rng), random_geometry(rng)]}),
    }
}

/// It has foreign members, and strings, that look like GeoJSON's own structure.
fn random_feature(rng: &mut ChaCha8Rng) -> Value {
    let letters = ['"', '\\', '{', ']', '\n', 'a', 'b', 'é', '🌍', '\u{1}'];
    let name: String = (0..rng.random_range(0..20)).map(|_| letters.choose(rng).unwrap()).collect();
    let geometry = rng.random_bool(0.9).then(|| random_geometry(rng));
    let properties = json!({"name": name, "crs": {"features": [{"geometry": 0}]}});
    json!({"type": "Feature", "geometry": geometry, "properties": properties, "features": [{}], "coordinates": 5})
}

/// Writes members in any order, with white space, and now and then with an escape in a name.
fn scrambled(value: &Value, rng: &mut ChaCha8Rng) -> String {
    let gap = *["", "", " ", "\r\n\t"].choose(rng).unwrap();
    let text = match value {
        Value::Array(items) => format!("[{}]", items.iter().map(|v| scrambled(v, rng)).collect::<Vec<_>>().join(",")),
        Value::Object(members) => {
            let member = |(name, value): (&String, _)| {
                let name = if rng.random_bool(0.1) { name.replace('e', "\\u0065") } else { name.clone() };
                format!("{gap}\"{name}\"{gap}:{}", scrambled(value, rng))
            };
            let mut members: Vec<_> = members.iter().map(member).collect();
            members.shuffle(rng);
            format!("{{{}}}", members.join(","))
        }
        other => other.to_string(),
    };
    format!("{gap}{text}{gap}")
}

#[test]
fn every_form_agrees_with_the_geojson_crate() {
    let rng = &mut ChaCha8Rng::seed_from_u64(2);
    let features: Vec<_> = (0..Chunker::FEATURES * 2 + 9).map(|_| random_feature(rng)).collect();
    let wrap = |features: &[Value]| json!({"type": "FeatureCollection", "bbox": [0, 0, 1, 1], "features": features});
    let oracle: geojson::FeatureCollection = scrambled(&wrap(&features), rng).parse().unwrap();
    let mut expected = BatchBuilder::new(0);
    let mut names = Vec::new();
    for feature in oracle.features {
        names.push(Some((Text, feature.property("name").unwrap().as_str().unwrap().to_owned())));
        match feature.geometry {
            Some(geometry) => expected.geometry(&geometry.try_into().unwrap()),
            None => expected.end_feature(Kind::Null),
        }
    }
    let expected = expected.finish();
    for text in [
        scrambled(&wrap(&features), rng),
        scrambled(&json!(features), rng),
        features.iter().map(|feature| format!("\x1e{}\r\n\n", scrambled(feature, rng))).collect(),
        features.chunks(7).map(|some| scrambled(&wrap(some), rng) + &collection("")).collect(),
        scrambled(&features.chunks(999).map(wrap).collect(), rng),
    ] {
        let reader = opened(&text).unwrap();
        assert!(reader.chunks().len() >= 3);
        assert!(shapes(&decode(&text).unwrap()) == shapes(&expected));
        assert!(column(&*reader, "name") == names);
        assert_eq!(reader.crs(), DeclaredCrs::LonLatIfItFits);
    }
}

#[test]
fn a_single_geometry_reads_the_same_by_the_crate_as_by_the_streaming_reader() {
    let rng = &mut ChaCha8Rng::seed_from_u64(4);
    let mut texts: Vec<String> = (0..300).map(|_| random_geometry(rng).to_string()).collect();
    for text in &mut texts {
        *text = text.replace(r#","geometry":1"#, "");
    }
    texts.extend([
        POINT.replace("1,2", "-0,18446744073709551617,3"),
        r#"{"coordinates":[[[[0,0]]],[[],[[1,1],[2,1],[1,2]]]],"type":"MultiPolygon"}"#.to_owned(),
        r#"{"type":"LineString","bbox":[0,0,1,1],"coordinates":[]}"#.to_owned(),
    ]);
    for text in texts {
        let by_crate = read_all(&SingleGeometry::parse(text.as_bytes()).expect(&text)).unwrap();
        let streamed = read_all(&*open_sequence(text.clone().into_bytes().into(), &Notes::default()).unwrap()).unwrap();
        // As text, so that the sign of a zero counts.
        assert_eq!(format!("{:?}", shapes(&by_crate)), format!("{:?}", shapes(&streamed)), "{text}");
        assert_eq!(by_crate.oddities, streamed.oddities, "{text}");
    }
}

#[test]
fn a_single_geometry_that_is_large_or_odd_is_left_to_the_streaming_reader() {
    let with_id = POINT.replace('}', r#","id":7}"#);
    let large = POINT.to_owned() + &" ".repeat(MAX_BYTES);
    for text in [&with_id, &large, &POINT.replace("Point", "point"), &POINT.replace('1', "NaN")] {
        assert!(SingleGeometry::parse(text.as_bytes()).is_none(), "{text}");
        assert_eq!(decode(text).unwrap().len(), 1);
    }
    assert_eq!(values(&*opened(with_id).unwrap(), 0).unwrap(), "7");
    let short_position = "{\"type\":\"LineString\",\n\"coordinates\":[[1,2],[3]]}";
    assert_refused(short_position, "line 2, feature 0: expected `,` and a second");
}

#[test]
fn every_truncation_fails_to_open_and_no_damage_panics() {
    let one = feature(&format!(r#""properties":{{"a":"}}\"]\u00e9","b":[-1.5e3,true]}},"geometry":{POINT}"#));
    let both = format!("{one},\n{one}");
    for text in
        [collection(&both), format!("[{both}]"), format!(r#"{{"features":[{both}],"type":"FeatureCollection"}}"#)]
    {
        assert_eq!(decode(&text).unwrap().len(), 2);
        for at in 0..text.len() {
            assert!(opened(&text[..at]).is_err(), "{}", &text[..at]);
            for &byte in b"{}[]\",\\\0\xff" {
                let mut damaged = text.clone().into_bytes();
                damaged[at] = byte;
                if let Ok(batch) = decode(&damaged) {
                    assert_eq!(batch.len(), 2);
                    _ = opened(&damaged).unwrap().fields();
                }
            }
        }
    }
}

#[test]
fn empty_and_not_finite_geometries_keep_their_positions() {
    let lines = [
        feature(r#""geometry":null"#),
        feature(r#""properties":[]"#),
        r#"{"type":"Polygon","coordinates":[[]]}"#.to_owned(),
    ];
    let points = ["[]", "null", "[NaN,1]", "[1,-Infinity]", "[1e999,1]", "[null,null]", "[-0,2E1,NaN,null]"];
    let points = points.map(|position| POINT.replace("[1,2]", position));
    let batch = decode(lines.join("\n") + &points.join("\n")).unwrap();
    assert_eq!(batch.shapes().position(|shape| !shape.is_empty()), Some(9));
    assert_eq!(batch.shape(9).vertices, [Point::new(0.0, 20.0)]);
    assert_eq!(batch.oddities.not_finite, 4);
    assert!(batch.oddities.extra_ordinates);
}

#[test]
fn only_a_sequence_may_be_an_empty_file() {
    assert_refused(" \n", "empty");
    assert!(open_sequence(Vec::new().into(), &Notes::default()).unwrap().chunks().is_empty());
    assert_eq!(decode(collection("")).unwrap().len(), 0);
}

#[test]
fn nesting_is_bounded() {
    let nested = |depth| r#"{"type":"GeometryCollection","geometries":["#.repeat(depth) + POINT + &"]}".repeat(depth);
    assert_eq!(decode(nested(MAX_NESTING)).unwrap().shape(0).vertices.len(), 1);
    assert_refused(&nested(MAX_NESTING + 1), "nested");
    assert_refused(&nested(50_000), "nested");
    assert_refused(&feature(&format!(r#""a":{}{}"#, "[".repeat(50_000), "]".repeat(50_000))), "nested");
    assert_refused(&"[".repeat(50_000), "expected a GeoJSON object");
}

#[test]
fn errors_name_the_line_the_feature_and_the_cause() {
    for (bad, cause) in [
        (POINT.replace("[1,2]", "[[1,2]]"), "the coordinates are nested too deeply"),
        (POINT.replace("Point", "Polygon"), "expected `[` (coordinates"),
        (POINT.replace("Point", "Circle"), "`Circle` is not a GeoJSON type"),
        (POINT.replace("1,2", "1"), "expected `,` and a second"),
        (POINT.replace("1,2", "\"one\",2"), "expected a number"),
        (POINT.replace("coordinates", "coords"), "the geometry has no `coordinates`"),
        (feature(r#""properties":{"a":tru}"#), "expected a JSON value"),
        (feature(r#""a":[1}},"geometry":null"#), "expected `,` or `]`"),
        (feature(r#""properties":{"a":"1}"#), "expected the end of a string"),
        (feature(r#""geometry":null,"geometry":null"#), "`geometry` is given twice"),
        (r#"{"a":1}"#.to_owned(), "not a GeoJSON feature"),
    ] {
        assert_refused(&collection(&format!("{POINT},\n{bad},\n{POINT}")), &format!("line 2, feature 1: {cause}"));
    }
    assert_refused(&format!("{POINT}\n{}\n", &POINT[..31]), "line 2, feature 1: the file is cut short");
    assert_refused(r#"{"type":"Topology","objects":{}}"#, "TopoJSON");
    assert_refused(r#"{"geometryType":"esriGeometryPoint","features":[]}"#, "Esri JSON");
    assert_refused(r#"[{"name":"a"}]"#, "not GeoJSON");
    assert_refused(r#"{"type":"FeatureCollection"}"#, "no `features`");
}

#[test]
fn a_crs_counts_wherever_it_stands() {
    let named = |name| format!(r#""crs":{{"type":"name","properties":{{"name":"{name}"}}}}"#);
    let with = |object: &str, member: &str| format!("{},{member}}}", &object[..object.len() - 1]);
    let short = named("EPSG:3857");
    let point = with(POINT, &short);
    for text in [
        with(&collection(POINT), &short),
        with(POINT, r#""\u0063rs":{"type":"EPSG","properties":{"code":3857}}"#),
        feature(&short),
        collection(&feature(&format!(r#""geometry":{point}"#))),
        format!("{point}\n{}", with(POINT, &named("urn:ogc:def:crs:EPSG::3857"))),
    ] {
        assert_eq!(opened(&text).unwrap().crs(), DeclaredCrs::Text("EPSG:3857".to_owned()), "{text}");
    }
    assert_eq!(opened(with(POINT, r#""crs":null"#)).unwrap().crs(), DeclaredCrs::LonLatIfItFits);
    assert_refused(&format!("{point}\n{}", with(POINT, &named("EPSG:4326"))), "line 2, feature 1: the crs EPSG:4326");
}

#[test]
fn values_keep_their_types_and_digits() {
    let first = r#""id":7,"properties":{"n":9007199254740993,"none":null,"mixed":true,"j":[ 1.50, {"a b" : NaN} ]}"#;
    let second = r#""properties":{"mixed":"\ud83c\udf0d\ud800\/","\u006e":18446744073709551616,"f":-Infinity}"#;
    let reader = opened(feature(first) + &feature(second)).unwrap();
    let fields: Vec<_> = reader.fields().unwrap().iter().map(|field| (&*field.name, field.kind)).collect();
    assert_eq!(fields, [("id", Integer), ("n", Decimal), ("none", Text), ("mixed", Text), ("j", Json), ("f", Decimal)]);
    let value = |kind, text: &str| Some((kind, text.to_owned()));
    let column = |name| column(&*reader, name);
    assert_eq!(column("id"), [value(Integer, "7"), None]);
    assert_eq!(column("n"), [value(Integer, "9007199254740993"), value(Decimal, "18446744073709551616")]);
    assert_eq!(column("mixed"), [value(Boolean, "true"), value(Text, "🌍\u{fffd}/")]);
    assert_eq!(column("j"), [value(Json, r#"[1.50,{"a b":null}]"#), None]);
    assert_eq!(column("f"), [None, value(Decimal, "-inf")]);
}

#[test]
fn a_fields_array_holds_the_values_of_every_chunk_exactly() {
    for (first, last, array_type) in [
        ("true", "false", ArrayType::Boolean),
        ("-0", "9223372036854775807", ArrayType::Int64),
        ("null", "7", ArrayType::Int64),
        ("2", "1.50", ArrayType::Float64),
        ("1E3", "NaN", ArrayType::Float64),
        ("1.5", "0.12345678901234567890", ArrayType::Text),
        ("9007199254740993", "0.5", ArrayType::Text),
        ("NaN", "1e999", ArrayType::Text),
        ("1.50", "true", ArrayType::Text),
        ("[1.50]", "{}", ArrayType::Text),
    ] {
        let mut written = vec![first; Chunker::FEATURES];
        written.push(last);
        let text: String = written.iter().map(|value| feature(&format!(r#""properties":{{"a":{value}}}"#))).collect();
        let reader = opened(text).unwrap();
        assert_eq!(reader.fields().unwrap()[0].array_type, array_type, "{first} and {last}");
        assert!(values(&*reader, 0).unwrap() == written.join("|"), "{first} and {last}");
    }
}

#[test]
fn a_property_named_id_hides_the_features_own() {
    let reader = opened(feature(r#""id":1"#) + &feature(r#""id":2,"properties":{"id":"b"}"#)).unwrap();
    assert_eq!(column(&*reader, "id"), [None, Some((Text, "b".to_owned()))]);
}

#[test]
fn text_that_is_not_utf8_is_windows_1252() {
    let (notes, made) = Notes::recording();
    let text = b"{\"type\":\"Feature\",\"properties\":{\"a\":\"caf\xe9\\n\x80\"}}";
    let reader = open(text.to_vec().into(), &notes).unwrap();
    assert_eq!(column(&*reader, "a"), [Some((Text, "café\n€".to_owned()))]);
    assert!(made().contains("Windows-1252"));
}
