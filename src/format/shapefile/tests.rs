use std::io::Cursor;

use ::shapefile::record::EsriShape;
use ::shapefile::{self as oracle, PointZ, ShapeWriter};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::*;
use crate::error::Result;
use crate::format::testing::{Feature, features, path};
use crate::format::{DeclaredCrs, ReadOptions, Reader};
use crate::geometry::{Kind, Point, Role};
use crate::notes::Notes;

/// The .shp and .shx that the `shapefile` crate writes.
fn written(shapes: &[impl EsriShape]) -> (Vec<u8>, Vec<u8>) {
    let mut shp = Cursor::new(Vec::new());
    let mut shx = Cursor::new(Vec::new());
    ShapeWriter::with_shx(&mut shp, &mut shx).write_shapes(shapes).unwrap();
    (shp.into_inner(), shx.into_inner())
}

/// Each record takes 28 bytes.
pub fn points(count: usize) -> (Vec<u8>, Vec<u8>) {
    let points: Vec<_> = (0..count).map(|n| oracle::Point::new(n as f64, 1.0)).collect();
    written(&points)
}

pub fn files(shp: &[u8], shx: Option<&[u8]>) -> Files {
    Files { shp: shp.to_vec().into(), shx: shx.map(|shx| shx.to_vec().into()), dbf: None, prj: None, cpg: None }
}

/// The reader, and the notes made in opening it.
pub fn open_with_notes(files: Files) -> (Box<dyn Reader>, String) {
    let (notes, said) = Notes::recording();
    let reader = open(files, &ReadOptions::default(), &notes).unwrap();
    (reader, said())
}

fn read(files: Files) -> Result<Vec<Feature>> {
    features(&*open(files, &ReadOptions::default(), &Notes::default())?)
}

/// Overwrites a size or an offset.
fn set_words(file: &mut [u8], at: usize, bytes: usize) {
    file[at..at + 4].copy_from_slice(&((bytes / 2) as u32).to_be_bytes());
}

/// The parts of enough shapes for several chunks.
fn random_shapes() -> Vec<Vec<Vec<PointZ>>> {
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    let mut part = |n: usize| (0..3 + n % 40).map(|_| PointZ::new(rng.random(), rng.random(), 1.0, 2.0)).collect();
    (0..4200).map(|n| (0..=n % 3).map(|k| part(n + k)).collect()).collect()
}

fn assert_reads_as(shapes: &[impl EsriShape], expected: &[Feature]) {
    let (shp, shx) = written(shapes);
    assert!(read(files(&shp, Some(&shx))).unwrap() == expected);
    assert!(read(files(&shp, None)).unwrap() == expected);
}

#[test]
fn lines_read_as_the_shapefile_crate_wrote_them() {
    let mut lines = Vec::new();
    let mut expected = Vec::new();
    for parts in random_shapes() {
        let kind = if parts.len() > 1 { Kind::MultiLine } else { Kind::Line };
        let paths = parts.iter().map(|part| (Role::Line, part.iter().map(|p| Point::new(p.x, p.y)).collect()));
        expected.push((kind, paths.collect()));
        lines.push(oracle::PolylineZ::with_parts(parts));
    }
    assert_reads_as(&lines, &expected);
}

#[test]
fn polygons_read_as_the_shapefile_crate_wrote_them() {
    let outer_ring =
        |part: &Vec<PointZ>| oracle::PolygonRing::Outer(part.iter().map(|p| oracle::Point::new(p.x, p.y)).collect());
    let mut polygons = Vec::new();
    let mut expected = Vec::new();
    for parts in random_shapes() {
        let polygon = oracle::Polygon::with_rings(parts.iter().map(outer_ring).collect());
        let roles = [Role::Shell, Role::Hole, Role::Hole].into_iter();
        let rings = polygon.rings().iter().map(|ring| ring.points().iter().map(|p| Point::new(p.x, p.y)).collect());
        expected.push((Kind::Rings, roles.zip(rings).collect()));
        polygons.push(polygon);
    }
    assert_reads_as(&polygons, &expected);
}

#[test]
fn multipoints_read_as_the_shapefile_crate_wrote_them() {
    let mut multipoints = Vec::new();
    let mut expected = Vec::new();
    for parts in random_shapes() {
        let members = parts[0].iter().map(|p| (Role::Point, vec![Point::new(p.x, p.y)]));
        expected.push((Kind::MultiPoint, members.collect()));
        multipoints.push(oracle::MultipointZ::new(parts[0].clone()));
    }
    assert_reads_as(&multipoints, &expected);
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
    // The record becomes a polygon, and its second part starts where the first does.
    shp[108] = 5;
    shp[156] = 0;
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
        let (reader, said) = open_with_notes(files(&shp, Some(&shx[..cut])));
        assert_eq!(features(&*reader).unwrap(), whole);
        assert!(said.contains(".shx"));
    }
}

#[test]
fn a_corrupt_byte_never_changes_the_count() {
    let line = oracle::Polyline::with_parts(vec![vec![oracle::Point::new(1.0, 2.0); 2]; 2]);
    let (shp, shx) = written(&vec![line; 3]);
    let whole = read(files(&shp, None)).unwrap();
    let with = |file: &[u8], at: usize, byte| [&file[..at], &[byte], &file[at + 1..]].concat();
    for byte in [0, 1, 31, 0x7F, 0xFF] {
        for at in 0..shp.len() {
            for shx in [None, Some(&shx[..])] {
                if let Ok(features) = read(files(&with(&shp, at, byte), shx)) {
                    assert_eq!(features.len(), 3, "{at}");
                }
            }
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
    // Junk goes after the first record and after the last, and the .shx follows the records that move.
    shp.splice(128..128, [7; 12]);
    set_words(&mut shp, 24, 196);
    shp.extend([9; 31]);
    set_words(&mut shx, 108, 140);
    set_words(&mut shx, 116, 168);
    assert_eq!(read(files(&shp, None)).unwrap(), whole);
    for claimed in [108, 124, 500] {
        set_words(&mut shx, 24, claimed);
        let (reader, said) = open_with_notes(files(&shp, Some(&shx)));
        assert_eq!(features(&*reader).unwrap(), whole);
        assert_eq!(said, "");
    }
}

#[test]
#[cfg(unix)] // The file is sparse.
fn a_record_moved_past_4_gib_is_found_by_companions_in_any_case() {
    use std::os::unix::fs::FileExt;
    let (mut shp, mut shx) = points(2);
    let far = 5 << 30;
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
    assert_eq!(features(&*reader).unwrap(), whole);
    assert_eq!(reader.crs(), DeclaredCrs::Text("GEOGCS[]".into()));
}
