use ::wkt::TryFromWkt;
use geo_types::Geometry;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::literal::standard_geometry;
use super::*;
use crate::error::Result;
use crate::format::testing::{Feature, features, features_of};
use crate::format::{DeclaredCrs, MAX_NESTING, Reader};
use crate::geometry::{Batch, BatchBuilder};
use crate::notes::Notes;

fn opened(text: &str) -> Result<Box<dyn Reader>> {
    open(text.as_bytes().to_vec().into(), &Notes::default())
}

fn read_literal(text: &str) -> Result<Vec<Feature>> {
    features(&*open_literal(text.as_bytes().to_vec().into(), &Notes::default())?)
}

fn read(text: &str) -> Result<Vec<Feature>> {
    features(&*opened(text)?)
}

fn parsed(text: &str) -> Result<Batch> {
    let mut out = BatchBuilder::new(0);
    parse(text.as_bytes(), &mut out).map(|_| out.finish())
}

fn by_the_wkt_crate(texts: &[impl AsRef<str>]) -> Vec<Feature> {
    let mut out = BatchBuilder::new(0);
    for text in texts {
        out.geometry(&Geometry::try_from_wkt_str(text.as_ref()).unwrap());
    }
    features_of(&out.finish())
}

fn list(rng: &mut ChaCha8Rng, item: impl Fn(&mut ChaCha8Rng) -> String) -> String {
    let items: Vec<String> = (0..rng.random_range(1..4)).map(|_| item(rng)).collect();
    format!("({})", items.join(","))
}

fn nested_vertices(rng: &mut ChaCha8Rng, depth: usize) -> String {
    match depth {
        0 => format!("{} {:e}", rng.random_range(-1e7..1e7), rng.random::<f64>()),
        _ => list(rng, |rng| nested_vertices(rng, depth - 1)),
    }
}

fn random_geometry(rng: &mut ChaCha8Rng) -> String {
    let types = [("MULTIPOINT", 1), ("LINESTRING", 1), ("MULTILINESTRING", 2), ("POLYGON", 2), ("MULTIPOLYGON", 3)];
    match rng.random_range(0..7) {
        5 => format!("POINT({})", nested_vertices(rng, 0)),
        6 => format!("GEOMETRYCOLLECTION{}", list(rng, random_geometry)),
        choice => {
            let (keyword, depth) = types[choice];
            format!("{keyword}{}", nested_vertices(rng, depth))
        }
    }
}

#[test]
fn files_read_as_the_wkt_crate_reads_their_lines() {
    let mut rng = ChaCha8Rng::seed_from_u64(2);
    let lines: Vec<String> = (0..4500).map(|_| random_geometry(&mut rng)).collect();
    let expected = by_the_wkt_crate(&lines);
    for end in ["\n", "\r", " \r\n\t\r\n"] {
        assert!(read(&lines.join(end)).unwrap() == expected);
    }
    let pretty = lines.join("\n").to_lowercase().replace('(', "\n(\n\t").replace(',', " ,\n").replace(')', "\n)");
    assert!(read(&pretty).unwrap() == expected);
    for line in &lines[..50] {
        assert!((1..line.len()).all(|cut| read(&line[..cut]).is_err()), "{line}");
    }
}

#[test]
fn literals_read_as_files_do_even_with_a_character_changed() {
    let mut rng = ChaCha8Rng::seed_from_u64(3);
    let outcome = |read: Result<Vec<Feature>>| read.map_err(|error| error.to_string());
    for _ in 0..1500 {
        let mut text = random_geometry(&mut rng);
        assert!(standard_geometry(text.as_bytes()).is_some(), "{text}");
        assert_eq!(read_literal(&text).unwrap(), read(&text).unwrap(), "{text}");

        let insertions = ["", "(", ")", ",", " ", "+", "-", " 1", " Z", "x", "\0", "\n", " EMPTY"];
        let at = rng.random_range(0..text.len());
        text.replace_range(at..at + rng.random_range(0..2), insertions[rng.random_range(0..insertions.len())]);
        assert_eq!(outcome(read_literal(&text)), outcome(read(&text)), "{text}");
    }
}

#[test]
fn a_literal_keeps_its_srid_and_tells_of_z_values() {
    let text = "SRID=2154;GEOMETRYCOLLECTION(POINT(0 0),POINT Z(1 2 3))";
    let reader = open_literal(text.as_bytes().to_vec().into(), &Notes::default()).unwrap();
    assert_eq!(reader.crs(), DeclaredCrs::Text("EPSG:2154".into()));
    let mut out = BatchBuilder::new(0);
    reader.read_geometry(0, &mut out).unwrap();
    assert!(out.finish().oddities.extra_ordinates);
}

#[test]
fn other_spellings_equal_the_plain_one() {
    for (text, plain) in [
        ("SRID=4326;POINTM(1 2 3)", "POINT(1 2)"),
        ("point z m ( +1. .2e1 3 nan )", "POINT(1 2)"),
        ("MULTIPOINT((1 0),EMPTY,2 0)", "MULTIPOINT(1 0,2 0)"),
        ("LINEARRING(0 0,1 0,0 1,0 0)", "LINESTRING(0 0,1 0,0 1,0 0)"),
        ("TRIANGLE((0 0,1 0,0 1))", "POLYGON((0 0,1 0,0 1,0 0))"),
        ("TIN Z(EMPTY,((0 0 1,1 0 1,0 1 1),EMPTY))", "MULTIPOLYGON(((0 0,1 0,0 1,0 0)))"),
        ("POLYHEDRALSURFACE ZM EMPTY", "MULTIPOLYGON EMPTY"),
        ("GEOMETRYCOLLECTION(POINT EMPTY,POINTZ(1 2 3),POINT(3 4))", "GEOMETRYCOLLECTION(POINT(1 2),POINT(3 4))"),
    ] {
        assert_eq!(read(text).unwrap(), by_the_wkt_crate(&[plain]), "{text}");
        assert_eq!(read_literal(text).unwrap(), by_the_wkt_crate(&[plain]), "{text}");
    }
    assert!(parsed("POINT(1 2 3)").unwrap().oddities.extra_ordinates);
    assert_eq!(parsed("LINESTRING(NaN 0,1 -inf)").unwrap().oddities.not_finite, 1);
}

#[test]
fn errors_name_the_line_and_the_cause() {
    let nested = |depth| format!("{}POINT(0 0){}", "GEOMETRYCOLLECTION(".repeat(depth), ")".repeat(depth));
    for depth in [MAX_NESTING - 1, MAX_NESTING] {
        assert_eq!(read_literal(&nested(depth)).unwrap(), read(&nested(depth)).unwrap());
    }
    for (text, cause) in [
        ("POINT(1 2) x", "the end of the geometry"),
        ("POINT EMPTY (1 2)", "the end of the geometry"),
        ("POINT(+-1 2)", "a number"),
        ("POINT(1-2)", "a number"),
        ("POINT(1 2,3 4)", "')'"),
        ("POINT(1 2\nPOINT(3 4)", "a number"),
        ("LINESTRING(0 0,1 1 2 2)", "4 values"),
        ("CircularString(0 0,1 1)", "odd number"),
        ("id,wkt", "geometry type"),
        ("SRID=x;POINT(1 2)", "SRID=n"),
        ("SRID=3857;POINT(1 2)", "differs"),
        (&nested(100_000), "nested"),
    ] {
        let text = format!("SRID=4326;POINT(0 0)\r\n\r{text}");
        for outcome in [read(&text), read_literal(&text)] {
            let error = outcome.unwrap_err().to_string();
            assert!(error.starts_with("line 3: ") && error.contains(cause), "{error}");
        }
    }
}

#[test]
fn the_srid_is_the_crs() {
    assert_eq!(opened("POINT(0 0)\n srid = 2154 ; POINT(1 1)").unwrap().crs(), DeclaredCrs::Text("EPSG:2154".into()));
    assert_eq!(opened("SRID=0;POINT(0 0)").unwrap().crs(), DeclaredCrs::Unknown);
}
