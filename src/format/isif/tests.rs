use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::*;
use crate::error::Result;
use crate::format::testing::{features, path, values};
use crate::format::{IsifClosed, ReadOptions, Reader};
use crate::geometry::{Kind, Role};
use crate::notes::Notes;
use crate::table::{ArrayType, FieldType};

fn opened(text: &str) -> Result<Box<dyn Reader>> {
    open(text.as_bytes().to_vec().into(), &ReadOptions::default(), &Notes::default())
}

#[test]
fn a_sheet_reads_the_same_however_it_is_wrapped() {
    let mut rng = ChaCha8Rng::seed_from_u64(3);
    let mut records = Vec::new();
    let mut expected = Vec::new();
    let mut codes = Vec::new();
    // What follows the x and y of each vertex.
    let mut height = "";
    for n in 0..4500 {
        if n % 1000 == 0 {
            height = ["", ",-32769", ", 12.5"][n / 1000 % 3];
            let dimensions = if height.is_empty() { 2 } else { 3 };
            records.push(format!("DID/NA=DEMO=4,DA=01/02/93,MO = {dimensions},RA=0,0,9,9"));
        }
        if n % 7 == 0 {
            records.push(format!("ASC/{n}"));
        }
        let mut vertices: Vec<_> =
            (0..rng.random_range(1..9)).map(|x| (x, rng.random_range(-99_999..99_999))).collect();
        let (kind, role) = match vertices.len() {
            1 => (Kind::Point, Role::Point),
            3.. if rng.random() => (Kind::Polygon, Role::Shell),
            _ => (Kind::Line, Role::Line),
        };
        if role == Role::Shell {
            vertices.push(vertices[0]);
        }
        for (piece, vertices) in vertices.chunks(3).enumerate() {
            let numbers: Vec<_> = vertices.iter().map(|(x, y)| format!("{x},{y}{height}")).collect();
            let tag = if piece > 0 { "CON/" } else { ["LST/OP,", "lst/ op , ", "LST/", "Cur/"][n % 4] };
            records.push(format!("{tag}{}", numbers.join(",")));
        }
        expected.push((kind, vec![path(role, &vertices)]));
        codes.push((n / 7 * 7).to_string());
    }
    for (width, end) in [(72, "\n"), (5, "\r\n"), (11, "  \r\r")] {
        let lines = records.iter().flat_map(|record| record.as_bytes().chunks(width));
        let reader = opened(&lines.flat_map(|line| [str::from_utf8(line).unwrap(), end]).collect::<String>()).unwrap();
        assert!(features(&*reader).unwrap() == expected);
        assert!(values(&*reader, 0).unwrap() == codes.join("|"));
        assert_eq!(reader.fields().unwrap()[0].array_type, ArrayType::Int64);
    }
}

#[test]
fn contours_codes_and_other_records() {
    let text = "DID/MO=2\nLST/OP\nTXT/1,2,\n3\nASC/007\nLST/0,0,4,0,\nLAC/x\n  CON/0,4,0,0\n\x1a";
    let (notes, said) = Notes::recording();
    let options = ReadOptions { isif_closed: IsifClosed::Line, ..ReadOptions::default() };
    let reader = open(text.as_bytes().to_vec().into(), &options, &notes).unwrap();
    let contour = path(Role::Line, &[(0, 0), (4, 0), (0, 4), (0, 0)]);
    assert_eq!(features(&*reader).unwrap(), [(Kind::Null, vec![]), (Kind::Line, vec![contour])]);
    assert_eq!(reader.fields().unwrap()[0].kind, FieldType::Text);
    assert_eq!(values(&*reader, 0).unwrap(), "null|007");
    assert!(said().contains("skipped 2 records") && said().lines().count() == 1);
}

#[test]
fn errors_name_the_line_and_the_cause() {
    for (text, cause) in [
        ("\nPOINT(1 2)", "not ISIF"),
        ("\nDID/MO=4", "2 or 3"),
        ("DID/MO=2\nCON/1,2", "no LST/"),
        ("DID/MO=3\nLST/1,2,3,4", "whole vertices"),
        ("LST/1,2\r\nCON/1,,2", "expected numbers"),
        ("DID/MO=2\rLST/1 2", "expected numbers"),
        ("DID/MO=2\nLST/1,2,", "cut short"),
    ] {
        let error = opened(text).and_then(|reader| features(&*reader)).unwrap_err().to_string();
        assert!(error.starts_with("line 2: ") && error.contains(cause), "{error}");
    }
}
