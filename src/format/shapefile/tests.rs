use std::io::Cursor;

use ::shapefile::record::EsriShape;
use ::shapefile::{self as oracle, PointZ, ShapeWriter};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::*;
use crate::error::Result;
use crate::format::ReadOptions;
use crate::format::testing::{Feature, features, path, values};
use crate::geometry::{Kind, Point, Role};
use crate::notes::Notes;
use crate::table::FieldType;

fn written(shapes: &[impl EsriShape]) -> (Vec<u8>, Vec<u8>) {
    let (mut shp, mut shx) = (Cursor::new(Vec::new()), Cursor::new(Vec::new()));
    ShapeWriter::with_shx(&mut shp, &mut shx).write_shapes(shapes).unwrap();
    (shp.into_inner(), shx.into_inner())
}

fn files(shp: &[u8], shx: Option<&[u8]>) -> Files {
    Files { shp: shp.to_vec().into(), shx: shx.map(|shx| shx.to_vec().into()), dbf: None, prj: None, cpg: None }
}

fn read(files: Files) -> Result<Vec<Feature>> {
    features(&*open(files, &ReadOptions::default(), &Notes::default())?)
}

pub fn points(count: usize) -> (Vec<u8>, Vec<u8>) {
    written(&(0..count).map(|n| oracle::Point::new(n as f64, 1.0)).collect::<Vec<_>>())
}

fn set_words(file: &mut [u8], at: usize, bytes: usize) {
    file[at..at + 4].copy_from_slice(&((bytes / 2) as u32).to_be_bytes());
}

#[test]
fn shapes_read_as_the_shapefile_crate_wrote_them() {
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    let mut part = |n: usize| (0..3 + n % 40).map(|_| PointZ::new(rng.random(), rng.random(), 1.0, 2.0)).collect();
    let parts: Vec<Vec<Vec<PointZ>>> = (0..4200).map(|n| (0..=n % 3).map(|k| part(n + k)).collect()).collect();
    let flat = |part: &[PointZ]| part.iter().map(|p| Point::new(p.x, p.y)).collect::<Vec<_>>();
    let check = |(shp, shx): (Vec<u8>, Vec<u8>), expected: Vec<Feature>| {
        assert!(read(files(&shp, Some(&shx))).unwrap() == expected);
        assert!(read(files(&shp, None)).unwrap() == expected);
    };

    let lines: Vec<_> = parts.iter().cloned().map(oracle::PolylineZ::with_parts).collect();
    let line = |parts: &Vec<Vec<PointZ>>| {
        let kind = if parts.len() > 1 { Kind::MultiLine } else { Kind::Line };
        (kind, parts.iter().map(|part| (Role::Line, flat(part))).collect())
    };
    check(written(&lines), parts.iter().map(line).collect());

    let ring =
        |part: &Vec<PointZ>| oracle::PolygonRing::Outer(part.iter().map(|p| oracle::Point::new(p.x, p.y)).collect());
    let polygons: Vec<_> =
        parts.iter().map(|parts| oracle::Polygon::with_rings(parts.iter().map(ring).collect())).collect();
    let polygon = |polygon: &oracle::Polygon| {
        let roles = [Role::Shell, Role::Hole, Role::Hole].into_iter();
        let rings = polygon.rings().iter().map(|ring| ring.points().iter().map(|p| Point::new(p.x, p.y)).collect());
        (Kind::Rings, roles.zip(rings).collect())
    };
    check(written(&polygons), polygons.iter().map(polygon).collect());

    let clouds: Vec<_> = parts.iter().map(|parts| oracle::MultipointZ::new(parts[0].clone())).collect();
    let cloud = |parts: &Vec<Vec<PointZ>>| {
        (Kind::MultiPoint, flat(&parts[0]).into_iter().map(|p| (Role::Point, vec![p])).collect())
    };
    check(written(&clouds), parts.iter().map(cloud).collect());
}

#[test]
fn patches_become_polygons() {
    use oracle::Patch::*;
    let corners = [(0, 0), (0, 9), (9, 9), (9, 0)];
    let square = || corners.map(|(x, y)| PointZ::new(x.into(), y.into(), 0.0, 0.0)).to_vec();
    let patches =
        vec![TriangleStrip(square()), TriangleFan(square()), Ring(square()), FirstRing(square()), Ring(square())];
    let (shp, _) = written(&[oracle::Multipatch::with_parts(patches)]);
    let ring = |role, order: &[usize]| path(role, &order.iter().map(|&n| corners[n]).collect::<Vec<_>>());
    let triangles = [[0, 1, 2, 0], [1, 2, 3, 1], [0, 1, 2, 0], [0, 2, 3, 0]].map(|order| ring(Role::Shell, &order));
    let rings = [Role::Shell, Role::Shell, Role::Hole].map(|role| ring(role, &[0, 1, 2, 3, 0]));
    assert_eq!(read(files(&shp, None)).unwrap(), [(Kind::MultiPolygon, [&triangles[..], &rings].concat())]);
}

#[test]
fn open_rings_are_closed_and_empty_parts_dropped() {
    let part = || [(0., 0.), (4., 0.), (0., 4.)].map(|(x, y)| oracle::Point::new(x, y)).to_vec();
    let (mut shp, _) = written(&[oracle::Polyline::with_parts(vec![part(), part(), part()])]);
    (shp[108], shp[156]) = (5, 0);
    let twice = path(Role::Shell, &[(0, 0), (4, 0), (0, 4), (0, 0), (4, 0), (0, 4), (0, 0)]);
    let once = path(Role::Hole, &[(0, 0), (4, 0), (0, 4), (0, 0)]);
    assert_eq!(read(files(&shp, None)).unwrap(), [(Kind::Rings, vec![twice, once])]);
}

#[test]
fn no_cut_gives_a_shorter_answer() {
    let (shp, shx) = points(4);
    let whole = read(files(&shp, Some(&shx))).unwrap();
    for cut in 0..shp.len() {
        for shx in [None, Some(&shx[..]), Some(&shx[..108])] {
            let error = open(files(&shp[..cut], shx), &ReadOptions::default(), &Notes::default()).err().unwrap();
            assert!(error.to_string().contains("cut short"), "{cut}: {error}");
        }
    }
    for cut in 0..shx.len() {
        let (notes, said) = Notes::recording();
        let reader = open(files(&shp, Some(&shx[..cut])), &ReadOptions::default(), &notes).unwrap();
        assert_eq!(features(&*reader).unwrap(), whole);
        assert!(said().contains(".shx"));
    }
}

#[test]
fn a_corrupt_byte_never_changes_the_count() {
    let line = oracle::Polyline::with_parts(vec![vec![oracle::Point::new(1.0, 2.0); 2]; 2]);
    let (shp, shx) = written(&vec![line; 3]);
    let whole = read(files(&shp, None)).unwrap();
    let with = |file: &[u8], at: usize, byte| [&file[..at], &[byte], &file[at + 1..]].concat();
    for byte in [0, 1, 31, 0x7F, 0xFF] {
        for (at, shx) in (0..shp.len()).flat_map(|at| [(at, None), (at, Some(&shx[..]))]) {
            assert_eq!(read(files(&with(&shp, at, byte), shx)).map_or(3, |read| read.len()), 3, "{at}");
        }
        for at in 0..shx.len() {
            assert_eq!(read(files(&shp, Some(&with(&shx, at, byte)))).unwrap(), whole, "{at}");
        }
    }
}

#[test]
fn gaps_junk_and_a_wrong_shx_length_change_nothing() {
    let (mut shp, mut shx) = points(3);
    let whole = read(files(&shp, None)).unwrap();
    shp.splice(128..128, [7; 12]);
    set_words(&mut shp, 24, 196);
    shp.extend([9; 31]);
    set_words(&mut shx, 108, 140);
    set_words(&mut shx, 116, 168);
    assert_eq!(read(files(&shp, None)).unwrap(), whole);
    for claimed in [108, 124, 500] {
        set_words(&mut shx, 24, claimed);
        let (notes, said) = Notes::recording();
        let reader = open(files(&shp, Some(&shx)), &ReadOptions::default(), &notes).unwrap();
        assert_eq!((features(&*reader).unwrap(), said()), (whole.clone(), String::new()));
    }
}

#[test]
#[cfg(unix)] // The file is sparse.
fn a_record_moved_past_4_gib_is_found_by_companions_in_any_case() {
    use std::os::unix::fs::FileExt;
    let ((mut shp, mut shx), far) = (points(2), 5 << 30);
    let whole = read(files(&shp, None)).unwrap();
    set_words(&mut shp, 24, far + 28);
    set_words(&mut shx, 100, far);
    let folder = tempfile::tempdir().unwrap();
    let [path, shx_path, prj_path] = ["a.b.shp", "a.b.Shx", "a.b.PRJ"].map(|name| folder.path().join(name));
    let file = std::fs::File::create(&path).unwrap();
    file.write_all_at(&shp[100..128], far as u64).unwrap();
    shp[100..128].fill(0);
    file.write_all_at(&shp, 0).unwrap();
    std::fs::write(shx_path, shx).unwrap();
    std::fs::write(prj_path, "\u{feff}GEOGCS[]\r\n").unwrap();
    assert_eq!(companions(&path).len(), 2);
    let reader = open(Files::beside(&path).unwrap(), &ReadOptions::default(), &Notes::default()).unwrap();
    assert_eq!(
        (features(&*reader).unwrap(), reader.crs()),
        (whole, crate::format::DeclaredCrs::Text("GEOGCS[]".into()))
    );
}

/// A table with one field.
fn dbf(code: u8, width: u8, decimals: u8, cells: &[&[u8]]) -> Vec<u8> {
    let mut dbf = vec![0; 64];
    (dbf[0], dbf[4], dbf[8], dbf[10]) = (3, cells.len() as u8, 65, width + 1);
    (dbf[32], dbf[43], dbf[48], dbf[49]) = (b'f', code, width, decimals);
    dbf.push(b'\r');
    for cell in cells {
        dbf.extend([b" ", *cell, &vec![b' '; usize::from(width) - cell.len()]].concat());
    }
    dbf
}

fn with_dbf(shapes: usize, dbf: &[u8]) -> Files {
    Files { dbf: Some(dbf.to_vec().into()), ..files(&points(shapes).0, None) }
}

#[test]
fn values_keep_their_type_and_digits() {
    let check = |code, width, decimals, cells: &[&[u8]], kind, expected: &str| {
        let files = with_dbf(cells.len(), &dbf(code, width, decimals, cells));
        let reader = open(files, &ReadOptions::default(), &Notes::default()).unwrap();
        assert_eq!((reader.fields().unwrap()[0].kind, &*values(&*reader, 0).unwrap()), (kind, expected));
    };
    use FieldType::*;
    check(b'N', 20, 0, &[b" +007", b"-0", b"***", b"", b"9007199254740993"], Integer, "7|0|null|null|9007199254740993");
    check(b'N', 20, 0, &[b"1", b"99999999999999999999"], Decimal, "1|99999999999999999999");
    check(
        b'F',
        9,
        3,
        &[b"12.500", b"3.000", b"-.5", b"1,5", b"1.50E+02", b"nan"],
        Decimal,
        "12.5|3.0|-0.5|1.5|1.5e+02|NaN",
    );
    check(b'N', 4, 0, &[b"1", b"n/a", b"1e"], Text, "1|n/a|1e");
    check(b'L', 1, 0, &[b"y", b"F", b"?", b""], Boolean, "true|false|null|null");
    check(b'D', 8, 0, &[b"20240229", b"00000000"], Date, "2024-02-29|null");
    check(b'D', 8, 0, &[b"20230229"], Text, "20230229");
    check(b'C', 12, 0, &[b"a b", b"", b"c\0junk"], Text, "a b|null|c");
    check(b'I', 4, 0, &[&(-7i32).to_le_bytes()], Integer, "-7");
    check(b'B', 8, 0, &[&0.1f64.to_le_bytes()], Decimal, "0.1");
    check(b'Y', 8, 4, &[&(-50i64).to_le_bytes(), &120_000i64.to_le_bytes()], Decimal, "-0.005|12.0");
    check(
        b'T',
        8,
        0,
        &[&(3_723_004 << 32 | 2_451_604u64).to_le_bytes(), b""],
        DateTime,
        "2000-02-29T01:02:03.004|null",
    );
}

#[test]
fn encodings_are_tried_in_order() {
    let check = |option: Option<&str>, cpg: &str, language, text: &[u8], expected: &str, warns| {
        let (mut dbf, (notes, said)) = (dbf(b'C', 4, 0, &[text]), Notes::recording());
        dbf[29] = language;
        let files = Files { cpg: Some(cpg.as_bytes().to_vec().into()), ..with_dbf(1, &dbf) };
        let options = ReadOptions { encoding: option.map(Into::into), ..ReadOptions::default() };
        assert_eq!(values(&*open(files, &options, &notes).unwrap(), 0).unwrap(), expected);
        assert_eq!(said().contains("--encoding"), warns, "{expected}");
    };
    check(Some("cp1253"), "1251", 0x02, b"\xE4", "δ", false);
    check(None, "1251", 0x02, b"\xE4", "д", false);
    check(None, "", 0x02, b"\xE4", "õ", false);
    check(None, "", 0x57, "ä".as_bytes(), "ä", false);
    check(None, "", 0, b"Caf\xE9", "Café", false);
    check(None, "UTF-8", 0, b"Caf\xE9", "Café", true);
    check(None, "UTF-8", 0, &"東京".as_bytes()[..4], "東", false);
    check(None, "Klingon", 0, b"a", "a", true);
}

#[test]
fn deleted_missing_and_lost_rows_shift_nothing() {
    let mut dbf = dbf(b'C', 1, 0, &[b"a", b"b", b"c"]);
    dbf[67] = b'*';
    let (notes, said) = Notes::recording();
    let reader = open(with_dbf(4, &dbf), &ReadOptions::default(), &notes).unwrap();
    let kinds: Vec<_> = features(&*reader).unwrap().into_iter().map(|(kind, _)| kind).collect();
    assert_eq!(kinds, [Kind::Point, Kind::Null, Kind::Point, Kind::Point]);
    assert_eq!(values(&*reader, 0).unwrap(), "a|null|c|null");
    assert!(said().contains("3 rows for 4 shapes"));
    for cut in 0..dbf.len() {
        let (notes, said) = Notes::recording();
        let reader = open(with_dbf(3, &dbf[..cut]), &ReadOptions::default(), &notes).unwrap();
        assert_eq!(features(&*reader).unwrap().len(), 3);
        assert!(said().contains("cut short") && reader.fields().is_err());
    }
}
